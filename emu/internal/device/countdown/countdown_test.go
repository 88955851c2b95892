package countdown

import (
	"math/rand/v2"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

func TestAdvanceEqualsSingleTicks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		c := Counter{Value: rng.Uint32N(6), Reload: rng.Uint32N(6), Hz: 1_000_000}
		start, ticks := c, rng.IntN(20)
		value, expired := c.Value, false
		for range ticks {
			if value == 0 {
				value = c.Reload
			} else if value--; value == 0 {
				expired = true
			}
		}
		if got := c.Advance(device.Time(ticks) * device.Microsecond); got != expired || c.Value != value {
			t.Fatalf("%+v after %d ticks: value %d, expired %v; want %d, %v", start, ticks, c.Value, got, value, expired)
		}
	}
}
