package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	regRTCSR = 0x0
	regRTCNT = 0x2
	regRTCOR = 0x4
	regRFCR  = 0x6

	// A write counts only if it is a word with the key in its upper bits.
	refreshKey = 0xa5
	rfcrKey    = 0xa400
	rfcrMask   = 0x3ff

	rtcsrLMTS     = 1 << 0
	rtcsrOVIE     = 1 << 1
	rtcsrOVF      = 1 << 2
	rtcsrCKSShift = 3
	rtcsrCKS      = 7 << rtcsrCKSShift
	rtcsrCMIE     = 1 << 6
	rtcsrCMF      = 1 << 7

	rtcntPeriod = 256

	// bootRefreshHz is one refresh in 15 µs.
	bootRefreshHz = 66_667
)

var refreshDivisors = [8]uint64{0, 4, 16, 64, 256, 1024, 2048, 4096}

type refreshState struct {
	rtcsr, rtcnt, rtcor, rfcr uint64
	updated                   device.Time
}

// Refresh is the bus controller's DRAM refresh timer. Start-up code waits for RFCR to count
// refreshes, often trusting a boot loader to have started the timer, so while no clock is chosen
// RFCR counts at the usual rate.
type Refresh struct {
	refreshState
	hz         uint64
	clock      *device.Clock
	match      *device.Timer
	rcmi, rovi device.Line
}

// NewRefresh makes a refresh timer whose bus clock runs at hz.
func NewRefresh(host device.Host, hz uint64, intc *INTC) *Refresh {
	r := &Refresh{hz: hz, clock: host.Clock(), rcmi: intc.Line(RCMI), rovi: intc.Line(ROVI)}
	device.Keep(host.States(), "sh7700 refresh", &r.refreshState)
	r.match = r.clock.NewTimer(func() {
		r.catchUp()
		r.schedule()
	})
	return r
}

func (r *Refresh) Read(offset uint64, _ int) uint64 {
	r.catchUp()
	switch offset {
	case regRTCSR:
		return r.rtcsr
	case regRTCNT:
		return r.rtcnt
	case regRTCOR:
		return r.rtcor
	case regRFCR:
		return r.rfcr
	}
	return 0
}

func (r *Refresh) Write(offset uint64, _ int, value uint64) {
	r.catchUp()
	switch keyed := value>>8 == refreshKey; {
	case offset == regRTCSR && keyed:
		r.rtcsr = writeFlags(r.rtcsr, value, rtcsrCMF|rtcsrOVF, rtcsrCMIE|rtcsrCKS|rtcsrOVIE|rtcsrLMTS)
	case offset == regRTCNT && keyed:
		r.rtcnt = value & 0xff
	case offset == regRTCOR && keyed:
		r.rtcor = value & 0xff
	case offset == regRFCR && value&^rfcrMask == rfcrKey:
		r.rfcr = value & rfcrMask
	}
	r.schedule()
}

func (r *Refresh) source() prescaler {
	return prescaler{r.hz, refreshDivisors[r.rtcsr&rtcsrCKS>>rtcsrCKSShift]}
}

// ticksFrom is how long the counter takes from count to its next match with RTCOR, which clears it.
func (r *Refresh) ticksFrom(count uint64) uint64 { return (r.rtcor-count-1)%rtcntPeriod + 1 }

func (r *Refresh) catchUp() {
	from, now := r.updated, r.clock.Now()
	r.updated = now
	if r.source().stopped() {
		r.rfcr = (r.rfcr + prescaler{bootRefreshHz, 1}.between(from, now)) & rfcrMask
		return
	}
	ticks, first := r.source().between(from, now), r.ticksFrom(r.rtcnt)
	if ticks < first {
		r.rtcnt = (r.rtcnt + ticks) % rtcntPeriod
		return
	}
	r.rtcnt = (ticks - first) % r.ticksFrom(0)
	r.rfcr += 1 + (ticks-first)/r.ticksFrom(0)
	limit := uint64(rfcrMask+1) >> (r.rtcsr & rtcsrLMTS)
	r.rtcsr |= rtcsrCMF | flag(r.rfcr >= limit, rtcsrOVF)
	r.rfcr %= limit
}

func (r *Refresh) schedule() {
	compare, overflow := r.rtcsr&(rtcsrCMIE|rtcsrCMF), r.rtcsr&(rtcsrOVIE|rtcsrOVF)
	r.rcmi(compare == rtcsrCMIE|rtcsrCMF)
	r.rovi(overflow == rtcsrOVIE|rtcsrOVF)
	if compare == rtcsrCMIE || overflow == rtcsrOVIE {
		r.match.Set(r.source().after(r.updated, r.ticksFrom(r.rtcnt)))
	} else {
		r.match.Stop()
	}
}
