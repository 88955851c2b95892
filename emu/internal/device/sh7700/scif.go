package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	regSCFCR = 0xc
	regSCFDR = 0xe

	scifDR   = 1 << 0
	scifRDF  = 1 << 1
	scifTDFE = 1 << 5
	scifTEND = 1 << 6

	scfcrLOOP      = 1 << 0
	scfcrRFRST     = 1 << 1
	scfcrRTRGShift = 6

	fifoDepth = 16
)

var receiveTriggers = [4]uint8{1, 4, 8, 14}

type scifState struct {
	scsmr, scbrr, scscr, scfcr uint8
	fifo                       [fifoDepth]byte
	count                      uint8
}

// SCIF is a serial channel with FIFOs: channel 2, or channel 1, which can also drive an IrDA
// transceiver. Like the SCI it sends at once, and works by polling even while disabled.
type SCIF struct {
	scifState
	port     device.Port
	rxi, txi device.Line
}

// NewSCIF connects channel 2 to the console.
func NewSCIF(host device.Host, intc *INTC) *SCIF {
	return newSCIF(host, intc.Line(RXI2), intc.Line(TXI2))
}

// NewIrDA connects channel 1 to the console.
func NewIrDA(host device.Host, intc *INTC) *SCIF {
	return newSCIF(host, intc.Line(RXI1), intc.Line(TXI1))
}

func newSCIF(host device.Host, rxi, txi device.Line) *SCIF {
	s := &SCIF{scifState: scifState{scbrr: 0xff}, rxi: rxi, txi: txi}
	device.Keep(host.States(), "sh7700 scif", &s.scifState)
	s.port = host.Console(s.update)
	return s
}

func (s *SCIF) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regSCSMR:
		return uint64(s.scsmr)
	case regSCBRR:
		return uint64(s.scbrr)
	case regSCSCR:
		return uint64(s.scscr)
	case regSCSSR:
		n := s.received()
		return scifTDFE | scifTEND | flag(n >= s.trigger(), scifRDF) | flag(n > 0 && n < s.trigger(), scifDR)
	case regSCRDR:
		return uint64(s.receive())
	case regSCFCR:
		return uint64(s.scfcr)
	case regSCFDR:
		return uint64(s.received())
	}
	return 0
}

// Write ignores SCSSR: each of its flags comes straight back while its condition holds.
func (s *SCIF) Write(offset uint64, _ int, value uint64) {
	switch b := uint8(value); offset {
	case regSCSMR:
		s.scsmr = b
	case regSCBRR:
		s.scbrr = b
	case regSCSCR:
		s.scscr = b
	case regSCTDR:
		s.send(b)
	case regSCFCR:
		s.scfcr = b
		if b&scfcrRFRST != 0 {
			s.count = 0
		}
	}
	s.update()
}

func (s *SCIF) trigger() uint8 { return receiveTriggers[s.scfcr>>scfcrRTRGShift] }

func (s *SCIF) inputWaits() bool { return s.scfcr&(scfcrLOOP|scfcrRFRST) == 0 && s.port.Ready() }

// received counts the console's next byte as being in the FIFO. Earlier ones are really moved there
// only to find out whether the trigger is reached, so at the usual trigger a reset loses no input.
func (s *SCIF) received() uint8 {
	for s.count+1 < s.trigger() && s.inputWaits() {
		s.push(s.port.Read())
	}
	if s.count < fifoDepth && s.inputWaits() {
		return s.count + 1
	}
	return s.count
}

func (s *SCIF) push(b byte) {
	if s.count < fifoDepth {
		s.fifo[s.count] = b
		s.count++
	}
}

func (s *SCIF) send(b byte) {
	if s.scfcr&scfcrLOOP != 0 {
		s.push(b)
	} else {
		s.port.Write(b)
	}
}

func (s *SCIF) receive() (b byte) {
	switch {
	case s.count > 0:
		b = s.fifo[0]
		copy(s.fifo[:], s.fifo[1:])
		s.count--
	case s.inputWaits():
		b = s.port.Read()
	}
	s.update()
	return b
}

func (s *SCIF) update() {
	listening := s.scscr&(scscrRIE|scscrRE) == scscrRIE|scscrRE
	s.port.Listen(listening)
	s.rxi(listening && s.received() > 0)
	s.txi(s.scscr&scscrTIE != 0)
}
