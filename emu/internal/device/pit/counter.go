package pit

// Modes.
const (
	terminalCount = iota
	oneShot
	rateGenerator
	squareWave
	softwareStrobe
	hardwareStrobe
)

// The RW field of a control word.
const latch, lowByte, highByte, bothBytes = 0, 1, 2, 3

// waveform is all that the count and the output depend on. Times are in ticks.
type waveform struct {
	control          uint8 // RW, mode and BCD
	period           uint64
	start            uint64 // when the count was period
	held             uint64 // ticks counted before the gate fell
	loaded, counting bool
	gate             bool
}

type counter struct {
	waveform
	low                         uint8 // the first half of a count being written
	writeHigh, readHigh         bool
	latched                     uint16
	status                      uint8
	countLatched, statusLatched bool
}

func (w *waveform) access() uint8 { return w.control >> 4 & 3 }
func (w *waveform) bcd() bool     { return w.control&1 != 0 }

func (w *waveform) mode() uint8 {
	mode := w.control >> 1 & 7
	if mode > hardwareStrobe {
		return mode & 3
	}
	return mode
}

func (w *waveform) modulus() uint64 {
	if w.bcd() {
		return 10000
	}
	return 0x10000
}

// triggered reports whether the gate's edge starts the count, and its level is ignored.
func (w *waveform) triggered() bool { return w.mode() == oneShot || w.mode() == hardwareStrobe }
func (w *waveform) periodic() bool  { return w.mode() == rateGenerator || w.mode() == squareWave }

func (w *waveform) elapsed(now uint64) uint64 {
	if w.counting {
		return now - w.start
	}
	return w.held
}

func (w *waveform) count(now uint64) uint16 {
	t, modulus := w.elapsed(now), w.modulus()
	switch {
	case !w.loaded:
	case w.mode() == rateGenerator:
		t %= w.period
	case w.mode() == squareWave:
		t = 2 * (t % w.period % ((w.period + 1) / 2))
	}
	n := (w.period + modulus - t%modulus) % modulus
	if w.bcd() {
		n = n/1000<<12 | n/100%10<<8 | n/10%10<<4 | n%10
	}
	return uint16(n)
}

func (w *waveform) out(now uint64) bool {
	t := w.elapsed(now)
	switch mode := w.mode(); {
	case mode == terminalCount:
		return w.loaded && t >= w.period
	case !w.counting:
		return true
	case mode == oneShot:
		return t >= w.period
	case mode == rateGenerator:
		return t%w.period != w.period-1
	case mode == squareWave:
		return t%w.period < (w.period+1)/2
	}
	return t != w.period
}

func (w *waveform) nextRise(now uint64) (tick uint64, ok bool) {
	switch {
	case !w.counting:
		return 0, false
	case w.periodic():
		return now + w.period - w.elapsed(now)%w.period, true
	case w.mode() >= softwareStrobe:
		tick = 1
	}
	tick += w.start + w.period
	return tick, tick > now
}

func (w *waveform) setGate(high bool, now uint64) {
	switch {
	case high == w.gate:
	case high && (w.triggered() || w.periodic()):
		w.start, w.counting = now, w.loaded
	case high:
		w.start, w.counting = now-w.held, w.loaded
	case !w.triggered():
		w.held, w.counting = w.elapsed(now), false
	}
	w.gate = high
}

// load starts a new count at once, even in the middle of a period.
func (w *waveform) load(count uint16, now uint64) {
	n := uint64(count)
	if w.bcd() {
		n = n>>12*1000 + n>>8&15*100 + n>>4&15*10 + n&15
	}
	if n == 0 {
		n = w.modulus()
	}
	w.period, w.start, w.held = n, now, 0
	w.loaded, w.counting = true, w.gate && !w.triggered()
}

func (c *counter) command(b uint8, now uint64) {
	if b>>4&3 == latch {
		c.latchCount(now)
		return
	}
	*c = counter{waveform: waveform{control: b & 0x3f, gate: c.gate}}
}

func (c *counter) latchCount(now uint64) {
	if !c.countLatched {
		c.latched, c.countLatched = c.count(now), true
	}
}

func (c *counter) latchStatus(now uint64) {
	const output, nullCount = 1 << 7, 1 << 6
	if c.statusLatched {
		return
	}
	c.status, c.statusLatched = c.control, true
	if c.out(now) {
		c.status |= output
	}
	if !c.loaded {
		c.status |= nullCount
	}
}

func (c *counter) read(now uint64) uint8 {
	if c.statusLatched {
		c.statusLatched = false
		return c.status
	}
	count := c.latched
	if !c.countLatched {
		count = c.count(now)
	}
	if c.access() == highByte || c.readHigh {
		count >>= 8
	}
	c.readHigh = c.access() == bothBytes && !c.readHigh
	c.countLatched = c.countLatched && c.readHigh
	return uint8(count)
}

func (c *counter) write(b uint8, now uint64) {
	switch {
	case c.access() == lowByte:
		c.load(uint16(b), now)
	case c.access() == highByte:
		c.load(uint16(b)<<8, now)
	case c.writeHigh:
		c.load(uint16(b)<<8|uint16(c.low), now)
		c.writeHigh = false
	default:
		c.low, c.writeHigh = b, true
		if c.mode() == terminalCount {
			c.loaded, c.counting = false, false
		}
	}
}
