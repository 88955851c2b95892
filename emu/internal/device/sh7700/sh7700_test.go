package sh7700

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

// At this clock, P/4 ticks once a microsecond.
const testHz = 4_000_000

// newINTC gives every on-chip source level 1.
func newINTC() (*devicetest.Host, *INTC) {
	host := devicetest.New()
	intc := NewINTC(host)
	for n := range intc.ipr {
		intc.ipr[n] = 0x1111
	}
	return host, intc
}

func expect(t *testing.T, d device.Device, offset, want uint64) {
	t.Helper()
	if got := d.Read(offset, 4); got != want {
		t.Errorf("offset %#x reads %#x, want %#x", offset, got, want)
	}
}

// expectRequest takes 0 for no request.
func expectRequest(t *testing.T, intc *INTC, want uint32) {
	t.Helper()
	var code uint32
	if intc.Level() > 0 {
		_, code = intc.Accept()
	}
	if code != want {
		t.Errorf("the request is %#x, want %#x", code, want)
	}
}

func TestTimerReloadsAfterZero(t *testing.T) {
	host, intc := newINTC()
	tmu := NewTMU(host, testHz, intc)
	const channel2 = regChannel0 + 2*channelSize
	tmu.Write(channel2+regTCOR, 4, 9)
	tmu.Write(channel2+regTCNT, 4, 2)
	tmu.Write(channel2+regTCR, 2, tcrUNIE|1)
	host.Advance(100 * device.Microsecond)
	tmu.Write(regTSTR, 1, 4)

	host.Advance(11 * device.Microsecond)
	expect(t, tmu, channel2+regTCNT, 0)
	expectRequest(t, intc, 0)
	host.Advance(device.Microsecond)
	expectRequest(t, intc, 0x440)
	host.Advance((5*10 + 3) * 4 * device.Microsecond)
	expect(t, tmu, channel2+regTCNT, 6)
	expect(t, tmu, regChannel0+regTCNT, 0xffffffff)

	tmu.Write(channel2+regTCR, 2, tcrUNF|tcrUNIE|1)
	expectRequest(t, intc, 0x440)
	tmu.Write(channel2+regTCR, 2, tcrUNIE|1)
	expectRequest(t, intc, 0)
}

func TestIRQPinsAreSensedAsICR1Says(t *testing.T) {
	_, intc := newINTC()
	registers, irq1 := intc.Extension(), intc.Line(IRQ1)
	irq1(true)
	irq1(false)
	expect(t, registers, regIRR0, 2)
	expectRequest(t, intc, 0x620)
	expect(t, registers, regINTEVT2, 0x620)
	registers.Write(regIRR0, 1, 0xfd)
	expectRequest(t, intc, 0)

	registers.Write(regICR1, 2, 2<<2)
	irq1(true)
	intc.Line(IRL(2))(true)
	expectRequest(t, intc, 0x3a0)
	intc.Line(IRL(2))(false)
	expectRequest(t, intc, 0x620)
	irq1(false)
	expectRequest(t, intc, 0)
}

func TestSCIKeepsAByteUntilRDRFIsCleared(t *testing.T) {
	host, intc := newINTC()
	sci := NewSCI(host, intc)
	host.Type("ab")
	sci.Write(regSCSSR, 1, 0)
	sci.Write(regSCSCR, 1, scscrRIE|scscrRE)
	for _, b := range "ab" {
		expectRequest(t, intc, 0x500)
		expect(t, sci, regSCSSR, 0xc4)
		expect(t, sci, regSCRDR, uint64(b))
		expect(t, sci, regSCRDR, uint64(b))
		sci.Write(regSCSSR, 1, 0xbe)
	}
	expect(t, sci, regSCSSR, 0x84)
	sci.Write(regSCSCR, 1, scscrTIE)
	expectRequest(t, intc, 0x520)
	if sci.Write(regSCTDR, 1, 'c'); string(host.Output) != "c" {
		t.Errorf("sent %q", host.Output)
	}
}

func TestSCIFCountsUpToItsTrigger(t *testing.T) {
	host, intc := newINTC()
	scif := NewIrDA(host, intc)
	host.Type("abcde")
	scif.Write(regSCFCR, 1, scfcrRFRST)
	scif.Write(regSCFCR, 1, 1<<scfcrRTRGShift)
	scif.Write(regSCSCR, 1, scscrRIE|scscrRE)
	for i, status := range []uint64{0x62, 0x62, 0x61, 0x61, 0x61} {
		expectRequest(t, intc, 0x8a0)
		expect(t, scif, regSCSSR, status)
		expect(t, scif, regSCRDR, uint64('a'+i))
	}
	expectRequest(t, intc, 0)

	scif.Write(regSCFCR, 1, scfcrLOOP)
	scif.Write(regSCTDR, 1, 'x')
	expect(t, scif, regSCFDR, 1)
	expect(t, scif, regSCRDR, 'x')
	if len(host.Output) != 0 {
		t.Errorf("loopback sent %q", host.Output)
	}
}

func TestWatchdogInterruptsOrResets(t *testing.T) {
	host, intc := newINTC()
	wdt := NewWDT(host, testHz, intc)
	wdt.Write(regWTCSR, 2, wtcsrTME)
	expect(t, wdt, regWTCSR, 0)
	wdt.Write(regWTCSR, 2, 0xa500|wtcsrTME|1)
	host.Advance(259 * device.Microsecond)
	expectRequest(t, intc, 0x560)
	expect(t, wdt, regWTCNT, 3)

	wdt.Write(regWTCSR, 2, 0xa500|wtcsrTME|wtcsrWTIT|1)
	expectRequest(t, intc, 0)
	for range 3 {
		wdt.Write(regWTCNT, 2, 0x5a00)
		host.Advance(255 * device.Microsecond)
	}
	early := host.ResetCause
	if host.Advance(device.Microsecond); early != "" || host.ResetCause == "" {
		t.Errorf("the cause of reset is %q while fed, then %q", early, host.ResetCause)
	}
}

func TestRefreshesAreCounted(t *testing.T) {
	host, intc := newINTC()
	refresh := NewRefresh(host, testHz, intc)
	host.Advance(3 * device.Millisecond)
	expect(t, refresh, regRFCR, 200)

	refresh.Write(regRFCR, 2, 0xa400)
	refresh.Write(regRTCOR, 2, 0xa500|10)
	refresh.Write(regRTCSR, 2, 0xa500|rtcsrCMIE|1<<rtcsrCKSShift)
	host.Advance(9 * device.Microsecond)
	expectRequest(t, intc, 0)
	host.Advance(28 * device.Microsecond)
	expectRequest(t, intc, 0x580)
	expect(t, refresh, regRFCR, 3)
	expect(t, refresh, regRTCNT, 7)
}

func TestCacheArraysWrapAtTheCacheSize(t *testing.T) {
	for size, alias := range map[uint64]uint64{8 << 10: 0x0c000401, 16 << 10: 0} {
		cache := NewCache(devicetest.New(), size)
		cache.Arrays().Write(0x10, 4, 0x0c000401)
		expect(t, cache.Arrays(), 0x2010, alias)
		cache.Write(0, 4, ccrCF|3)
		expect(t, cache, 0, 3)
		expect(t, cache.Arrays(), 0x10, 0x0c000400)
	}
}
