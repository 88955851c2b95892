package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	regWTCNT = 0x0
	regWTCSR = 0x2

	// A write counts only if it is a word with the register's key in its upper byte.
	wtcntKey = 0x5a
	wtcsrKey = 0xa5

	wtcsrCKS  = 7
	wtcsrIOVF = 1 << 3
	wtcsrWOVF = 1 << 4
	wtcsrRSTS = 1 << 5
	wtcsrWTIT = 1 << 6 // a watchdog, not an interval timer
	wtcsrTME  = 1 << 7

	wtcntPeriod = 256
)

var wdtDivisors = [8]uint64{1, 4, 16, 32, 64, 256, 1024, 4096}

type wdtState struct {
	wtcnt, wtcsr uint64
	updated      device.Time
}

// WDT is an 8-bit counter whose overflow either interrupts or resets the chip.
type WDT struct {
	wdtState
	host     device.Host
	hz       uint64
	overflow *device.Timer
	iti      device.Line
}

// NewWDT makes a watchdog whose peripheral clock runs at hz.
func NewWDT(host device.Host, hz uint64, intc *INTC) *WDT {
	w := &WDT{host: host, hz: hz, iti: intc.Line(ITI)}
	device.Keep(host.States(), "sh7700 wdt", &w.wdtState)
	w.overflow = host.Clock().NewTimer(func() {
		w.catchUp()
		w.schedule()
	})
	return w
}

func (w *WDT) Read(offset uint64, _ int) uint64 {
	w.catchUp()
	switch offset {
	case regWTCNT:
		return w.wtcnt
	case regWTCSR:
		return w.wtcsr
	}
	return 0
}

func (w *WDT) Write(offset uint64, size int, value uint64) {
	w.catchUp()
	switch key := value >> 8; {
	case size == 2 && offset == regWTCNT && key == wtcntKey:
		w.wtcnt = value & 0xff
	case size == 2 && offset == regWTCSR && key == wtcsrKey:
		w.wtcsr = writeFlags(w.wtcsr, value, wtcsrIOVF|wtcsrWOVF, wtcsrTME|wtcsrWTIT|wtcsrRSTS|wtcsrCKS)
	}
	w.schedule()
}

func (w *WDT) source() prescaler {
	return prescaler{flag(w.wtcsr&wtcsrTME != 0, w.hz), wdtDivisors[w.wtcsr&wtcsrCKS]}
}

func (w *WDT) catchUp() {
	now := w.host.Clock().Now()
	count := w.wtcnt + w.source().between(w.updated, now)
	w.wtcnt, w.updated = count%wtcntPeriod, now
	switch {
	case count < wtcntPeriod:
	case w.wtcsr&wtcsrWTIT != 0:
		w.wtcsr |= wtcsrWOVF
		w.host.Reset("the watchdog expired")
	default:
		w.wtcsr |= wtcsrIOVF
	}
}

func (w *WDT) schedule() {
	w.iti(w.wtcsr&wtcsrIOVF != 0)
	if w.wtcsr&(wtcsrWTIT|wtcsrIOVF) == wtcsrIOVF {
		w.overflow.Stop()
	} else {
		w.overflow.Set(w.source().after(w.updated, wtcntPeriod-w.wtcnt))
	}
}
