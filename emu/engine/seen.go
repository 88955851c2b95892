package engine

import (
	"cmp"
	"maps"
	"slices"
)

// MaxSeen is the most device registers whose last value is remembered. Later
// ones are not.
const MaxSeen = 4096

// Seen is the last value read from, or written to, a device register.
type Seen struct {
	Phys, Value uint64
	Size        uint8
	BigEndian   bool
}

func (e *Engine) see(a *Access) {
	old, known := e.seen[a.Phys]
	if !known && len(e.seen) >= MaxSeen {
		return
	}
	if e.trace != nil {
		old.Phys = a.Phys
		e.trace.Unseen = append(e.trace.Unseen, old)
	}
	e.seen[a.Phys] = Seen{a.Phys, a.Value, a.Size, a.BigEndian}
}

// SwapSeen replaces what is remembered of a register, and returns what was.
// A Size of 0 means nothing.
func (e *Engine) SwapSeen(seen Seen) Seen {
	old := e.seen[seen.Phys]
	old.Phys = seen.Phys
	if e.seen[seen.Phys] = seen; seen.Size == 0 {
		delete(e.seen, seen.Phys)
	}
	return old
}

// Peek reads physical memory for a debugger, with no effect on the machine. A
// device register shows the last value seen. It returns how many bytes were known.
func (e *Engine) Peek(phys uint64, p []byte) int {
	done := 0
	for done < len(p) {
		if done += e.memory.Read(phys+uint64(done), p[done:]); done == len(p) || !e.peekDevice(phys+uint64(done), &p[done]) {
			break
		}
		done++
	}
	return done
}

func (e *Engine) peekDevice(phys uint64, b *byte) bool {
	for into := range uint8(8) {
		if seen := e.seen[phys-uint64(into)]; into < seen.Size {
			if seen.BigEndian {
				into = seen.Size - 1 - into
			}
			*b = byte(seen.Value >> (8 * into))
			return true
		}
	}
	return false
}

func (e *Engine) allSeen() []Seen {
	return slices.SortedFunc(maps.Values(e.seen), func(a, b Seen) int { return cmp.Compare(a.Phys, b.Phys) })
}
