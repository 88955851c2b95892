package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The FPSCR is spread over three words of the state, so that arithmetic uses
// them as they are. FPEnv is an ir.FloatEnv. FPFlags has N, Z, C and V where an
// ir flags word has them, but with C the right way up. QC is 0 or 1.
//
// Len and Stride read as zero: these cores have no short vectors.

// The FPSCR's bits.
const (
	fpscrIOC   = 0
	fpscrDZC   = 1 // then OFC, UFC and IXC
	fpscrIDC   = 7
	fpscrRMode = 22 // 1 is up and 2 is down, the opposite of a FloatEnv
	fpscrFZ    = 24
	fpscrDN    = 25
	fpscrAHP   = 26
	fpscrQC    = 27
	fpscrV     = 28
	fpscrC     = 29
	fpscrZ     = 30
	fpscrN     = 31
)

var fpscrWords = [...]int{wordFPEnv, wordFPFlags, wordQC}

// fpscrBits says which bits of those words each bit of the FPSCR stands for.
var fpscrBits = [...]struct {
	bit, word int
	mask      uint64
}{
	{fpscrIOC, wordFPEnv, uint64(ir.FloatInvalid)},
	{fpscrDZC, wordFPEnv, uint64(ir.FloatDivideByZero)},
	{fpscrDZC + 1, wordFPEnv, uint64(ir.FloatOverflow)},
	{fpscrDZC + 2, wordFPEnv, uint64(ir.FloatUnderflow)},
	{fpscrDZC + 3, wordFPEnv, uint64(ir.FloatInexact)},
	{fpscrIDC, wordFPEnv, uint64(ir.FloatDenormal)},
	{fpscrRMode, wordFPEnv, uint64(ir.FloatRoundUp)},
	{fpscrRMode + 1, wordFPEnv, uint64(ir.FloatRoundDown)},
	{fpscrFZ, wordFPEnv, uint64(ir.FloatFlushInputs | ir.FloatFlushOutputs)},
	{fpscrDN, wordFPEnv, uint64(ir.FloatDefaultNaN)},
	{fpscrAHP, wordFPEnv, uint64(ir.FloatAltHalf)},
	{fpscrQC, wordQC, 1},
	{fpscrV, wordFPFlags, ir.FlagOverflow},
	{fpscrC, wordFPFlags, ir.FlagCarry},
	{fpscrZ, wordFPFlags, ir.FlagZero},
	{fpscrN, wordFPFlags, ir.FlagSign},
}

func (s *state) fpscr() uint32 {
	var v uint32
	for _, f := range fpscrBits {
		v |= bit(s.words()[f.word]&f.mask != 0, 1<<f.bit)
	}
	return v
}

func (s *state) setFPSCR(v uint32) {
	s.FPEnv, s.FPFlags, s.QC = 0, 0, 0
	for _, f := range fpscrBits {
		s.words()[f.word] |= uint64(v>>f.bit&1) * f.mask
	}
}

// fpscrValue composes the FPSCR in the IR.
func fpscrValue(b *ir.Builder) ir.Value {
	v := b.Const(4, 0)
	for _, f := range fpscrBits {
		v = b.Get(f.word, 4).AndK(f.mask).Select(v.K(1<<f.bit), v.K(0)).Or(v)
	}
	return v
}

// setFPSCR is its counterpart for VMSR.
func (t *translator) setFPSCR(v ir.Value) {
	for _, word := range fpscrWords {
		bits := t.k(0)
		for _, f := range fpscrBits {
			if f.word == word {
				bits = v.AndK(1<<f.bit).Select(v.K(f.mask), v.K(0)).Or(bits)
			}
		}
		t.put(word, bits)
	}
}
