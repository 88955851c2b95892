package rsp

import (
	"encoding/hex"
	"fmt"
	"strings"
)

// readMemory may answer with fewer bytes than were asked for, as the protocol allows.
func (s *session) readMemory(args string) string {
	address, length, ok := parsePair(args)
	if !ok {
		return errMalformed
	}
	if length == 0 {
		return replyOK // the empty reply would say that m is not supported
	}
	data := make([]byte, min(length, maxPacket/2))
	n := s.target.ReadMemory(s.general, address, data)
	if n == 0 {
		return errBadAddress
	}
	return hex.EncodeToString(data[:n])
}

func (s *session) writeMemoryHex(args string) string {
	return s.writeMemory(args, func(digits string) ([]byte, bool) {
		data, err := hex.DecodeString(digits)
		return data, err == nil
	})
}

func (s *session) writeMemoryBinary(args string) string {
	return s.writeMemory(args, unescape)
}

func (s *session) writeMemory(args string, decode func(string) ([]byte, bool)) string {
	writer, ok := s.target.(Writer)
	if !ok {
		return replyUnsupported
	}
	head, body, hasBody := strings.Cut(args, ":")
	address, length, okHead := parsePair(head)
	data, okBody := decode(body)
	if !hasBody || !okHead || !okBody || length != uint64(len(data)) {
		return errMalformed
	}
	if length == 0 { // gdb's probe for X
		return replyOK
	}
	return s.result(writer.WriteMemory(s.general, address, data))
}

// memoryCRC serves gdb's compare-sections.
func (s *session) memoryCRC(args string) string {
	address, length, ok := parsePair(args)
	if !ok {
		return errMalformed
	}
	ctx, done := s.watch()
	defer done()
	crc := ^uint32(0)
	buffer := make([]byte, maxPacket)
	for length > 0 {
		part := buffer[:min(length, maxPacket)]
		if s.target.ReadMemory(s.general, address, part) < len(part) {
			return errBadAddress
		}
		crc = updateCRC(crc, part)
		address += uint64(len(part))
		length -= uint64(len(part))
		if length > 0 && ctx.Err() != nil {
			return errRefused
		}
	}
	return fmt.Sprintf("C%08x", crc)
}

// updateCRC computes gdb's CRC-32, which takes the most significant bit first.
// Package hash/crc32 has only the reflected form.
func updateCRC(crc uint32, data []byte) uint32 {
	const polynomial = 0x04c11db7
	for _, b := range data {
		crc ^= uint32(b) << 24
		for range 8 {
			crc = crc<<1 ^ polynomial*(crc>>31)
		}
	}
	return crc
}

// memoryMap calls every region RAM. gdb would refuse to load into ROM, and a
// debugger can write to an emulated one.
func (s *session) memoryMap() string {
	var xml strings.Builder
	xml.WriteString(`<?xml version="1.0"?><memory-map>`)
	for _, r := range s.machine.Memory {
		fmt.Fprintf(&xml, `<memory type="ram" start="%#x" length="%#x"/>`, r.Start, r.Length)
	}
	xml.WriteString("</memory-map>")
	return xml.String()
}
