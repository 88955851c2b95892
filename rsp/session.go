package rsp

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"
)

// Replies that many handlers share.
const (
	replyOK          = "OK"
	replyUnsupported = ""
	errMalformed     = "E01"
	errNoSuch        = "E02" // thread, register or process
	errBadAddress    = "E03"
	errRefused       = "E04"
	// noReply is returned by the handlers of packets that have no reply.
	noReply = "\x00"
)

// session is one connection. Only the goroutine that runs serve touches it.
type session struct {
	link
	client
	target  Target
	machine Description
	serial  bool
	// watch returns a context that ends when the packet in hand is interrupted.
	watch func() (context.Context, context.CancelFunc)
	// interrupted is the Ctrl-C of the packet in hand.
	interrupted context.Context
	finished    bool
}

// client is what a client has set up. It is forgotten when the client leaves.
type client struct {
	stop     Stop // the last one reported
	general  int  // the CPU of register and memory packets
	resuming int  // the CPU chosen by Hc, or anyCPU
	points
	// crossed is the Ctrl-C of the last resume, if it may have crossed with a stop
	// after which the client goes on by itself.
	crossed   context.Context
	extended  bool
	started   bool // by vRun, as opposed to attached to
	swbreak   bool // the client knows the swbreak stop reason
	gdb, lldb bool
	// reversed and refreshing are set by the monitor commands in lldb.go.
	reversed, refreshing bool
}

func newSession(target Target, out io.Writer, serial bool) *session {
	s := &session{link: link{out: out}, target: target, machine: target.Describe(), serial: serial}
	s.forgetClient()
	return s
}

func (s *session) forgetClient() {
	s.client = client{resuming: anyCPU}
	s.stoppedAt(Stop{CPU: s.target.CurrentCPU()})
}

// serve answers packets until the client leaves. It returns an error only if a
// reply could not be written.
func (s *session) serve(ctx context.Context, in io.Reader) error {
	connected, hangUp := context.WithCancel(ctx)
	defer hangUp()
	frames := make(chan incoming, backlog)
	go func() {
		receive(connected, in, frames)
		hangUp()
		close(frames)
	}()
	s.watch = func() (context.Context, context.CancelFunc) {
		running, cancel := context.WithCancel(s.interrupted)
		release := context.AfterFunc(connected, cancel)
		return running, func() { release(); cancel() }
	}
	for !s.finished && s.err == nil {
		select {
		case next, ok := <-frames:
			if !ok {
				return nil
			}
			// Once a client has seen a stop, a Ctrl-C is too late. But gdb sends one
			// between any two packets of a command that takes many steps.
			if s.interrupted = next.interrupted; s.crossed == s.interrupted && !s.gdb {
				s.crossed = nil
			}
			s.answer(next.frame)
		case <-ctx.Done():
			return nil
		}
	}
	return s.err
}

func (s *session) answer(f frame) {
	switch f.kind {
	case framePacket:
		s.acknowledge('+')
		if reply := s.dispatch(f.payload); reply != noReply {
			s.send(reply)
		}
	case frameOversized:
		s.acknowledge('+') // asking for it again would only bring it again
		s.send(errMalformed)
	case frameCorrupt:
		if s.noAck {
			s.send(errMalformed)
		}
		s.acknowledge('-')
	case frameResend:
		s.resend()
	case frameInterrupt: // the reader has acted on it
	}
}

// handler answers a packet, given what follows its name.
type handler func(s *session, args string) string

var handlers = map[string]handler{
	"?":  (*session).lastStop,
	"!":  (*session).enableExtended,
	"bc": (*session).continueBackward,
	"bs": (*session).stepBackward,
	"c":  (*session).continueForward,
	"C":  (*session).continueWithSignal,
	"D":  (*session).detach,
	"g":  (*session).readRegisters,
	"G":  (*session).writeRegisters,
	"H":  (*session).selectThread,
	"k":  (*session).kill,
	"m":  (*session).readMemory,
	"M":  (*session).writeMemoryHex,
	"p":  (*session).readRegister,
	"P":  (*session).writeRegister,
	"R":  (*session).restart,
	"s":  (*session).stepForward,
	"S":  (*session).stepWithSignal,
	"T":  (*session).threadAlive,
	"X":  (*session).writeMemoryBinary,
	"z":  (*session).removePoint,
	"Z":  (*session).insertPoint,

	"qAttached":        (*session).attached,
	"qC":               (*session).currentThread,
	"qCRC":             (*session).memoryCRC,
	"qfThreadInfo":     (*session).listThreads,
	"qOffsets":         always("Text=0;Data=0;Bss=0"),
	"qRcmd":            (*session).monitor,
	"qsThreadInfo":     always("l"),
	"QStartNoAckMode":  (*session).startNoAck,
	"qSupported":       (*session).supported,
	"qSymbol":          always(replyOK),
	"qThreadExtraInfo": (*session).describeThread,
	"qTStatus":         always("T0"),
	"qXfer":            (*session).transfer,
	"vAttach":          (*session).attach,
	"vCont":            (*session).resumeThreads,
	"vCont?":           always("vCont;c;C;s;S;r"),
	"vKill":            (*session).killProcess,
	"vRun":             (*session).run,

	"qHostInfo":               (*session).hostInfo,
	"QListThreadsInStopReply": (*session).listThreadsInStops,
	"qProcessInfo":            (*session).processInfo,
	"qThreadStopInfo":         (*session).threadStop,
	"qWatchpointSupportInfo":  always("num:65535;"),
}

func always(reply string) handler {
	return func(*session, string) string { return reply }
}

func (s *session) dispatch(packet string) string {
	name, args := splitPacket(packet)
	if handle, ok := handlers[name]; ok {
		return handle(s, args)
	}
	return replyUnsupported
}

// splitPacket separates a packet's name from its arguments. Names are one letter,
// except in the families that end the name with a separator.
func splitPacket(packet string) (name, args string) {
	if packet == "" {
		return "", ""
	}
	if !strings.ContainsAny(packet[:1], "bqQv") {
		return packet[:1], packet[1:]
	}
	if thread, ok := strings.CutPrefix(packet, "qThreadStopInfo"); ok { // lldb puts no separator here
		return "qThreadStopInfo", thread
	}
	if i := strings.IndexAny(packet, ":;,"); i >= 0 {
		return packet[:i], packet[i+1:]
	}
	return packet, ""
}

// result is the reply to a packet that only succeeds or fails. gdb prints the
// text of an error; lldb takes only a number.
func (s *session) result(err error) string {
	switch {
	case err == nil:
		return replyOK
	case errors.Is(err, ErrBadAddress):
		return errBadAddress
	case s.lldb:
		return errRefused
	default:
		return "E." + err.Error()
	}
}

func parseHex(s string) (uint64, bool) {
	n, err := strconv.ParseUint(s, 16, 64)
	return n, err == nil
}

// parsePair parses two hexadecimal numbers with a comma between them.
func parsePair(s string) (first, second uint64, ok bool) {
	left, right, _ := strings.Cut(s, ",")
	first, okFirst := parseHex(left)
	second, okSecond := parseHex(right)
	return first, second, okFirst && okSecond
}
