package rsp

import (
	"encoding/hex"
	"strings"
)

// processID is the id of the only process: the machine.
const processID = 1

func (s *session) enableExtended(string) string {
	if _, ok := s.target.(Process); !ok {
		return replyUnsupported
	}
	s.extended = true
	return replyOK
}

// attached decides whether gdb detaches (1) or kills (0) when the user quits.
func (s *session) attached(string) string {
	if s.started {
		return "0"
	}
	return "1"
}

// run serves vRun. The file name is ignored: a client may not have the server
// open host files.
func (s *session) run(args string) string {
	process, ok := s.target.(Process)
	if !ok {
		return replyUnsupported
	}
	var arguments []string
	for _, field := range strings.Split(args, ";")[1:] {
		argument, err := hex.DecodeString(field)
		if err != nil {
			return errMalformed
		}
		arguments = append(arguments, string(argument))
	}
	if err := process.Restart(arguments); err != nil {
		return s.result(err)
	}
	s.started = true
	return s.stoppedAt(Stop{CPU: s.target.CurrentCPU()})
}

// restart serves R, which has no reply even when it fails.
func (s *session) restart(string) string {
	if _, ok := s.target.(Process); !ok {
		return replyUnsupported
	}
	s.run("")
	return noReply
}

func (s *session) attach(args string) string {
	process, ok := s.target.(Process)
	if !ok {
		return replyUnsupported
	}
	pid, ok := parseHex(args)
	if !ok {
		return errMalformed
	}
	if pid != processID {
		return errNoSuch
	}
	if err := process.Attach(); err != nil {
		return s.result(err)
	}
	s.started = false
	return s.stoppedAt(Stop{CPU: s.target.CurrentCPU()})
}

// Neither killing nor detaching touches the target, whose history is what the
// user came for. They only end the client's hold on it.

func (s *session) killProcess(string) string {
	s.release()
	return replyOK
}

func (s *session) kill(string) string {
	s.leave()
	return noReply
}

func (s *session) detach(string) string {
	s.leave()
	return replyOK
}

func (s *session) release() {
	s.points, s.crossed, s.resuming = points{}, nil, anyCPU
	s.stop = Stop{Reason: Exited}
}

// leave ends the connection, unless it is in extended mode or is a serial line.
func (s *session) leave() {
	switch {
	case s.extended:
		s.release()
	case s.serial:
		s.forgetClient()
	default:
		s.finished = true
	}
}
