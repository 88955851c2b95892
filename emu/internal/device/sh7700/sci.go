package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// The registers of the SCI. The SCIF has the same ones, with FIFOs behind the two for data.
const (
	regSCSMR = 0x0
	regSCBRR = 0x2
	regSCSCR = 0x4
	regSCTDR = 0x6
	regSCSSR = 0x8
	regSCRDR = 0xa

	scscrTEIE = 1 << 2
	scscrRE   = 1 << 4
	scscrRIE  = 1 << 6
	scscrTIE  = 1 << 7

	scssrMPBT = 1 << 0
	scssrTEND = 1 << 2
	scssrRDRF = 1 << 6
	scssrTDRE = 1 << 7
)

type sciState struct {
	scsmr, scbrr, scscr, sctdr, scrdr, mpbt uint8
	// taken says that the guest has read SCRDR and not yet cleared RDRF.
	taken bool
}

// SCI is serial channel 0. It sends at once, whatever the baud rate, and works by polling even
// while disabled, because firmware relies on the ROM stub having enabled it.
type SCI struct {
	sciState
	port          device.Port
	rxi, txi, tei device.Line
}

// NewSCI connects the SCI to the console.
func NewSCI(host device.Host, intc *INTC) *SCI {
	s := &SCI{
		sciState: sciState{scbrr: 0xff, sctdr: 0xff},
		rxi:      intc.Line(RXI0),
		txi:      intc.Line(TXI0),
		tei:      intc.Line(TEI0),
	}
	device.Keep(host.States(), "sh7700 sci", &s.sciState)
	s.port = host.Console(s.update)
	return s
}

func (s *SCI) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regSCSMR:
		return uint64(s.scsmr)
	case regSCBRR:
		return uint64(s.scbrr)
	case regSCSCR:
		return uint64(s.scscr)
	case regSCTDR:
		return uint64(s.sctdr)
	case regSCSSR:
		return scssrTDRE | scssrTEND | flag(s.full(), scssrRDRF) | uint64(s.mpbt)
	case regSCRDR:
		if !s.taken && s.port.Ready() {
			s.scrdr, s.taken = s.port.Read(), true
		}
		return uint64(s.scrdr)
	}
	return 0
}

func (s *SCI) Write(offset uint64, _ int, value uint64) {
	switch b := uint8(value); offset {
	case regSCSMR:
		s.scsmr = b
	case regSCBRR:
		s.scbrr = b
	case regSCSCR:
		s.scscr = b
	case regSCTDR:
		s.sctdr = b
		s.port.Write(b)
	case regSCSSR:
		s.taken = s.taken && b&scssrRDRF != 0
		s.mpbt = b & scssrMPBT
	}
	s.update()
}

func (s *SCI) full() bool { return s.taken || s.port.Ready() }

func (s *SCI) update() {
	listening := s.scscr&(scscrRIE|scscrRE) == scscrRIE|scscrRE
	s.port.Listen(listening)
	s.rxi(listening && s.full())
	s.txi(s.scscr&scscrTIE != 0)
	s.tei(s.scscr&scscrTEIE != 0)
}
