// Package engine runs IR. It keeps the CPUs' state and the guest's RAM, and
// asks a World for everything else, so the same engine records and replays.
//
// A plain interpreter defines the meaning. Paths that run often are optimised,
// and then compiled by the JIT to amd64 code or, in the portable engine, run as
// threaded code. Whatever such code cannot do at once, it hands back to the
// plain interpreter, an instruction at a time. Either way the engine stops at
// any exact position with the same state.
//
// An Engine belongs to one goroutine.
package engine

import (
	"sync"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Options choose how an engine works, never what it computes.
type Options struct {
	// Interpret chooses the portable engine, which generates no host code.
	Interpret bool
	// Summarize makes EndSegment report what ran and what was accessed.
	Summarize bool
}

// Reason says why Run returned.
type Reason uint8

// The reasons.
const (
	// AtLimit: the limit was reached, as given or as lowered since.
	AtLimit Reason = iota
	// AtBreakpoint: the next instruction has a breakpoint. The next Run passes it.
	AtBreakpoint
	// Spinning: the last instruction closed a loop marked ir.Spin.
	Spinning
	// Failed: Err says why. The state is no longer meaningful.
	Failed
)

// Engine runs the CPUs of one machine, one at a time.
type Engine struct {
	world    World
	shape    Shape
	memory   *Memory
	cpus     []*cpu
	cpu      *cpu // the current one
	position uint64
	limit    uint64
	err      error

	values   eval.Values
	targets  []target // of the current instruction's stores
	code     codeCache
	compiler *compiler
	stops    stops
	activity *activity // nil unless summarizing
	trace    *Trace
	seen     map[uint64]Seen
}

// New makes an engine at position 0, with all state and memory zero.
func New(shape Shape, world World, options Options) (*Engine, error) {
	if err := shape.Validate(); err != nil {
		return nil, err
	}
	memory, err := newMemory(shape.Regions, options.Summarize)
	if err != nil {
		return nil, err
	}
	e := &Engine{world: world, shape: shape, memory: memory, seen: map[uint64]Seen{}, code: newCodeCache()}
	if options.Summarize {
		e.activity = newActivity()
	}
	e.compiler = newCompiler(e, options.Interpret)
	for index := range shape.CPUs {
		e.cpus = append(e.cpus, newCPU(index, e.compiler.jit.Leave()))
	}
	e.cpu = e.cpus[0]
	return e, nil
}

// Close gives the guest's memory and the generated code back to the host.
func (e *Engine) Close() {
	e.memory.release()
	e.compiler.jit.Close()
}

// Memory is the guest's RAM and ROM.
func (e *Engine) Memory() *Memory { return e.memory }

// State is a CPU's state, which may be changed outside Run and by the world.
// It stays at one address.
func (e *Engine) State(cpu int) []uint64 { return e.cpus[cpu].State[:e.shape.Words] }

// Header is the beginning of State.
func (e *Engine) Header(cpu int) *ir.Header { return e.cpus[cpu].header() }

// CPU is the current CPU.
func (e *Engine) CPU() int { return e.cpu.index }

// Switch makes another CPU the current one.
func (e *Engine) Switch(cpu int) { e.cpu = e.cpus[cpu] }

// Position is the number of steps taken. During a step it is that step's.
func (e *Engine) Position() uint64 { return e.position }

// SetPosition moves the count of steps, as after a step that is not an instruction.
func (e *Engine) SetPosition(position uint64) { e.position, e.stops.passed = position, false }

// Limit makes Run return no later than at a position, or after the current
// instruction if that is later.
func (e *Engine) Limit(position uint64) { e.limit = min(e.limit, position) }

// SetWaiting says whether Run is to return after each instruction marked
// ir.Poll, because an interrupt waits for the current CPU to unmask it.
func (e *Engine) SetWaiting(waiting bool) {
	e.cpu.Waiting = 0
	if waiting {
		e.cpu.Waiting = 1
	}
}

// Fail ends Run, and every later one until Restore, because the world cannot answer.
func (e *Engine) Fail(err error) {
	if e.limit = 0; e.err == nil {
		e.err = err
	}
}

// Err is the first error given to Fail.
func (e *Engine) Err() error { return e.err }

// Run runs the current CPU until the position is limit, or another Reason
// arises. It also returns after any instruction that adds to Hits.
func (e *Engine) Run(limit uint64) Reason {
	e.limit = limit
	reason := AtLimit
	for reason == AtLimit && e.position < e.limit && e.err == nil {
		reason = e.dispatch()
	}
	if e.err != nil {
		return Failed
	}
	return reason
}

// dispatch finds the next instruction, and runs from it for as long as the way
// on is known.
func (e *Engine) dispatch() Reason {
	header := e.cpu.header()
	e.cpu.flushed = false
	n := e.cpu.cachedNode(header.PC, header.Mode)
	if n == nil {
		if e.stops.breakpoints[header.PC] && !e.stops.passed {
			e.stops.passed = true
			return AtBreakpoint
		}
		pc := header.PC
		if n = e.fetch(pc, header.Mode); n == nil {
			e.activity.start(pc)
		}
	}
	e.stops.passed = false
	if n == nil {
		e.position++
		return AtLimit
	}
	return e.runFrom(n)
}

// Evaluate computes a validated expression on a CPU's state.
func Evaluate(expr ir.Expr, state []uint64) uint64 {
	scratch := scratchPool.Get().(*scratch)
	defer scratchPool.Put(scratch)
	copy(scratch.state[:], state)
	eval.Run(expr, 0, &scratch.values, &scratch.state)
	return scratch.values[len(expr)-1]
}

type scratch struct {
	values eval.Values
	state  [ir.MaxWords]uint64
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func (c *cpu) header() *ir.Header { return (*ir.Header)(unsafe.Pointer(&c.State)) }
