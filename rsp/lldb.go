package rsp

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// This file holds the extensions that lldb needs beyond gdb's protocol.

const steeringHelp = `reverse on|off                           make the client's forward commands go backward
refresh                                  make the next step stay in place, so the client reads the state anew
`

// steer serves the monitor commands that stand in for what lldb lacks: reverse
// commands, and a way to drop its caches. It reports whether line was one.
func (s *session) steer(line string) bool {
	switch {
	case !s.machine.Reversible:
		return false
	case line == "reverse on":
		s.reversed = true
		fmt.Fprintln(&s.link, "Steps and continues go backward.")
	case line == "reverse off":
		s.reversed = false
		fmt.Fprintln(&s.link, "Steps and continues go forward.")
	case line == "refresh":
		s.refreshing = true
		fmt.Fprintln(&s.link, "The next step stays in place.")
	default:
		return false
	}
	return true
}

func (s *session) hostInfo(string) string {
	order, watch := "little", "after"
	if s.machine.BigEndian {
		order = "big"
	}
	if s.machine.WatchBefore {
		watch = "before"
	}
	return fmt.Sprintf("triple:%x;endian:%s;ptrsize:%d;watchpoint_exceptions_received:%s;",
		s.machine.Triple, order, s.machine.AddressSize, watch)
}

func (s *session) processInfo(string) string {
	return fmt.Sprintf("pid:%x;%s", processID, s.hostInfo(""))
}

// listThreadsInStops also marks the client as lldb, since only lldb sends it.
func (s *session) listThreadsInStops(string) string {
	s.lldb = true
	return replyOK
}

// threadStop gives signal 0 for the threads that did not cause the stop.
func (s *session) threadStop(args string) string {
	cpu, failure := s.parseOneThread(args)
	if failure != "" {
		return failure
	}
	if cpu == s.stop.CPU {
		return s.stopReply(s.stop)
	}
	return s.stopReply(Stop{Reason: Signalled, CPU: cpu})
}

func (s *session) addLLDBFields(reply *strings.Builder, stop Stop) {
	pcs := s.joinCPUs(func(cpu int) string { return strconv.FormatUint(s.pc(cpu), 16) })
	fmt.Fprintf(reply, "name:CPU %d;threads:%s;thread-pcs:%s;", stop.CPU, s.joinCPUs(threadID), pcs)
	var reason, description string
	switch stop.Reason {
	case HitBreakpoint:
		reason = "breakpoint"
	case HitWatchpoint:
		reason, description = "watchpoint", strconv.FormatUint(s.watchStart(stop), 10)
	case HistoryBegin:
		reason, description = "exception", "start of history"
	case HistoryEnd:
		reason, description = "exception", "end of history"
	default:
		return
	}
	fmt.Fprintf(reply, "reason:%s;", reason)
	if description != "" {
		fmt.Fprintf(reply, "description:%s;", hex.EncodeToString([]byte(description)))
	}
}

// watchStart returns the first address of the watchpoint that was hit, by which
// lldb knows it.
func (s *session) watchStart(stop Stop) uint64 {
	for _, w := range s.watches {
		if w.Access == stop.Access && w.First <= stop.Address && stop.Address <= w.Last {
			return w.First
		}
	}
	return stop.Address
}
