package replay

import (
	"context"
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/store"
)

// Cursor is a position in a recording, with the whole machine's state there.
// It belongs to one goroutine. After an error about the file, only Seek and
// Close may be called.
type Cursor struct {
	player *player
	tracer tracer
	window window
	// lastSegment is the store's last when the cursor last looked.
	lastSegment int
	first, last uint64
}

// Options choose how a cursor works, never what it shows.
type Options struct {
	// Interpret turns the JIT off.
	Interpret bool
}

// NewCursor makes a cursor at the first position.
func (r *Recording) NewCursor(options Options) (*Cursor, error) {
	p, err := newPlayer(r, options.Interpret)
	if err != nil {
		return nil, err
	}
	c := &Cursor{player: p, lastSegment: -1}
	if err = c.refresh(); err == nil {
		err = c.Seek(c.first)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close releases the cursor's memory.
func (c *Cursor) Close() { c.player.engine.Close() }

// Recording is what the cursor moves in.
func (c *Cursor) Recording() *Recording { return c.player.recording }

// Position is the number of the next step.
func (c *Cursor) Position() uint64 { return c.player.engine.Position() }

// CPU is the one that takes the next step, or at the end took the last.
func (c *Cursor) CPU() int { return c.player.engine.CPU() }

// View shows the registers and memory at the cursor, wherever it moves. Memory
// is read from the file on demand, so Err must be asked before trusting it.
func (c *Cursor) View() arch.View {
	return arch.View{Machine: &c.player.recording.Header.Machine, Engine: c.player.engine}
}

// Err reports damage met while reading memory through the View.
func (c *Cursor) Err() error { return c.player.err() }

// Screen says where the display is.
func (c *Cursor) Screen() *engine.Screen { return c.player.screen }

// Printed is the number of bytes that the console has printed.
func (c *Cursor) Printed() uint64 { return c.player.printed }

// refresh catches up with a recording that has grown. What has been added may
// change the state at the old end, as a debugger's write does.
func (c *Cursor) refresh() (err error) {
	p := c.player
	if last := p.recording.file.Last(); last != c.lastSegment {
		position, wasPlaced := c.Position(), p.placed
		atEnd := position+uint64(c.window.undone) == c.last
		c.lastSegment = last
		if c.first, c.last, err = p.recording.Span(); err == nil && wasPlaced && atEnd {
			p.placed = false
			err = c.Seek(max(position, c.first))
		}
	}
	return err
}

// Seek goes to a position. At worst it restores one checkpoint and evaluates
// one segment.
func (c *Cursor) Seek(position uint64) error {
	if err := c.refresh(); err != nil {
		return err
	}
	if position < c.first || position > c.last {
		return fmt.Errorf("position %d is %w, which holds %d to %d", position, store.ErrNotFound, c.first, c.last)
	}
	p, w := c.player, &c.window
	if p.placed && p.engine.Err() == nil && position+uint64(w.done()) >= c.Position() {
		for c.Position() > position {
			w.undo(p)
		}
		for c.Position() < position && w.undone > 0 {
			w.redo(p)
		}
		if c.Position() == position {
			return nil
		}
		if position <= p.end {
			w.clear()
			return p.runTo(position)
		}
	}
	w.clear()
	segment, err := p.recording.file.SegmentAt(position)
	if err != nil {
		return err
	}
	if position < c.last {
		segment--
	}
	if err := p.restore(segment); err != nil {
		return err
	}
	return p.runTo(position)
}

// Step takes one step in a direction and returns it, valid until the cursor
// next moves. It returns nil at that end of the recording.
func (c *Cursor) Step(direction Direction) (*Step, error) {
	if err := c.refresh(); err != nil {
		return nil, err
	}
	p, w, position := c.player, &c.window, c.Position()
	switch {
	case direction == Backward && position == c.first, direction == Forward && position == c.last:
		return nil, nil
	case direction == Backward:
		if w.done() == 0 {
			if err := c.traceWindow(position-min(position-c.first, windowSteps), position); err != nil {
				return nil, err
			}
		}
		return w.undo(p), nil
	case w.undone > 0:
		return w.redo(p), nil
	}
	if w.done() >= 2*windowSteps {
		w.clear()
	}
	p.startTracing(&c.tracer)
	defer p.stopTracing()
	return w.extend(&c.tracer)
}

// traceWindow makes the window hold the steps between two positions, and
// leaves the cursor at the second.
func (c *Cursor) traceWindow(from, to uint64) error {
	if err := c.Seek(from); err != nil {
		return err
	}
	c.player.startTracing(&c.tracer)
	defer c.player.stopTracing()
	for c.Position() < to {
		if _, err := c.window.extend(&c.tracer); err != nil {
			return err
		}
	}
	return nil
}

// leaveWindow makes the player itself stand at the cursor's position.
func (c *Cursor) leaveWindow() error {
	if err := c.refresh(); err != nil {
		return err
	}
	if c.window.undone > 0 {
		c.player.placed = false
		return c.Seek(c.Position())
	}
	c.window.clear()
	return nil
}

// Walk goes forward to a position, or to the end, and calls visit after each
// step until it reports false. The step is only lent. visit may look at the
// cursor but not move it.
func (c *Cursor) Walk(ctx context.Context, to uint64, visit func(*Step) bool) error {
	if err := c.leaveWindow(); err != nil {
		return err
	}
	c.player.startTracing(&c.tracer)
	defer c.player.stopTracing()
	for c.Position() < min(to, c.last) {
		if c.Position()%windowSteps == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if step, err := c.tracer.next(); err != nil || !visit(step) {
			return err
		}
	}
	return nil
}
