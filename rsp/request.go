package rsp

import "io"

// Request says how to run and what to stop for.
type Request struct {
	Backward bool
	// CPU is the CPU to step, and the one to name when a stop belongs to none.
	// It is always among Resumed.
	CPU  int
	Step bool
	// A step goes on for as long as RangeStart <= pc < RangeEnd.
	RangeStart, RangeEnd uint64
	// Resumed says for each CPU whether the client resumed it. A stop must not
	// name any other, since gdb treats that as an internal error.
	Resumed []bool
	// AdjustPC says that the client wants the pc of a breakpoint instruction
	// that it planted, even where the CPU reports the address after it.
	AdjustPC    bool
	Breakpoints []Breakpoint
	Watchpoints []Watchpoint
	// Console shows text to the user. It is valid until Resume returns.
	Console io.Writer
}

// Breakpoint stops a CPU before it runs the instruction at a virtual address.
type Breakpoint struct {
	Address uint64
	// Condition reports whether a hit counts. It is nil if every hit does.
	Condition func(state State, cpu int) bool
}

// Access is a set of kinds of memory access.
type Access uint8

// The accesses that a watchpoint can wait for.
const (
	Write Access = 1 << iota
	Read
)

// Watchpoint stops a CPU whose access overlaps a range of virtual addresses.
type Watchpoint struct {
	// Last is the last address in the range, so that it can reach the top of memory.
	First, Last uint64
	Access      Access
}

// Reason is why a target stopped.
type Reason uint8

// The reasons for a stop.
const (
	Stepped       Reason = iota // also a stop with no cause, as at attach
	HitBreakpoint               // one of the request's, or one planted in memory
	HitWatchpoint               // see Stop.Address and Stop.Access
	Interrupted                 // by the client
	Signalled                   // a fault or a compiled-in breakpoint; see Stop.Signal
	Exited                      // see Stop.Status
	HistoryBegin
	HistoryEnd
)

// Signal is a signal in gdb's own numbering, which is the same on every host.
type Signal uint8

// The signals that a machine can stop with.
const (
	SIGINT  Signal = 2
	SIGILL  Signal = 4
	SIGTRAP Signal = 5
	SIGABRT Signal = 6
	SIGFPE  Signal = 8
	SIGBUS  Signal = 10
	SIGSEGV Signal = 11
)

// Stop is the answer to a [Request].
type Stop struct {
	Reason Reason
	CPU    int
	Signal Signal
	Status int
	// Address is a byte that was both accessed and watched, and Access is that
	// of the watchpoint.
	Address uint64
	Access  Access
}
