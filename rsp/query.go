package rsp

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// supported answers qSupported, with which every client begins.
func (s *session) supported(args string) string {
	if s.serial { // the last client may have left without a word
		s.forgetClient()
	}
	offered := strings.Split(args, ";")
	s.swbreak = slices.Contains(offered, "swbreak+")
	s.gdb = slices.Contains(offered, "qRelocInsn+") // which no other client has a use for
	features := []string{
		fmt.Sprintf("PacketSize=%x", maxPacket),
		"swbreak+", "hwbreak+", "ConditionalBreakpoints+",
		// Without this gdb steps ARM by planting breakpoints, which cannot work backward.
		"vContSupported+",
	}
	if !s.serial {
		features = append(features, "QStartNoAckMode+")
	}
	if s.machine.XML != "" {
		features = append(features, "qXfer:features:read+")
	}
	if len(s.machine.Memory) > 0 {
		features = append(features, "qXfer:memory-map:read+")
	}
	if s.machine.Reversible {
		features = append(features, "ReverseStep+", "ReverseContinue+")
	}
	return strings.Join(features, ";")
}

func (s *session) startNoAck(string) string {
	if s.serial {
		return replyUnsupported
	}
	s.noAck = true
	return replyOK
}

// transfer serves qXfer. An annex is only ever compared with a name, never opened.
func (s *session) transfer(args string) string {
	fields := strings.Split(args, ":")
	if len(fields) < 2 || fields[1] != "read" {
		return replyUnsupported
	}
	var annex, document string
	switch {
	case fields[0] == "features" && s.machine.XML != "":
		annex, document = "target.xml", s.machine.XML
	case fields[0] == "memory-map" && len(s.machine.Memory) > 0 && !s.lldb: // lldb needs a gap in it for expressions
		document = s.memoryMap()
	default:
		return replyUnsupported
	}
	if len(fields) != 4 || fields[2] != annex {
		return errMalformed
	}
	offset, length, ok := parsePair(fields[3])
	if !ok {
		return errMalformed
	}
	rest := document[min(offset, uint64(len(document))):]
	// Escaping can double the size.
	if length = min(length, maxPacket/2-1); length < uint64(len(rest)) {
		return "m" + rest[:length]
	}
	return "l" + rest
}

// monitor shows a failed command's message and then fails, so that a script stops.
func (s *session) monitor(args string) string {
	monitor, ok := s.target.(Monitor)
	if !ok {
		return replyUnsupported
	}
	line, err := hex.DecodeString(args)
	if err != nil {
		return errMalformed
	}
	ctx, done := s.watch()
	defer done()
	s.crossed = nil // a Ctrl-C now is for the command
	words := strings.Join(strings.Fields(string(line)), " ")
	if s.steer(words) {
		return replyOK
	}
	if err := monitor.Command(ctx, string(line), &s.link); err != nil {
		fmt.Fprintf(&s.link, "%v\n", err)
		return errRefused
	}
	if words == "help" && s.machine.Reversible {
		fmt.Fprint(&s.link, steeringHelp)
	}
	return replyOK
}
