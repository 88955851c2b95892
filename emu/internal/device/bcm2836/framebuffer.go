package bcm2836

import "github.com/hindsight-debugger/hindsight/emu/engine"

// A display tag's ID is displayTags<<16, a verb and a subject.
const (
	displayTags = 4

	verbMask = 0xc000
	verbGet  = 0x0000
	verbTest = 0x4000
	verbSet  = 0x8000

	subjectMask    = 0x3fff
	fbBuffer       = 0x01 // get allocates, set releases
	fbBlank        = 0x02
	fbPhysicalSize = 0x03
	fbVirtualSize  = 0x04
	fbDepth        = 0x05
	fbPixelOrder   = 0x06
	fbAlphaMode    = 0x07
	fbPitch        = 0x08
	fbOffset       = 0x09
	fbOverscan     = 0x0a
	fbPalette      = 0x0b
	fbVSync        = 0x0e
	fbDisplays     = 0x13 // get counts them, set selects one

	orderRGB       = 1
	alphaIgnored   = 2
	paletteEntries = 256
	maxDimension   = 8192

	// framebufferOffset is where in the VideoCore's memory the pixels are.
	framebufferOffset = 1 << 20
)

// mode is the settings of the display. Each is an array of as many words as its tag has.
type mode struct {
	size, virtualSize, offset [2]uint32
	depth, order, alpha       [1]uint32
	overscan                  [4]uint32
}

type display struct {
	mode
	palette   [paletteEntries]uint32 // red in the low byte
	allocated bool
}

var bootDisplay = display{mode: mode{
	size: [2]uint32{640, 480}, virtualSize: [2]uint32{640, 480}, depth: [1]uint32{16}, alpha: [1]uint32{alphaIgnored},
}}

func (m *mode) setting(subject uint32) []uint32 {
	switch subject {
	case fbPhysicalSize:
		return m.size[:]
	case fbVirtualSize:
		return m.virtualSize[:]
	case fbDepth:
		return m.depth[:]
	case fbPixelOrder:
		return m.order[:]
	case fbAlphaMode:
		return m.alpha[:]
	case fbOffset:
		return m.offset[:]
	case fbOverscan:
		return m.overscan[:]
	}
	return nil
}

func (m *mode) pitch() uint32 { return m.virtualSize[0] * m.depth[0] / 8 }
func (m *mode) bytes() uint32 { return m.pitch() * m.virtualSize[1] }

func (m *mode) format() engine.ScreenFormat {
	switch rgb := m.order[0] == orderRGB; {
	case m.depth[0] == 8:
		return engine.ScreenIndexed8
	case m.depth[0] == 16:
		return engine.ScreenRGB565
	case m.depth[0] == 24 && rgb:
		return engine.ScreenRGB24
	case m.depth[0] == 24:
		return engine.ScreenBGR24
	case m.depth[0] == 32 && rgb:
		return engine.ScreenRGBA32
	case m.depth[0] == 32:
		return engine.ScreenBGRA32
	}
	return engine.ScreenNone
}

// nearestMode returns the mode that the firmware gives when asked for m: what it cannot do stays as
// it is now, and the visible part lies inside the virtual screen.
func (v *videoCore) nearestMode(m mode) mode {
	now := v.display.mode
	if m.format() == engine.ScreenNone {
		m.depth = now.depth
	}
	for axis := range m.size {
		if m.size[axis] == 0 || m.size[axis] > maxDimension {
			m.size[axis] = now.size[axis]
		}
		m.virtualSize[axis] = min(max(m.virtualSize[axis], m.size[axis]), maxDimension)
		m.offset[axis] = min(m.offset[axis], m.virtualSize[axis]-m.size[axis])
	}
	return m
}

// buffer returns the address and size of the pixels, or zeros if they do not fit.
func (v *videoCore) buffer() (addr, size uint32) {
	if size = v.display.bytes(); framebufferOffset+size > min(v.VideoMemory, PeripheralBase-v.ARMMemory) {
		return 0, 0
	}
	return v.ARMMemory + framebufferOffset, size
}

