package rsp

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
)

// registerHex returns a register as the protocol writes it.
func (s *session) registerHex(cpu, register int) string {
	value := make([]byte, s.machine.Registers[register].Size)
	if !s.target.ReadRegister(cpu, register, value) {
		return strings.Repeat("xx", len(value))
	}
	return hex.EncodeToString(value)
}

func (s *session) readRegisters(args string) string {
	if args != "" {
		return errMalformed
	}
	var reply strings.Builder
	for register := range s.machine.Registers {
		reply.WriteString(s.registerHex(s.general, register))
	}
	return reply.String()
}

func (s *session) readRegister(args string) string {
	register, ok := parseHex(args)
	if !ok {
		return errMalformed
	}
	if register >= uint64(len(s.machine.Registers)) {
		return errNoSuch
	}
	return s.registerHex(s.general, int(register))
}

// writeRegisters takes the whole g packet or its first registers. It writes only
// those that differ, because several slots can show one banked register, and the
// stale copy must not undo the change.
func (s *session) writeRegisters(args string) string {
	writer, ok := s.target.(Writer)
	if !ok {
		return replyUnsupported
	}
	data, err := hex.DecodeString(args)
	if err != nil || len(data) == 0 {
		return errMalformed
	}
	changed := make([][]byte, len(s.machine.Registers))
	for register, r := range s.machine.Registers {
		if len(data) < r.Size {
			break
		}
		old := make([]byte, r.Size)
		if s.target.ReadRegister(s.general, register, old) && !bytes.Equal(old, data[:r.Size]) {
			changed[register] = data[:r.Size]
		}
		data = data[r.Size:]
	}
	if len(data) != 0 {
		return errMalformed
	}
	for register, value := range changed {
		if value == nil {
			continue
		}
		if err := writer.WriteRegister(s.general, register, value); err != nil {
			return s.result(err)
		}
	}
	return replyOK
}

func (s *session) writeRegister(args string) string {
	writer, ok := s.target.(Writer)
	if !ok {
		return replyUnsupported
	}
	number, digits, _ := strings.Cut(args, "=")
	register, ok := parseHex(number)
	value, err := hex.DecodeString(digits)
	switch {
	case !ok || err != nil:
		return errMalformed
	case register >= uint64(len(s.machine.Registers)):
		return errNoSuch
	case len(value) != s.machine.Registers[register].Size:
		return errMalformed
	}
	return s.result(writer.WriteRegister(s.general, int(register), value))
}

// pc returns a CPU's program counter.
func (s *session) pc(cpu int) uint64 {
	value := make([]byte, s.machine.Registers[s.machine.PC].Size)
	s.target.ReadRegister(cpu, s.machine.PC, value)
	return decodeInteger(value, s.machine.BigEndian)
}

// decodeInteger returns the low 64 bits of an integer of any size.
func decodeInteger(data []byte, bigEndian bool) uint64 {
	var n uint64
	if bigEndian {
		for _, b := range data {
			n = n<<8 | uint64(b)
		}
		return n
	}
	for _, b := range slices.Backward(data) {
		n = n<<8 | uint64(b)
	}
	return n
}

func encodeInteger(n uint64, size int, bigEndian bool) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(n)
		n >>= 8
	}
	if bigEndian {
		slices.Reverse(data)
	}
	return data
}
