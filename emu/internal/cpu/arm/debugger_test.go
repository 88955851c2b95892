package arm_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// The debugger's page-table walk is separate from the core's. Wherever
// testdata/mmu.c could read, it must find the same word.
func TestDebuggerWalksAsTheCoreDoes(t *testing.T) {
	elf := a7.build(t, "-DROUNDS=200", "testdata/mmu.c")
	var console strings.Builder
	m, err := emu.New(emu.Config{Firmware: emutest.File(t, elf), Output: &console})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	view, readable := m.View(), 0
	view.Engine.SetBreakpoints([]uint64{symbol(t, elf, "user_read")})
	for m.Run(t.Context(), instructionLimit).Kind == emu.AtBreakpoint {
		var addr, outcome, value uint32
		text := console.String()
		if _, err := fmt.Sscanf(text[strings.LastIndex(text, "address"):], "address %x\n outcome %x\n value %x", &addr, &outcome, &value); err != nil {
			t.Fatal(err)
		}
		var word [4]byte
		n := view.Read(0, uint64(addr)+4, word[:])
		const shortSection, shortPage, anyLong = 0x005, 0x007, 0x204
		switch status := outcome & 0x60f; {
		case outcome == 0:
			if readable++; n != 4 || binary.LittleEndian.Uint32(word[:]) != value {
				t.Errorf("at %#x the core read %#x and the debugger % x", addr, value, word[:n])
			}
		case (status == shortSection || status == shortPage || status > anyLong+1 && status <= anyLong+3) && n != 0:
			t.Errorf("the debugger reads %#x, which has the translation fault %#x", addr, status)
		}
	}
	if readable < 100 {
		t.Errorf("only %d addresses were readable", readable)
	}
}

func TestRegistersReadBackAsWritten(t *testing.T) {
	for _, c := range []struct {
		target
		status string
		values []uint32
	}{
		{a7, "cpsr", []uint32{0xf80f01d1, 0x0600fc32, 0x20000210, 0x1da}},
		{m4, "xpsr", []uint32{0xf90f0000, 0x0700fc0b}},
	} {
		m := c.start(t, c.assemble(t, "bx lr"), shortLimit).Machine
		state := m.View().State(0)
		for _, status := range c.values {
			for _, name := range []string{c.status, "r8", "sp", "lr", "d3"} {
				n, want := state.Layout.Register(name), uint64(status)
				if name != c.status {
					want = uint64(status^0x1234) &^ 3
				}
				if err := m.SetRegister(0, n, binary.LittleEndian.AppendUint64(nil, want)[:state.Layout.Registers[n].Bits/8]); err != nil {
					t.Fatal(err)
				}
				if got := state.Value(n); got != want {
					t.Errorf("%s with %s %#x: %s is %#x, want %#x", c.cpu, c.status, status, name, got, want)
				}
			}
		}
	}
}
