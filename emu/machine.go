// Package emu builds a machine, loads firmware into it and runs it, giving out
// what a recording is made of as it goes.
//
// All CPUs take turns on the caller's goroutine, and guest time is a function
// of the instructions run. The same Config and input give the same run on
// every host, in both engines, and however it is cut into calls of Run.
package emu

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Machine is a live machine. It belongs to one goroutine.
type Machine struct {
	config      Config
	description arch.Machine
	engine      *engine.Engine
	cpus        []*processor
	bus         bus
	console     console
	screen      *engine.Screen

	states   device.States
	clock    *device.Clock
	stepTime device.Time
	schedule schedule
	// stop, if set, ends Run after the current step.
	stop *Stop
	// awaited, if set, ends Run before its next step.
	awaited *processor

	log  log
	code translations
}

// New builds a machine and loads its firmware. Its errors are for the user.
func New(config Config) (*Machine, error) {
	var image *loader.Image
	var err error
	if config.Firmware.Name != "" {
		if image, err = config.image(); err != nil {
			return nil, err
		}
	}
	b, err := chooseBoard(&config, image)
	if err != nil {
		return nil, err
	}
	return build(config, b, image)
}

func build(config Config, b *board.Board, image *loader.Image) (*Machine, error) {
	boardConfig, err := config.forBoard(b, image)
	if err != nil {
		return nil, err
	}
	m := &Machine{config: config, screen: &engine.Screen{}, code: newTranslations()}
	m.description.Name, m.description.Shape.CPUs = b.Name, boardConfig.CPUs
	m.clock = device.NewClock(&m.states, m.now)
	m.initSchedule()
	device.Keep(&m.states, "console", &m.console.consoleState)
	if err := b.Build(&builder{host: host{m}}, boardConfig); err != nil {
		m.Close()
		return nil, err
	}
	m.bus.sort()
	// What building did is part of the first checkpoint, not of any history.
	m.logStates()
	m.log.events.Reset(0)
	m.Cut()
	return m, nil
}

// Close releases the machine's memory.
func (m *Machine) Close() {
	if m.engine != nil {
		m.engine.Close()
	}
}

// View is the machine as a debugger sees it. Breakpoints and watches are set
// on its Engine; it is to be changed only through the Machine.
func (m *Machine) View() arch.View { return arch.View{Machine: &m.description, Engine: m.engine} }

// Position is the number of steps that have run.
func (m *Machine) Position() uint64 { return m.engine.Position() }

// Screen says where the display is.
func (m *Machine) Screen() *engine.Screen { return m.screen }

// SetRegister is a debugger's write of a register, in the target's byte order.
func (m *Machine) SetRegister(cpu, n int, value []byte) error {
	layout := &m.description.Layout
	if n < 0 || n >= len(layout.Registers) || len(value) != layout.Registers[n].Bits/8 {
		return fmt.Errorf("there is no register %d of %d bytes", n, len(value))
	}
	if slices.Equal(value, m.View().State(cpu).Bytes(n)) {
		return nil
	}
	if value = slices.Clone(value); layout.BigEndian {
		slices.Reverse(value)
	}
	var parts []uint64
	for part := range slices.Chunk(value, 8) {
		parts = append(parts, binary.LittleEndian.Uint64(append(part, make([]byte, 8)...)))
	}
	m.cpus[cpu].core.SetRegister(n, parts)
	m.disturbed()
	return nil
}

// Wake makes a CPU run that was asleep or had not started, as a debugger that
// has moved its pc expects.
func (m *Machine) Wake(cpu int) {
	m.engine.Header(cpu).Status = ir.Running
	m.disturbed()
}

// Write is a debugger's write to a CPU's virtual memory, which may be ROM or a
// device. It returns how many bytes it could write.
func (m *Machine) Write(cpu int, addr uint64, data []byte) int {
	done := 0
	for done < len(data) {
		a := engine.Access{Virt: addr + uint64(done), Write: true, BigEndian: m.description.Layout.BigEndian}
		var mapped bool
		if a.Phys, mapped = m.View().Translate(cpu, a.Virt); !mapped {
			break
		}
		// The widest aligned piece, up to a word, is what a device expects.
		for a.Size = 4; a.Virt%uint64(a.Size) != 0 || int(a.Size) > len(data)-done; {
			a.Size /= 2
		}
		for i, b := range data[done:][:a.Size] {
			if a.BigEndian {
				i = int(a.Size) - 1 - i
			}
			a.Value |= uint64(b) << (8 * i)
		}
		if !m.access(&a, true) {
			break
		}
		done += int(a.Size)
	}
	m.engine.TakeHits()
	m.disturbed()
	return done
}

// disturbed follows a debugger's change, after which idle CPUs may have work.
func (m *Machine) disturbed() {
	m.schedule.IdleTurns, m.schedule.Barren, m.schedule.Spinning = 0, 0, 0
	m.logStates()
}

// Resume takes a machine that has not run, built from a recording's Config, to
// a position in one of its segments, given the checkpoint before that segment,
// the pages there and its events. It runs the devices again, silently, so the
// caller should compare the state with the recording's. Sink gets a segment
// that ends at that position, and later ones need none of the code before it.
func (m *Machine) Resume(from *journal.Checkpoint, pages engine.Source, events []byte, position uint64) (err error) {
	if err := m.states.Restore(from.Devices); err != nil {
		return err
	}
	if err := m.engine.Restore(&from.Snapshot, pages); err != nil {
		return err
	}
	m.screen, m.console.printed = from.Screen, from.Printed
	m.log.start = from.Position
	m.log.events.Reset(from.Position)
	for _, c := range m.cpus {
		c.remember()
	}
	reader := journal.NewReader(events, from.Position, &m.description.Shape)
	script := []journal.Event{}
	for ev := new(journal.Event); reader.Next(ev); {
		if ev.Kind == journal.Input {
			script = append(script, *ev)
		}
	}
	config := m.config
	m.config.Output, m.config.Input, m.console.script = nil, nil, script
	defer func() {
		// The snapshot comes from a file, and may hold what no device expects.
		if recover() != nil {
			err = device.ErrOtherDevices
		}
		m.config, m.console.script = config, nil
	}()
	for m.Position() < position {
		before := m.Position()
		if stop := m.Run(context.Background(), position); m.Position() == before {
			return fmt.Errorf("this build's devices stop at position %d: %s", before, stop.Detail)
		}
	}
	m.console.Ended = m.console.Ended && config.Input == nil
	m.Cut()
	m.code.forget()
	m.engine.ForgetCode()
	return reader.Err()
}
