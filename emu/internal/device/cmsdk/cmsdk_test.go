package cmsdk

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

const megahertz = 1_000_000

func wire(level *bool) device.Line { return func(high bool) { *level = high } }

func TestUARTInterruptsOnceForEachByte(t *testing.T) {
	host := devicetest.New()
	var rx, tx bool
	u := NewUART(host, wire(&rx), wire(&tx))
	u.Write(uartCTRL, 4, ctrlTXEnable|ctrlRXEnable|ctrlRXInterrupt)
	host.Type("abc")
	for rx {
		u.Write(uartDATA, 4, u.Read(uartDATA, 4))
		u.Write(uartINT, 4, intRX)
		host.Advance(device.Millisecond)
	}
	if string(host.Output) != "abc" || tx || !host.Listening {
		t.Errorf("echoed %q, transmit interrupt %v, listening %v", host.Output, tx, host.Listening)
	}
}

// rises reports the microsecond in which a line next goes high.
func rises(host *devicetest.Host, line *bool) int {
	for us := 1; us < 100_000; us++ {
		if host.Advance(device.Microsecond); *line {
			return us
		}
	}
	return 0
}

func TestTimerPeriod(t *testing.T) {
	host := devicetest.New()
	var irq bool
	timer := NewTimer(host, megahertz, wire(&irq))
	timer.Write(timerRELOAD, 4, 99)
	timer.Write(timerCTRL, 4, timerEnable|timerInterrupt)
	for _, want := range []int{99, 100, 100} {
		if got := rises(host, &irq); got != want {
			t.Errorf("interrupt after %d us, want %d", got, want)
		}
		timer.Write(timerINT, 4, 1)
	}
}

func TestDualTimerOneShotWithPrescaler(t *testing.T) {
	host := devicetest.New()
	var irq bool
	timer := NewDualTimer(host, megahertz, wire(&irq))
	timer.Write(dualStride+dualLOAD, 4, 10)
	timer.Write(dualStride+dualCONTROL, 4, dualEnable|dualInterrupt|dualOneShot|1<<dualPrescaleShift)
	for _, want := range []int{160, 0} {
		if got := rises(host, &irq); got != want {
			t.Errorf("interrupt after %d us, want %d", got, want)
		}
		timer.Write(dualStride+dualINTCLR, 4, 1)
	}
}

func TestWatchdogWarnsAndThenResets(t *testing.T) {
	host := devicetest.New()
	var nmi bool
	dog := NewWatchdog(host, megahertz, wire(&nmi))
	dog.Write(wdogLOAD, 4, 50)
	dog.Write(wdogCONTROL, 4, wdogINTEN|wdogRESEN)
	dog.Write(wdogLOCK, 4, 0)
	dog.Write(wdogCONTROL, 4, 0)
	if got := rises(host, &nmi); got != 50 || host.ResetCause != "" {
		t.Errorf("warning after %d us, reset %q", got, host.ResetCause)
	}
	if host.Advance(51 * device.Microsecond); host.ResetCause == "" {
		t.Error("no reset")
	}
}
