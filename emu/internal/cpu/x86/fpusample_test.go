package x86

import (
	"encoding/binary"
	"math"

	"github.com/hindsight-debugger/hindsight/emu/arch"
)

// An fpuImage is the layout of FXSAVE, as far as the oracle carries it.
type fpuImage struct {
	FCW, FSW, FTW, _ uint16
	_, _             uint64 // AMD keeps the pointers only while an exception is pending
	MXCSR, _         uint32
	ST               [8]extended
	XMM              [16][2]uint64
}

func imageOf(s *sample) (image fpuImage) {
	if _, err := binary.Decode(s.FXSave[:], binary.LittleEndian, &image); err != nil {
		panic(err)
	}
	return image
}

func (image *fpuImage) encode(to []byte) {
	b, err := binary.Append(nil, binary.LittleEndian, image)
	if err != nil {
		panic(err)
	}
	copy(to, b)
}

// runWithFPU is run for a sample whose floating-point state matters. It reads the state as a debugger does.
func (r *rig) runWithFPU(s sample, layout *arch.Layout) sample {
	r.start(&s)
	c, image := r.cpu, imageOf(&s)
	c.setControlWord(uint64(image.FCW))
	c.setStatusWord(uint64(image.FSW))
	c.setMXCSR(uint64(image.MXCSR))
	c.FTW, c.XMM = uint64(image.FTW), image.XMM
	for i, v := range image.ST {
		c.FPR[(mode(c.Mode).top()+i)&7] = v
	}
	c.updateMode()

	s = r.step(s)
	view := arch.State{Layout: layout, Words: r.Words()[:]}
	value := func(name string) uint64 { return view.Value(layout.Register(name)) }
	image = fpuImage{FCW: uint16(value("fctrl")), FSW: uint16(value("fstat")), FTW: uint16(c.FTW), MXCSR: uint32(value("mxcsr")), XMM: c.XMM}
	for i := range image.ST {
		b := view.Bytes(layout.Register("st0") + i)
		image.ST[i] = extended{binary.LittleEndian.Uint64(b), uint64(binary.LittleEndian.Uint16(b[8:]))}
	}
	image.encode(s.FXSave[:])
	return s
}

// exponent favours the ends of a format's range, small numbers, and the limits of narrower formats.
func (g generator) exponent(bits int) uint64 {
	top := 1<<bits - 1
	near := func(e, spread int) uint64 { return uint64(min(max(e+g.IntN(2*spread+1)-spread, 0), top)) }
	switch g.IntN(12) {
	case 0:
		return near(0, 2)
	case 1:
		return near(top, 2)
	case 2:
		return uint64(g.IntN(top))
	case 3:
		limits := []int{-1074, -1022, -149, -126, 15, 31, 59, 63, 127, 1023}
		return near(top/2+limits[g.IntN(len(limits))], 1)
	case 4, 5:
		return near(top/2, 70)
	}
	return near(top/2, 3)
}

// fraction is left-aligned. Short ones make exact results and ties.
func (g generator) fraction() uint64 {
	switch g.IntN(6) {
	case 0:
		return 0
	case 1:
		return math.MaxUint64 << g.IntN(64)
	case 2, 3:
		return g.Uint64() << g.IntN(64)
	}
	return g.Uint64()
}

func (g generator) float(size int) uint64 {
	bits := map[int]int{4: 8, 8: 11}[size]
	return (g.Uint64()<<63 | g.exponent(bits)<<(63-bits) | g.fraction()>>(bits+1)) >> (64 - 8*size)
}

func (g generator) extended() extended {
	e := extended{g.fraction() >> 1, g.exponent(15)}
	if (e.SignExponent != 0) != g.oneIn(30) {
		e.Significand |= integerBit
	}
	e.SignExponent |= g.Uint64() & extendedSign
	return e
}

func (g generator) quadword(kind int) uint64 {
	switch kind {
	case 0:
		return g.float(8)
	case 1:
		return g.float(4)<<32 | g.float(4)
	}
	return g.value()
}

func (g generator) masks() uint64 {
	if g.oneIn(4) {
		return g.Uint64() & excAll
	}
	return excAll
}

func (g generator) fpuImage(kind int) (image fpuImage) {
	image.FCW = uint16(g.Uint64()&0x0f00 | fcwFixed | g.masks())
	image.FSW = uint16(g.Uint64() & (7<<fswTOPShift | fswConditions))
	if g.oneIn(8) {
		image.FSW |= uint16(g.Uint64() & g.Uint64() & (excAll | fswSF))
	}
	if image.FSW&^image.FCW&uint16(excAll) != 0 {
		image.FSW |= fswES | fswB
	}
	top := image.FSW >> fswTOPShift & 7
	if image.FTW = 0xff &^ (1 << ((top + 7) & 7)); g.oneIn(8) {
		image.FTW = uint16(g.IntN(256))
	}
	for i := range image.ST {
		image.ST[i] = g.extended()
	}
	image.MXCSR = uint32(g.masks() << mxcsrMaskShift)
	if g.oneIn(2) {
		image.MXCSR |= g.Uint32() & mxcsrWritable &^ uint32(excAll<<mxcsrMaskShift)
	}
	for n := range image.XMM {
		image.XMM[n] = [2]uint64{g.quadword(kind), g.quadword(kind)}
	}
	return image
}

// operandAt is the index in the sample's data of the memory operand.
func (tr *trial) operandAt() int {
	a, s := tr.address, &tr.before
	at := a.displacement
	if a.base == ripRelative {
		at += s.RIP + uint64(tr.length)
	} else if a.base >= 0 {
		at += s.GPR[a.base]
	}
	if a.index >= 0 {
		at += s.GPR[a.index] << a.scale
	}
	return int(at&mask(tr.addressSize) + s.Base - dataAt)
}

// addFPUState gives a trial random registers, and an operand that suits its instruction.
func (g generator) addFPUState(tr *trial) {
	kind := g.IntN(3)
	image := g.fpuImage(kind)
	if tr.mnemonic[0] != 'F' && g.oneIn(2) {
		for i := range image.ST {
			image.ST[i].Significand = g.value()
		}
	}
	image.encode(tr.before.FXSave[:])
	if tr.mnemonic == "MASKMOVQ" || tr.mnemonic == "MASKMOVDQU" {
		tr.before.GPR[rdi] = g.pointer(&tr.before)
	}
	if !tr.isMemory {
		return
	}
	operand, le := tr.before.Data[tr.operandAt():], binary.LittleEndian
	le.PutUint64(operand, g.quadword(kind))
	le.PutUint64(operand[8:], g.quadword(kind))
	switch other := g.fpuImage(kind); tr.form {
	case "FLD Mt":
		le.PutUint64(operand, other.ST[0].Significand)
		le.PutUint64(operand[8:], other.ST[0].SignExponent)
	case "FBLD Mt":
		for i := range 9 {
			operand[i] = byte(g.IntN(10)<<4|g.IntN(10)) * byte(min(kind, 1))
		}
	case "LDMXCSR Md":
		le.PutUint32(operand, other.MXCSR|uint32(kind/2)<<20)
	case "FXRSTOR M":
		other.encode(operand)
	}
}
