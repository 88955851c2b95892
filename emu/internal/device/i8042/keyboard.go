package i8042

import (
	"slices"
	"strings"
)

// Commands to the keyboard, and its answers.
const (
	setLEDs, echo, selectSet, identify, setRate = 0xed, 0xee, 0xf0, 0xf2, 0xf3
	enable, disable, setDefaults, reset         = 0xf4, 0xf5, 0xf6, 0xff

	ack, resend, passed = 0xfa, 0xfe, 0xaa
)

type keyboard struct {
	scanning bool
	set      uint8 // of scan codes: 1 or 2
	awaiting uint8 // the command that takes the next byte
}

func (k *keyboard) reset() { *k = keyboard{scanning: true, set: 2} }

// receive returns the answer to a byte, as it is after the controller's translation.
func (k *keyboard) receive(b uint8, translated bool) []uint8 {
	if command := k.awaiting; command != 0 {
		k.awaiting = 0
		if command == selectSet {
			return k.selectSet(b, translated)
		}
		return []uint8{ack}
	}
	switch b {
	case setLEDs, selectSet, setRate:
		k.awaiting = b
	case echo:
		return []uint8{echo}
	case identify:
		if translated {
			return []uint8{ack, 0xab, 0x41}
		}
		return []uint8{ack, 0xab, 0x83}
	case enable, disable, setDefaults:
		k.scanning = b != disable
	case reset:
		k.reset()
		return []uint8{ack, passed}
	default:
		return []uint8{resend}
	}
	return []uint8{ack}
}

func (k *keyboard) selectSet(set uint8, translated bool) []uint8 {
	switch {
	case set == 0 && translated:
		return []uint8{ack, [...]uint8{1: 0x43, 2: 0x41}[k.set]}
	case set == 0:
		return []uint8{ack, k.set}
	case set > 2:
		return []uint8{resend}
	}
	k.set = set
	return []uint8{ack}
}

// The keys, each at the index that is its code in set 1.
const (
	plainKeys   = "\x00\x1b1234567890-=\b\tqwertyuiop[]\n\x00asdfghjkl;'`\x00\\zxcvbnm,./\x00\x00\x00 "
	shiftedKeys = "\x00\x00!@#$%^&*()_+\x00\x00QWERTYUIOP{}\x00\x00ASDFGHJKL:\"~\x00|ZXCVBNM<>?"

	controlKey, shiftKey = 0x1d, 0x2a
)

var set2 = [len(plainKeys)]uint8{
	0x00, 0x76, 0x16, 0x1e, 0x26, 0x25, 0x2e, 0x36, 0x3d, 0x3e, 0x46, 0x45, 0x4e, 0x55, 0x66, 0x0d,
	0x15, 0x1d, 0x24, 0x2d, 0x2c, 0x35, 0x3c, 0x43, 0x44, 0x4d, 0x54, 0x5b, 0x5a, 0x14, 0x1c, 0x1b,
	0x23, 0x2b, 0x34, 0x33, 0x3b, 0x42, 0x4b, 0x4c, 0x52, 0x0e, 0x12, 0x5d, 0x1a, 0x22, 0x21, 0x2a,
	0x32, 0x31, 0x3a, 0x41, 0x49, 0x4a, 0x59, 0x7c, 0x11, 0x29,
}

// chord returns the keys that are held together to type a character.
func chord(char byte) []uint8 {
	switch char {
	case '\r':
		char = '\n'
	case 0x7f:
		char = '\b'
	}
	if key := strings.IndexByte(plainKeys, char); key > 0 {
		return []uint8{uint8(key)}
	}
	if key := strings.IndexByte(shiftedKeys, char); key > 0 {
		return []uint8{shiftKey, uint8(key)}
	}
	if char >= 1 && char <= 26 {
		return append([]uint8{controlKey}, chord('a'+char-1)...)
	}
	return []uint8{shiftKey} // no key has it, and the guest has been promised a byte
}

// keystroke returns the codes that press and release a character's keys.
func keystroke(char byte, inSet1 bool) (codes []uint8) {
	keys := chord(char)
	for _, key := range keys {
		if !inSet1 {
			key = set2[key]
		}
		codes = append(codes, key)
	}
	for _, key := range slices.Backward(keys) {
		if inSet1 {
			codes = append(codes, key|0x80)
		} else {
			codes = append(codes, 0xf0, set2[key])
		}
	}
	return codes
}
