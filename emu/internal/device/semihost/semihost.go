// Package semihost answers the calls of "Semihosting for AArch32": console, clock, command line, heap
// and exit. The guest gets no file and no command of the host's.
package semihost

import (
	"encoding/binary"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

const (
	sysOpen         = 0x01
	sysClose        = 0x02
	sysWriteC       = 0x03
	sysWrite0       = 0x04
	sysWrite        = 0x05
	sysRead         = 0x06
	sysReadC        = 0x07
	sysIsError      = 0x08
	sysIsTTY        = 0x09
	sysSeek         = 0x0a
	sysFlen         = 0x0c
	sysTmpnam       = 0x0d
	sysRemove       = 0x0e
	sysRename       = 0x0f
	sysClock        = 0x10
	sysTime         = 0x11
	sysSystem       = 0x12
	sysErrno        = 0x13
	sysGetCmdline   = 0x15
	sysHeapInfo     = 0x16
	sysExit         = 0x18
	sysExitExtended = 0x20
	sysElapsed      = 0x30
	sysTickFreq     = 0x31

	adpStoppedApplicationExit = 0x20026

	failure = ^uint32(0)

	// epoch is the date at power-on, 2024-01-01 in UTC: a run must not depend on the host's clock.
	epoch = 1_704_067_200
)

// Values of errno, as newlib numbers them.
const (
	eBADF  = 9
	eACCES = 13
	eFAULT = 14
	eINVAL = 22
	eMFILE = 24
	eSPIPE = 29
	eNOSYS = 88
)

// Memory is the calling CPU's view of memory. Each method reports whether the whole range is mapped.
type Memory interface {
	Read(addr uint32, p []byte) bool
	Write(addr uint32, p []byte) bool
}

// Config is what the board knows of the program.
type Config struct {
	// Args is the program's name and then its arguments.
	Args []string
	// The heap grows up from FreeStart and the stack down from FreeEnd. With zeros, the C library
	// takes them from its linker script.
	FreeStart, FreeEnd uint32
}

type state struct {
	errno   uint32
	files   [maxFiles]file
	waiting bool // the last read found no input
	afterCR bool
}

// Service is the debugger's side of semihosting. All CPUs share one.
type Service struct {
	state
	config Config
	host   device.Host
	port   device.Port
}

// New connects a service to the console.
func New(host device.Host, config Config) *Service {
	s := &Service{config: config, host: host}
	device.Keep(host.States(), "semihosting", &s.state)
	s.port = host.DebugConsole()
	return s
}

// call is one request.
type call struct {
	*Service
	Memory
	arg uint32
}

var operations = map[uint32]func(call) uint32{
	sysOpen:         call.open,
	sysClose:        call.close,
	sysWriteC:       call.writeC,
	sysWrite0:       call.write0,
	sysWrite:        call.write,
	sysRead:         call.read,
	sysReadC:        call.readC,
	sysIsError:      call.isError,
	sysIsTTY:        call.isTTY,
	sysSeek:         call.seek,
	sysFlen:         call.flen,
	sysTmpnam:       call.refuse,
	sysRemove:       call.refuse,
	sysRename:       call.refuse,
	sysClock:        func(c call) uint32 { return uint32(c.now().Ticks(100)) },
	sysTime:         func(c call) uint32 { return epoch + uint32(c.now()/device.Second) },
	sysSystem:       call.refuse,
	sysErrno:        func(c call) uint32 { return c.errno },
	sysGetCmdline:   call.getCmdline,
	sysHeapInfo:     call.heapInfo,
	sysExit:         func(c call) uint32 { return c.exit(c.arg, 0) },
	sysExitExtended: call.exitExtended,
	sysElapsed:      func(c call) uint32 { return c.store(c.arg, uint32(c.now()), uint32(c.now()>>32)) },
	sysTickFreq:     func(call) uint32 { return uint32(device.Second) },
}

// Call carries out the operation in r0 with the argument in r1, and returns the new r0. If done is
// false the call needs input that has not come yet, and has had no effect: make it again later.
func (s *Service) Call(memory Memory, r0, r1 uint32) (result uint32, done bool) {
	operation := operations[r0]
	if operation == nil {
		return s.fail(eNOSYS), true
	}
	result = operation(call{s, memory, r1})
	return result, !s.waiting || r0 != sysRead && r0 != sysReadC
}

func (s *Service) now() device.Time { return s.host.Clock().Now() }

func (s *Service) fail(errno uint32) uint32 {
	s.errno = errno
	return failure
}

func (c call) refuse() uint32 { return c.fail(eACCES) }

// params reads the block of words that the argument points to.
func (c call) params(into ...*uint32) bool {
	block := make([]byte, 4*len(into))
	if !c.Read(c.arg, block) {
		return false
	}
	for i, word := range into {
		*word = binary.LittleEndian.Uint32(block[4*i:])
	}
	return true
}

// store writes words to the guest, and returns the result of a call that does only that.
func (c call) store(addr uint32, words ...uint32) uint32 {
	var block []byte
	for _, word := range words {
		block = binary.LittleEndian.AppendUint32(block, word)
	}
	if !c.Write(addr, block) {
		return c.fail(eFAULT)
	}
	return 0
}

func (c call) isError() uint32 {
	var status uint32
	if !c.params(&status) {
		return c.fail(eFAULT)
	}
	return status >> 31
}

// commandLine joins the arguments so that newlib's start-up code splits them again. That knows both
// kinds of quote, around a whole argument, and no escapes.
func commandLine(args []string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		switch {
		case arg != "" && !strings.Contains(arg, " ") && arg[0] != '"' && arg[0] != '\'':
			quoted[i] = arg
		case strings.Contains(arg, `"`):
			quoted[i] = "'" + arg + "'"
		default:
			quoted[i] = `"` + arg + `"`
		}
	}
	return strings.Join(quoted, " ")
}

func (c call) getCmdline() uint32 {
	var buffer, room uint32
	line := commandLine(c.config.Args)
	switch {
	case !c.params(&buffer, &room):
		return c.fail(eFAULT)
	case uint64(len(line)) >= uint64(room):
		return c.fail(eINVAL)
	case !c.Write(buffer, append([]byte(line), 0)):
		return c.fail(eFAULT)
	}
	return c.store(c.arg+4, uint32(len(line)))
}

func (c call) heapInfo() uint32 {
	var block uint32
	if !c.params(&block) {
		return c.fail(eFAULT)
	}
	start, end := c.config.FreeStart, c.config.FreeEnd
	return c.store(block, start, end, end, start) // heap base and limit, stack base and limit
}

func (c call) exitExtended() uint32 {
	var reason, status uint32
	if !c.params(&reason, &status) {
		return c.fail(eFAULT)
	}
	return c.exit(reason, status)
}

// exit gives status 1 for any reason but a normal end, such as the run-time error of abort.
func (c call) exit(reason, status uint32) uint32 {
	if reason != adpStoppedApplicationExit {
		status = 1
	}
	c.host.Exit(int(uint8(status)))
	return 0
}
