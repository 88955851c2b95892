package rsp

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// anyCPU stands for the thread ids 0 (any) and -1 (all).
const anyCPU = -1

func threadID(cpu int) string {
	return strconv.FormatInt(int64(cpu)+1, 16)
}

// parseThread returns the CPU of a thread id, or an error reply.
func (s *session) parseThread(id string) (cpu int, failure string) {
	if id == "-1" {
		return anyCPU, ""
	}
	n, ok := parseHex(id)
	if !ok {
		return 0, errMalformed
	}
	if n > uint64(s.machine.CPUs) {
		return 0, errNoSuch
	}
	return int(n) - 1, ""
}

// parseOneThread is parseThread for packets that need one particular thread.
func (s *session) parseOneThread(id string) (cpu int, failure string) {
	cpu, failure = s.parseThread(id)
	if cpu == anyCPU {
		return 0, errNoSuch
	}
	return cpu, failure
}

func (s *session) selectThread(args string) string {
	if args == "" {
		return errMalformed
	}
	cpu, failure := s.parseThread(args[1:])
	switch {
	case failure != "":
		return failure
	case args[0] == 'c':
		s.resuming = cpu
	case args[0] != 'g':
		return errMalformed
	case cpu == anyCPU:
		s.general = s.stop.CPU
	default:
		s.general = cpu
	}
	return replyOK
}

func (s *session) threadAlive(args string) string {
	if _, failure := s.parseOneThread(args); failure != "" {
		return failure
	}
	return replyOK
}

func (s *session) currentThread(string) string {
	return "QC" + threadID(s.general)
}

func (s *session) listThreads(string) string {
	if s.stop.Reason == Exited {
		return "l"
	}
	return "m" + s.joinCPUs(threadID)
}

func (s *session) joinCPUs(format func(cpu int) string) string {
	parts := make([]string, s.machine.CPUs)
	for cpu := range parts {
		parts[cpu] = format(cpu)
	}
	return strings.Join(parts, ",")
}

func (s *session) describeThread(args string) string {
	cpu, failure := s.parseOneThread(args)
	if failure != "" {
		return failure
	}
	return hex.EncodeToString(fmt.Appendf(nil, "CPU %d, %s", cpu, s.target.Activity(cpu)))
}
