package acpipm

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestTimerCountsWrapsAndInterrupts(t *testing.T) {
	host, sci := devicetest.New(), false
	p := New(host, func(high bool) { sci = high })
	p.Write(SMICommand, 1, EnableACPI)
	p.Write(enable, 2, 1)
	check := func(timer, status uint64) {
		t.Helper()
		if p.Read(Timer, 4) != timer || p.Read(Event, 2) != status || sci != (status != 0) {
			t.Errorf("timer %d, status %#x, SCI %v", p.Read(Timer, 4), p.Read(Event, 2), sci)
		}
	}
	host.Advance(device.Second)
	check(3579545, 0)
	host.Advance(4 * device.Second)
	check(5*3579545-1<<24, 1)
	p.Write(Event, 2, 0xffff)
	check(5*3579545-1<<24, 0)
}

func TestOnlySoftOffExits(t *testing.T) {
	for value, exits := range map[uint64]bool{0x2000: true, 0x2001: true, 0x0001: false, 0x2400: false} {
		host := devicetest.New()
		New(host, func(bool) {}).Write(Control, 2, value)
		if host.Exited != exits {
			t.Errorf("PM1_CNT %#x: exited %v", value, host.Exited)
		}
	}
}