// answerDisplayTags treats the display tags of one message as one operation, as the firmware does:
// all settings apply before any tag is answered, whatever their order.
func (v *videoCore) answerDisplayTags(tags []tag) {
	before := v.display
	wanted, testing := before.mode, false
	for _, t := range tags {
		if setting := wanted.setting(t.id & subjectMask); setting != nil && t.id&verbMask != verbGet {
			testing = testing || t.id&verbMask == verbTest
			for i := range setting {
				setting[i] = t.value.word(i)
			}
		}
	}
	v.display.mode = v.nearestMode(wanted)
	for _, t := range tags {
		v.answerDisplayTag(t)
	}
	if testing {
		v.display = before
	}
	if v.display != before {
		v.show()
	}
}

func (v *videoCore) answerDisplayTag(t tag) {
	d := &v.display
	switch verb, subject := t.id&verbMask, t.id&subjectMask; {
	case d.setting(subject) != nil:
		t.answer(words(d.setting(subject)...))
	case subject == fbBuffer && verb == verbGet:
		d.allocated = true
		t.answer(words(v.buffer()))
	case subject == fbBuffer:
		d.allocated = false
		t.answer(nil)
	case subject == fbPitch:
		t.answer(words(d.pitch()))
	case subject == fbPalette && verb == verbGet:
		t.answer(words(d.palette[:]...))
	case subject == fbPalette:
		t.answer(words(d.setPalette(t.value, verb == verbSet)))
	case subject == fbDisplays && verb == verbGet:
		t.answer(words(1))
	case subject == fbDisplays, subject == fbVSync:
		t.answer(words(0))
	case subject == fbBlank:
		t.answer(words(t.value.word(0)))
	}
}

// setPalette takes a first index, a count and the colours, and returns 1 if they are not valid.
func (d *display) setPalette(r request, apply bool) uint32 {
	first, count := r.word(0), r.word(1)
	if first >= paletteEntries || count == 0 || count > paletteEntries-first {
		return 1
	}
	for i := 0; apply && i < int(count); i++ {
		d.palette[int(first)+i] = r.word(2 + i)
	}
	return 0
}

// answerFramebuffer serves the older interface of channel 1: ten words that give the size, virtual
// size, pitch, depth, offset, address and length, and at depth 8 a palette of RGB565 after them.
func (v *videoCore) answerFramebuffer(addr uint64) bool {
	const header = 40
	r := make(request, header)
	if !v.host.ReadMemory(addr, r) {
		return false
	}
	d := &v.display
	wanted := d.mode
	wanted.size = [2]uint32{r.word(0), r.word(1)}
	wanted.virtualSize = [2]uint32{r.word(2), r.word(3)}
	wanted.depth[0] = r.word(5)
	wanted.offset = [2]uint32{r.word(6), r.word(7)}
	d.mode, d.allocated = v.nearestMode(wanted), true

	if colours := make([]byte, 2*paletteEntries); d.depth[0] == 8 && v.host.ReadMemory(addr+header, colours) {
		for i := range d.palette {
			c := uint32(colours[2*i]) | uint32(colours[2*i+1])<<8
			d.palette[i] = c>>11<<3 | c>>5&0x3f<<10 | c&0x1f<<19
		}
	}
	v.show()
	base, size := v.buffer()
	answer := words(d.size[0], d.size[1], d.virtualSize[0], d.virtualSize[1], d.pitch(), d.depth[0], d.offset[0], d.offset[1], base, size)
	return v.host.WriteMemory(addr, answer) && size != 0
}

func (v *videoCore) show() {
	d := &v.display
	base, size := v.buffer()
	if !d.allocated || size == 0 {
		v.host.Show(engine.Screen{})
		return
	}
	screen := engine.Screen{
		Format: d.format(),
		Addr:   uint64(base + d.offset[1]*d.pitch() + d.offset[0]*d.depth[0]/8),
		Width:  d.size[0],
		Height: d.size[1],
		Pitch:  d.pitch(),
	}
	for i, colour := range d.palette {
		screen.Palette[i] = [3]byte{byte(colour), byte(colour >> 8), byte(colour >> 16)}
	}
	v.host.Show(screen)
}
