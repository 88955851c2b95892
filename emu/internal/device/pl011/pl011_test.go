package pl011

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestInputOutlastsAClearedInterrupt(t *testing.T) {
	host, irq := devicetest.New(), false
	u := apb.Bridge(New(host, func(high bool) { irq = high }))
	u.Write(regIMSC, 4, intRX)
	host.Type("ab")
	if !irq || !host.Listening {
		t.Fatalf("irq %v, listening %v", irq, host.Listening)
	}
	if got := u.Read(regDR, 1); got != 'a' {
		t.Errorf("read %#x", got)
	}
	u.Write(regICR, 4, intAll)
	if irq {
		t.Error("ICR did not clear the interrupt")
	}
	host.Advance(characterTime)
	if !irq || u.Read(regDR, 4) != 'b' || irq || u.Read(regFR, 2)&frRXFE == 0 {
		t.Error("the second byte did not interrupt once")
	}
}

func TestTransmitInterrupt(t *testing.T) {
	host, irq := devicetest.New(), false
	u := apb.Bridge(New(host, func(high bool) { irq = high }))
	u.Write(regIMSC, 4, intTX)
	if irq {
		t.Error("an empty FIFO interrupts before anything was sent")
	}
	u.Write(regDR, 1, 'x')
	if !irq || string(host.Output) != "x" {
		t.Errorf("irq %v, output %q", irq, host.Output)
	}
	if u.Write(regICR, 4, intTX); irq {
		t.Error("ICR did not clear the interrupt")
	}
}

func TestLoopbackLeavesTheConsoleAlone(t *testing.T) {
	host := devicetest.New()
	u := apb.Bridge(New(host, func(bool) {}))
	host.Type("typed")
	u.Write(regCR, 4, crUARTEN|crLBE|crTXE|crRXE)
	u.Write(regDR, 4, 1)
	u.Write(regDR, 4, 2)
	if u.Read(regDR, 4) != 1 || u.Read(regDR, 4) != 2 || u.Read(regFR, 4)&frRXFE == 0 || len(host.Output) != 0 {
		t.Errorf("output %q", host.Output)
	}
}
