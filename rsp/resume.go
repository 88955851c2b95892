package rsp

import (
	"fmt"
	"strings"
)

func (s *session) continueForward(args string) string { return s.resumeAt(args, Request{}) }
func (s *session) stepForward(args string) string     { return s.resumeAt(args, Request{Step: true}) }

func (s *session) continueWithSignal(args string) string { return s.resumeSignalled(args, Request{}) }

func (s *session) stepWithSignal(args string) string {
	return s.resumeSignalled(args, Request{Step: true})
}

func (s *session) continueBackward(args string) string { return s.reverse(args, Request{}) }
func (s *session) stepBackward(args string) string     { return s.reverse(args, Request{Step: true}) }

func (s *session) reverse(args string, request Request) string {
	if !s.machine.Reversible {
		return replyUnsupported
	}
	if args != "" {
		return errMalformed
	}
	request.Backward = true
	return s.resumeAt("", request)
}

// resumeSignalled drops the signal: a bare machine has nowhere to deliver one.
func (s *session) resumeSignalled(args string, request Request) string {
	signal, address, _ := strings.Cut(args, ";")
	if _, ok := parseHexByte(signal); !ok {
		return errMalformed
	}
	return s.resumeAt(address, request)
}

// resumeAt serves the packets that name no thread. They follow Hc. With no Hc
// they take the CPU that last stopped, unless the client is gdb and has turned to
// another since: with scheduler locking off, Hg is the only sign that it gives of
// which thread a reverse step is for.
func (s *session) resumeAt(address string, request Request) string {
	switch {
	case s.resuming != anyCPU:
		request.CPU = s.resuming
	case s.gdb:
		request.CPU = s.general
	default:
		request.CPU = s.stop.CPU
	}
	request.Resumed = make([]bool, s.machine.CPUs)
	for cpu := range request.Resumed {
		request.Resumed[cpu] = s.resuming == anyCPU || s.resuming == cpu
	}
	if address != "" {
		if reply := s.jump(request.CPU, address); reply != replyOK {
			return reply
		}
	}
	return s.resume(request)
}

func (s *session) jump(cpu int, address string) string {
	pc, ok := parseHex(address)
	if !ok {
		return errMalformed
	}
	writer, ok := s.target.(Writer)
	if !ok {
		return errRefused
	}
	value := encodeInteger(pc, s.machine.Registers[s.machine.PC].Size, s.machine.BigEndian)
	return s.result(writer.WriteRegister(cpu, s.machine.PC, value))
}

// action is one part of a vCont packet.
type action struct {
	step       bool
	start, end uint64
}

func parseAction(text string) (a action, ok bool) {
	if text == "" {
		return a, false
	}
	switch verb, args := text[0], text[1:]; verb {
	case 'c', 's':
		return action{step: verb == 's'}, args == ""
	case 'C', 'S':
		_, ok = parseHexByte(args)
		return action{step: verb == 'S'}, ok
	case 'r':
		start, end, ok := parsePair(args)
		return action{step: true, start: start, end: end}, ok
	default:
		return a, false
	}
}

// resumeThreads serves vCont. Each thread takes the leftmost action that matches
// it. If several are to step, the first one's step is the one reported.
func (s *session) resumeThreads(args string) string {
	request := Request{CPU: anyCPU, Resumed: make([]bool, s.machine.CPUs)}
	for part := range strings.SplitSeq(args, ";") {
		text, thread, named := strings.Cut(part, ":")
		a, ok := parseAction(text)
		if !ok {
			return errMalformed
		}
		chosen := anyCPU
		if named {
			var failure string
			if chosen, failure = s.parseThread(thread); failure != "" {
				return failure
			}
		}
		// Starting at the current CPU makes it the one that an action for all is about.
		for i := range s.machine.CPUs {
			cpu := (s.general + i) % s.machine.CPUs
			if !request.Resumed[cpu] && (chosen == anyCPU || chosen == cpu) {
				request.add(cpu, a)
			}
		}
	}
	return s.resume(request)
}

func (r *Request) add(cpu int, a action) {
	r.Resumed[cpu] = true
	if r.CPU == anyCPU || a.step && !r.Step {
		r.CPU, r.Step, r.RangeStart, r.RangeEnd = cpu, a.step, a.start, a.end
	}
}

// resume runs the target and returns the one stop reply.
func (s *session) resume(request Request) string {
	if s.stop.Reason == Exited {
		return s.stopReply(s.stop)
	}
	crossed := s.crossed
	s.crossed = nil
	if crossed != nil && crossed.Err() != nil {
		return s.stoppedAt(Stop{Reason: Interrupted, CPU: request.CPU})
	}
	if s.refreshing {
		s.refreshing = false
		return s.stoppedAt(Stop{Reason: Signalled, Signal: SIGTRAP, CPU: request.CPU})
	}
	request.Backward = request.Backward || s.reversed
	request.Breakpoints, request.Watchpoints = s.breakpoints(), s.watchpoints()
	request.AdjustPC = s.swbreak
	request.Console = &s.link

	ctx, done := s.watch()
	defer done()
	stop, err := s.target.Resume(ctx, request)
	if err != nil {
		// An error reply would leave clients unsure whether the target runs.
		fmt.Fprintf(&s.link, "%v\n", err)
		stop = Stop{Reason: Signalled, Signal: SIGABRT, CPU: request.CPU}
	}
	if stop.Reason == Stepped || stop.Reason == HitBreakpoint || stop.Reason == HitWatchpoint {
		s.crossed = s.interrupted
	}
	return s.stoppedAt(stop)
}
