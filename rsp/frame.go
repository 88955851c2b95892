package rsp

import (
	"bufio"
	"strconv"
)

// maxPacket is the largest payload that the server announces, takes or sends.
const maxPacket = 0x8000

const (
	ctrlC      = 0x03
	escapeMark = '}'
	escapeXOR  = 0x20
	hexDigits  = "0123456789abcdef"
)

// frameKind is what a stretch of a client's bytes turned out to be.
type frameKind uint8

const (
	framePacket    frameKind = iota
	frameCorrupt             // a packet whose checksum is wrong
	frameOversized           // a packet longer than maxPacket
	frameResend              // a negative acknowledgement
	frameInterrupt
)

type frame struct {
	kind    frameKind
	payload string
}

// frameReader splits a client's bytes into frames, in bounded memory.
type frameReader struct {
	in      *bufio.Reader
	payload []byte
	// skipping is set inside the rest of a packet that has been refused.
	skipping bool
}

// next returns the next frame. It passes over acknowledgements and line noise.
func (r *frameReader) next() (frame, error) {
	for {
		b, err := r.in.ReadByte()
		if err != nil {
			return frame{}, err
		}
		switch {
		case b == '$':
			r.skipping = false
			return r.packet()
		case r.skipping:
			r.skipping = b != '#'
		case b == '-':
			return frame{kind: frameResend}, nil
		case b == ctrlC:
			return frame{kind: frameInterrupt}, nil
		}
	}
}

// packet reads what follows a '$'. An oversized packet is reported as soon as
// it passes the limit, since it may never end.
func (r *frameReader) packet() (frame, error) {
	r.payload = r.payload[:0]
	for {
		b, err := r.in.ReadByte()
		switch {
		case err != nil:
			return frame{}, err
		case b == '#':
			return r.verify()
		case b == '$': // the client gave up on a packet and began another
			r.payload = r.payload[:0]
		case len(r.payload) == maxPacket:
			r.skipping = true
			return frame{kind: frameOversized}, nil
		default:
			r.payload = append(r.payload, b)
		}
	}
}

func (r *frameReader) verify() (frame, error) {
	var digits [2]byte
	for i := range digits {
		b, err := r.in.ReadByte()
		if err != nil {
			return frame{}, err
		}
		digits[i] = b
	}
	payload := string(r.payload)
	if sum, ok := parseHexByte(string(digits[:])); !ok || sum != checksum(payload) {
		return frame{kind: frameCorrupt}, nil
	}
	return frame{kind: framePacket, payload: payload}, nil
}

func parseHexByte(s string) (byte, bool) {
	n, err := strconv.ParseUint(s, 16, 8)
	return byte(n), err == nil
}

func checksum(payload string) byte {
	var sum byte
	for i := range len(payload) {
		sum += payload[i]
	}
	return sum
}

// appendPacket appends payload as a packet, escaping the bytes that framing and
// run-length encoding reserve.
func appendPacket(out []byte, payload string) []byte {
	out = append(out, '$')
	var sum byte
	for i := range len(payload) {
		b := payload[i]
		if b == '$' || b == '#' || b == '*' || b == escapeMark {
			out = append(out, escapeMark)
			sum += escapeMark
			b ^= escapeXOR
		}
		out = append(out, b)
		sum += b
	}
	return append(out, '#', hexDigits[sum>>4], hexDigits[sum&0xf])
}

// unescape decodes binary data. It fails if the data ends inside an escape.
func unescape(s string) ([]byte, bool) {
	data := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		b := s[i]
		if b == escapeMark {
			if i++; i == len(s) {
				return nil, false
			}
			b = s[i] ^ escapeXOR
		}
		data = append(data, b)
	}
	return data, true
}
