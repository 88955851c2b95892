package engine

import (
	"bytes"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/jit"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// compiler chooses traces from the paths that the interpreter has taken, and
// runs their code.
type compiler struct {
	engine *Engine
	jit    jit.Compiler
	traces []*trace
	// sites has each instruction of each trace, by jit.Run's result less one.
	sites []site
}

// trace is compiled code.
type trace struct {
	nodes []*node
	// refusals counts the instructions that it has left to the interpreter in
	// the stretch of the run that began at the position since.
	refusals int
	since    uint64
	cautious bool
}

type site struct {
	trace *trace
	node  *node
}

const (
	// Compiling an instruction costs about as much as interpreting it a hundred times.
	hotArrivals = 50
	maxHops     = 96
	maxTraceOps = 1024
	// A trace with maxRefusals within refusalSteps may be suffering from
	// accesses that it checks together, and is compiled again with caution.
	maxRefusals  = 256
	refusalSteps = 1 << 16
	// maxBudget keeps generated code, which Go cannot preempt, to about a millisecond.
	maxBudget = 1 << 20
)

// CheckJIT reports why this host cannot run generated code, or nil if it can.
func CheckJIT() error {
	c, err := jit.NewNative(jit.Geometry{})
	if err == nil {
		c.Close()
	}
	return err
}

func newCompiler(e *Engine, interpret bool) *compiler {
	m := e.memory
	geometry := jit.Geometry{PageBits: e.shape.PageBits, Mapped: m.mapped, Guard: int64(len(m.bytes)), Shadow: -int64(len(m.shadow))}
	if !interpret {
		if native, err := jit.NewNative(geometry); err == nil {
			return &compiler{engine: e, jit: native}
		}
	}
	return &compiler{engine: e, jit: jit.NewThreaded(geometry)}
}

// run runs the code at a node, compiling it if it is hot. It returns the node
// to interpret next, and whether generated code refused it; or nil if the next
// instruction must be looked up.
func (c *compiler) run(n *node) (next *node, refused bool) {
	e := c.engine
	if n.native == 0 {
		if n.heat > hotArrivals || n.page == nil || e.stops.breakpoints[n.insn.PC] {
			return n, true
		}
		if n.heat++; n.heat <= hotArrivals {
			return n, false
		}
		if c.jit.Full() || len(c.traces) == frame.MaxTraces {
			c.startAfresh()
			return n, false
		}
		if !c.compile(n, false) {
			return n, true
		}
	}
	budget := int64(min(e.limit-e.position, maxBudget))
	if e.limit < e.position || budget < int64(n.length) {
		return n, false
	}
	e.cpu.Budget = budget
	result := c.jit.Run(n.native, &e.cpu.Frame)
	e.position += uint64(budget - e.cpu.Budget)
	if result == 0 || e.position >= e.limit {
		return nil, false
	}
	at := c.sites[result-1]
	c.noteRefusal(at.trace)
	return at.node, true
}

func (c *compiler) noteRefusal(t *trace) {
	if now := c.engine.position; now-t.since > refusalSteps {
		t.since, t.refusals = now, 0
	}
	if t.refusals++; t.refusals == maxRefusals && !t.cautious && !c.jit.Full() && len(c.traces) < frame.MaxTraces {
		t.cautious = true
		c.compile(t.nodes[0], true)
	}
}

func (c *compiler) startAfresh() {
	c.noteRuns()
	c.engine.ForgetCode()
	c.jit.Reset()
	c.traces, c.sites = nil, nil
}

// path follows the likeliest links from a node, up to a loop or to other code.
func path(first *node) (nodes []*node, hops []jit.Hop) {
	ops, calls := 0, 0
	for n := first; ; {
		jumps := n.exits[1] > n.exits[0]
		nodes, hops = append(nodes, n), append(hops, jit.Hop{Insn: n.insn, Jumps: jumps})
		next := n.links[0]
		if jumps {
			next = n.links[1]
			// A return's link is a fair guess only if its call is on the path.
			if n.insn.Marks&ir.Call != 0 {
				calls++
			} else if n.insn.Marks&ir.Return != 0 {
				if calls--; calls < 0 {
					return nodes, hops
				}
				next = returnSite(nodes)
			}
		}
		if ops += len(n.insn.Ops); next == nil || next.native != 0 && calls == 0 || len(nodes) == maxHops ||
			ops+len(next.insn.Ops) > maxTraceOps || slices.Contains(nodes, next) {
			return nodes, hops
		}
		n = next
	}
}

// returnSite is the instruction after the call that the last node returns from, if it is known.
func returnSite(nodes []*node) *node {
	depth := 0
	for _, n := range slices.Backward(nodes) {
		if n.exits[1] <= n.exits[0] {
			continue
		}
		if n.insn.Marks&ir.Return != 0 {
			depth++
		}
		if n.insn.Marks&ir.Call != 0 {
			if depth--; depth == 0 {
				return n.page.nodes[nodeKey{n.insn.NextPC, n.insn.NextMode, n.spanBits}]
			}
		}
	}
	return nil
}

// compile gives a node code, and sends there the jumps that were waiting for it.
func (c *compiler) compile(first *node, cautious bool) bool {
	e, page := c.engine, first.page
	direct := func(to jit.Place) bool { return e.mayLink(first, to.PC, to.Mode) }
	nodes, hops := path(first)
	if end := slices.IndexFunc(hops, func(hop jit.Hop) bool { return !direct(jit.Place{PC: hop.Insn.PC, Mode: hop.Insn.Mode}) }); end >= 0 {
		nodes, hops = nodes[:end], hops[:end]
	}
	request := jit.Trace{Hops: hops, Direct: direct, FirstResult: uint32(len(c.sites) + 1), Ran: -1, Cautious: cautious}
	if e.activity != nil {
		request.Ran = len(c.traces)
	}
	code, ok := c.jit.Compile(&request)
	if !ok {
		return false
	}
	t := &trace{nodes: nodes[:code.Length], cautious: cautious}
	c.traces = append(c.traces, t)
	for _, n := range nodes {
		c.sites = append(c.sites, site{t, n})
	}
	if first.native != 0 {
		c.jit.Patch(first.native, code.Entry)
	}
	first.native, first.length = code.Entry, uint32(code.Length)
	for _, link := range code.Links {
		key := nodeKey{link.To.PC, link.To.Mode, first.spanBits}
		if target := page.nodes[key]; target != nil && target.native != 0 {
			c.jit.Patch(link.At, target.native)
		} else {
			page.unlinked[key] = append(page.unlinked[key], link.At)
		}
	}
	key := nodeKey{first.insn.PC, first.insn.Mode, first.spanBits}
	for _, at := range page.unlinked[key] {
		c.jit.Patch(at, code.Entry)
	}
	delete(page.unlinked, key)
	for _, cpu := range e.cpus {
		if cpu.cachedNode(key.pc, key.mode) == first {
			cpu.cacheNode(first)
		}
	}
	return true
}

// noteRuns adds the traces that have run to the segment's activity.
func (c *compiler) noteRuns() {
	if c.engine.activity == nil {
		return
	}
	for _, cpu := range c.engine.cpus {
		ran := cpu.Ran[:len(c.traces)]
		for id := bytes.IndexByte(ran, 1); id >= 0; id = bytes.IndexByte(ran, 1) {
			for _, n := range c.traces[len(c.traces)-len(ran)+id].nodes {
				c.engine.activity.run(n)
			}
			ran[id], ran = 0, ran[id+1:]
		}
	}
}
