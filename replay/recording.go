// Package replay moves through a recording: to any position, a step at a time
// in either direction, or to the next breakpoint or watched access.
//
// It evaluates the IR stored in the file and takes all else from the stored
// events, so it needs no decoder, MMU or device. A position is a count of steps
// over all CPUs, and position n is the state before step n. A step is an
// instruction, whether or not it faults, or the entry to an interrupt.
//
// Errors about a file's content wrap store.ErrDamaged.
package replay

import (
	"bytes"
	"cmp"
	"debug/elf"
	"encoding/json"
	"fmt"
	"slices"
	"sort"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
	"github.com/hindsight-debugger/hindsight/store"
)

// maxSegmentSteps bounds the time that any one seek can take.
const maxSegmentSteps = 1 << 27

// Recording is an open recording. It may still be growing.
type Recording struct {
	Header Header

	file    *store.Reader
	outcome *Outcome
	symbols func() *symbols.Table
}

// Open opens the recording at path.
func Open(path string) (*Recording, error) {
	file, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := FromStore(file)
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// FromStore reads a recording from an open store, which Close will close.
func FromStore(file *store.Reader) (*Recording, error) {
	r := &Recording{file: file}
	machine := &r.Header.Machine
	if err := json.Unmarshal(file.Header(), &r.Header); err != nil {
		return nil, damaged("its header", err)
	}
	if err := machine.Shape.Validate(); err != nil {
		return nil, damaged("its header", err)
	}
	if err := machine.Layout.Validate(machine.Shape.Words); err != nil {
		return nil, damaged("its header", err)
	}
	if stored := file.Outcome(); stored != nil {
		r.outcome = new(Outcome)
		if err := json.Unmarshal(stored, r.outcome); err != nil {
			return nil, damaged("its outcome", err)
		}
		if r.outcome.CPU < 0 || r.outcome.CPU >= machine.Shape.CPUs {
			return nil, damaged("its outcome", journal.ErrMalformed)
		}
	}
	r.symbols = sync.OnceValue(func() *symbols.Table {
		data, _ := r.ELF()
		table, _ := symbols.Open(data)
		return table
	})
	return r, nil
}

func damaged(part string, cause error) error {
	return fmt.Errorf("%w: %s: %w", store.ErrDamaged, part, cause)
}

func damagedSegment(segment int, cause error) error {
	return damaged(fmt.Sprintf("segment %d", segment), cause)
}

// Close closes the file.
func (r *Recording) Close() error { return r.file.Close() }

// Store is the file.
func (r *Recording) Store() *store.Reader { return r.file }

// ELF is the firmware's ELF file, or nil if the recording has none.
func (r *Recording) ELF() ([]byte, error) {
	for _, name := range []string{SymbolsFile, FirmwareFile} {
		if slices.Contains(r.file.Files(), name) {
			if data, err := r.file.File(name); err != nil || bytes.HasPrefix(data, []byte(elf.ELFMAG)) {
				return data, err
			}
		}
	}
	return nil, nil
}

// Symbols is the firmware's symbols and debug information. A nil table, which
// knows nothing, stands for none.
func (r *Recording) Symbols() *symbols.Table { return r.symbols() }

// Span gives the first position held and the last.
func (r *Recording) Span() (first, last uint64, err error) {
	if _, first, err = r.file.Bounds(r.file.First()); err == nil {
		_, last, err = r.file.Bounds(r.file.Last())
	}
	return first, last, err
}

// Outcome says how the run ended. A run with no stored end is Incomplete, at
// its last position.
func (r *Recording) Outcome() (Outcome, error) {
	if r.outcome != nil {
		return *r.outcome, nil
	}
	end, err := r.Checkpoint(r.file.Last())
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{
		Kind: Incomplete, Status: 125, Position: end.Position, CPU: end.CPU, PC: Hex(end.States[end.CPU][0]),
		Detail: "the recorder stopped before the run had ended",
	}, nil
}

// StateHash stands for the registers and memory at the last position.
func (r *Recording) StateHash() (Hex, error) {
	end, err := r.Checkpoint(r.file.Last())
	if err != nil {
		return 0, err
	}
	return Hex(end.Hash()), nil
}

// Checkpoint is the state at the end of one of the store's segments.
func (r *Recording) Checkpoint(segment int) (*journal.Checkpoint, error) {
	data, err := r.file.Checkpoint(segment)
	if err != nil {
		return nil, err
	}
	_, end, err := r.file.Bounds(segment)
	if err != nil {
		return nil, err
	}
	checkpoint, err := journal.DecodeCheckpoint(data, &r.Header.Machine.Shape)
	if err != nil || checkpoint.Position != end {
		return nil, damagedSegment(segment, journal.ErrMalformed)
	}
	return checkpoint, nil
}

// Summary says what one of the store's segments, after the first, may have done.
func (r *Recording) Summary(segment int) (*engine.Summary, error) {
	data, err := r.file.Summary(segment)
	if err != nil {
		return nil, err
	}
	summary, err := journal.DecodeSummary(data)
	if err != nil {
		return nil, damagedSegment(segment, err)
	}
	return summary, nil
}

// Console is what the guest printed, from byte number from up to byte number
// to, or as far as there is any. Cursor.Printed gives the number at a position.
func (r *Recording) Console(from, to uint64) (text []byte, err error) {
	first, last := r.file.First(), r.file.Last()
	printed := func(segment int) uint64 {
		checkpoint, failure := r.Checkpoint(segment)
		if err = cmp.Or(err, failure); err != nil {
			return to
		}
		return checkpoint.Printed
	}
	segment := first + sort.Search(last+1-first, func(i int) bool { return from >= to || printed(first+i) > from })
	at := uint64(0)
	if segment > first {
		at = printed(segment - 1)
	}
	for ; segment <= last && at < to && from < to && err == nil; segment++ {
		var part []byte
		part, err = r.file.Console(segment)
		size := uint64(len(part))
		text = append(text, part[min(max(from, at)-at, size):min(to-at, size)]...)
		at += size
	}
	return text, err
}
