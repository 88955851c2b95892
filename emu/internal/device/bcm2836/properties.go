package bcm2836

import (
	"encoding/binary"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Firmware is what the VideoCore knows of the board.
type Firmware struct {
	// ARMMemory is the RAM from address 0 that is the ARM's. The VideoCore's follows it.
	ARMMemory, VideoMemory uint32
	CommandLine            string
}

// The identity of a Raspberry Pi 2 Model B, revision 1.1.
const (
	BoardRevision = 0xa21041
	BoardSerial   = 0x12345678
)

const (
	firmwareRevision = 0x5f000000 // a build time, in July 2020; drivers ask for features by it
	macAddress       = "\xb8\x27\xeb\x34\x56\x78"
	armDMAChannels   = 0x7f35
	temperature      = 45_000 // thousandths of a degree
	maxTemperature   = 85_000

	propertySuccess  = 0x80000000
	propertyError    = 0x80000001
	propertyAnswered = 1 << 31
	maxPropertyBytes = 1 << 20

	stateOn = 1
)

// clockIDs is one more than the highest clock's ID.
const clockIDs = 15

// bootRates are the clocks' rates by ID: EMMC, UART, ARM, core, V3D, H264, ISP and SDRAM.
var bootRates = [clockIDs]uint32{1: 250e6, 2: 48e6, 3: armHz, 4: coreHz, 5: 250e6, 6: 250e6, 7: 250e6, 8: 450e6}

type videoCoreState struct {
	rates                [clockIDs]uint32
	clocksOff            uint32 // a bit for each ID, as in the next two
	devicesOn, domainsOn uint32
	display              display
}

// videoCore is the firmware at the other end of the mailbox.
type videoCore struct {
	videoCoreState
	Firmware
	host device.Host
}

func newVideoCore(host device.Host, firmware Firmware) *videoCore {
	v := &videoCore{videoCoreState: videoCoreState{rates: bootRates, display: bootDisplay}, Firmware: firmware, host: host}
	device.Keep(host.States(), "videocore", &v.videoCoreState)
	return v
}

// request is the value buffer of one tag.
type request []byte

// word returns word i, or zero beyond the buffer.
func (r request) word(i int) uint32 {
	if 4*i+4 > len(r) {
		return 0
	}
	return binary.LittleEndian.Uint32(r[4*i:])
}

func words(values ...uint32) []byte {
	var data []byte
	for _, value := range values {
		data = binary.LittleEndian.AppendUint32(data, value)
	}
	return data
}

// property answers one tag.
type property func(v *videoCore, r request) []byte

func constant(values ...uint32) property {
	return func(*videoCore, request) []byte { return words(values...) }
}

// constantForID answers with the ID that was asked about, and then value.
func constantForID(value uint32) property {
	return func(_ *videoCore, r request) []byte { return words(r.word(0), value) }
}

var properties = map[uint32]property{
	0x00000001: constant(firmwareRevision),
	0x00000002: constant(1),             // firmware variant: start.elf
	0x00000003: constant(0, 0, 0, 0, 0), // firmware hash
	0x00010001: constant(0),             // board model
	0x00010002: constant(BoardRevision),
	0x00010003: func(*videoCore, request) []byte { return []byte(macAddress) },
	0x00010004: constant(BoardSerial, 0),
	0x00010005: func(v *videoCore, _ request) []byte { return words(0, v.ARMMemory) },
	0x00010006: func(v *videoCore, _ request) []byte { return words(v.ARMMemory, v.VideoMemory) },
	0x00010007: (*videoCore).listClocks,
	0x00020001: func(v *videoCore, r request) []byte { return getSwitch(v.devicesOn, r) },
	0x00020002: constantForID(0), // time that a device takes to power up
	0x00028001: func(v *videoCore, r request) []byte { return setSwitch(&v.devicesOn, r) },
	0x00030001: func(v *videoCore, r request) []byte { return getSwitch(^v.clocksOff, r) },
	0x00038001: (*videoCore).setClockState,
	0x00030002: (*videoCore).clockRate,
	0x00038002: (*videoCore).setClockRate,
	0x00030003: constantForID(1_200_000), // voltage, in microvolts
	0x00030004: (*videoCore).clockLimit,  // highest
	0x00030005: constantForID(1_200_000), // highest voltage
	0x00030006: constantForID(temperature),
	0x00030007: (*videoCore).clockLimit,  // lowest
	0x00030008: constantForID(1_200_000), // lowest voltage
	0x00030009: constantForID(0),         // turbo
	0x00038009: constantForID(0),
	0x0003000a: constantForID(maxTemperature),
	0x00030030: func(v *videoCore, r request) []byte { return getSwitch(v.domainsOn, r) },
	0x00038030: func(v *videoCore, r request) []byte { return setSwitch(&v.domainsOn, r) },
	0x00030046: constant(0),            // never throttled
	0x00030047: (*videoCore).clockRate, // as measured
	0x00030048: constant(),             // notice of a reboot
	0x00050001: func(v *videoCore, _ request) []byte { return []byte(v.CommandLine) },
	0x00060001: constant(armDMAChannels),
}

func getSwitch(on uint32, r request) []byte { return words(r.word(0), on>>r.word(0)&stateOn) }

func setSwitch(on *uint32, r request) []byte {
	*on = *on&^(1<<r.word(0)) | (r.word(1)&stateOn)<<r.word(0)
	return getSwitch(*on, r)
}

func (v *videoCore) setClockState(r request) []byte {
	on := ^v.clocksOff
	answer := setSwitch(&on, r)
	v.clocksOff = ^on
	return answer
}

// listClocks gives a parent and an ID for each clock.
func (v *videoCore) listClocks(request) (answer []byte) {
	for id, rate := range bootRates {
		if rate != 0 {
			answer = append(answer, words(0, uint32(id))...)
		}
	}
	return answer
}

// rateOf answers with the clock's rate, which is zero if there is no such clock.
func rateOf(rates *[clockIDs]uint32, id uint32) []byte {
	if id >= clockIDs {
		return words(id, 0)
	}
	return words(id, rates[id])
}

func (v *videoCore) clockRate(r request) []byte  { return rateOf(&v.rates, r.word(0)) }
func (v *videoCore) clockLimit(r request) []byte { return rateOf(&bootRates, r.word(0)) }

func (v *videoCore) setClockRate(r request) []byte {
	if id := r.word(0); id < clockIDs {
		v.rates[id] = r.word(1)
	}
	return v.clockRate(r)
}

// tag is one entry of a property buffer. Its slices refer into the buffer.
type tag struct {
	id     uint32
	length []byte
	value  request
}

// parseTags reports false if a tag runs past the end of the buffer.
func parseTags(rest request) (tags []tag, ok bool) {
	const header = 12
	for len(rest) >= header && rest.word(0) != 0 {
		room := uint64(rest.word(1))
		if header+room > uint64(len(rest)) {
			return tags, false
		}
		tags = append(tags, tag{rest.word(0), rest[8:header], rest[header:][:room]})
		rest = rest[min(header+(room+3)&^3, uint64(len(rest))):]
	}
	return tags, true
}

// answer cuts the answer to the tag's room, and gives its whole length so that the guest can tell.
func (t tag) answer(data []byte) {
	copy(t.value, data)
	binary.LittleEndian.PutUint32(t.length, propertyAnswered|uint32(len(data)))
}

// answerProperties answers the buffer at addr in place. Unknown tags are left unanswered.
func (v *videoCore) answerProperties(addr uint64) {
	const header = 8
	buffer := make(request, header)
	if !v.host.ReadMemory(addr, buffer) {
		return
	}
	buffer = make(request, min(max(buffer.word(0), header), maxPropertyBytes))
	if !v.host.ReadMemory(addr, buffer) {
		v.host.WriteMemory(addr+4, words(propertyError))
		return
	}
	tags, ok := parseTags(buffer[header:])
	for _, t := range tags {
		if answer := properties[t.id]; answer != nil {
			t.answer(answer(v, t.value))
		}
	}
	v.answerDisplayTags(slices.DeleteFunc(tags, func(t tag) bool { return t.id>>16 != displayTags }))
	copy(buffer[4:], words(propertySuccess))
	if !ok {
		copy(buffer[4:], words(propertyError))
	}
	v.host.WriteMemory(addr, buffer)
}
