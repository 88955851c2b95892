package pcport

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestLatchesResetOnTheirOwnBit(t *testing.T) {
	for i, c := range []struct {
		make   func(device.Host) *Latch
		value  uint64
		resets bool
	}{
		{NewScratch, 0xff, false},
		{NewSystemControlA, 2, false}, {NewSystemControlA, 3, true},
		{NewResetControl, 2, false}, {NewResetControl, 6, true},
	} {
		host := devicetest.New()
		l := c.make(host)
		l.Write(0, 1, c.value)
		if l.Read(0, 1) != c.value || (host.ResetCause != "") != c.resets {
			t.Errorf("case %d: reads %#x, reset %q", i, l.Read(0, 1), host.ResetCause)
		}
	}
}

func TestDebugPorts(t *testing.T) {
	host := devicetest.New()
	DebugConsole{host.Console(nil)}.Write(0, 1, 'x')
	DebugExit{host}.Write(0, 4, 7)
	if string(host.Output) != "x" || !host.Exited || host.Status != 7 {
		t.Errorf("output %q, exited %v with %d", host.Output, host.Exited, host.Status)
	}
}
