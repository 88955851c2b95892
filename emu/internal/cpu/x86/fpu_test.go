package x86

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
)

func patternsOf(tables ...[]encoding) []*pattern {
	all := slices.Concat(tables...)
	return slices.DeleteFunc(allPatterns(), func(p *pattern) bool {
		return !slices.ContainsFunc(all, func(e encoding) bool { return e.opcode == p.opcode && e.form == p.form })
	})
}

func (tr *trial) is(mnemonics string) bool {
	return slices.Contains(strings.Fields(mnemonics), tr.mnemonic)
}

const transcendentals = "F2XM1 FYL2X FYL2XP1 FPTAN FPATAN FSIN FCOS FSINCOS"

// outOfDomain reports whether the manual leaves an instruction's result open.
func (tr *trial) outOfDomain() bool {
	image := imageOf(&tr.before)
	if tr.is("FSTP1") { // This undocumented alias does not notice an empty stack.
		return image.FTW>>(image.FSW>>fswTOPShift&7)&1 == 0
	}
	x := image.ST[0]
	if tr.is("FSIN FSINCOS") && x.exponent() <= 1 && uint64(image.FCW)&excUnderflow == 0 {
		return true // The last bit decides whether the exponent wraps.
	}
	finite := x.exponent() != maxExponent
	return tr.is("F2XM1") && finite && x.exponent() >= exponentBias || tr.is("FYL2XP1") && !x.isNaN() && x.exponent() >= exponentBias-2
}

// undefinedStatus is the bits of FSW that the manual leaves open, that Intel and AMD document differently, or
// that depend on the last bit of an approximation.
func (tr *trial) undefinedStatus() uint16 {
	switch {
	case tr.is("FSIN FSINCOS FPTAN") && imageOf(&tr.before).ST[0].exponent() <= 1:
		return uint16(fswC1 | excUnderflow | fswES | fswB)
	case tr.is("FNOP FFREE FFREEP FCOMI FCOMIP FUCOMI FUCOMIP " + transcendentals):
		return fswC1
	case tr.is("FPREM FPREM1") && uint64(imageOf(&tr.before).FCW)&excDenormal == 0:
		return fswConditions
	}
	return 0
}

// forgive copies into got what may differ between two correct CPUs.
func (tr *trial) forgive(got, want *sample) {
	g, w := imageOf(got), imageOf(want)
	g.FSW ^= (g.FSW ^ w.FSW) & tr.undefinedStatus()
	switch {
	case tr.is(transcendentals):
		for i := range g.ST {
			if withinOneUnit(g.ST[i], w.ST[i]) {
				g.ST[i] = w.ST[i]
			}
		}
	case tr.is("RCPPS RCPSS RSQRTPS RSQRTSS"):
		for half := range 2 {
			if a, b := g.XMM[tr.reg][half], w.XMM[tr.reg][half]; closeEstimates(a, b) && closeEstimates(a>>32, b>>32) {
				g.XMM[tr.reg][half] = b
			}
		}
	case tr.is("FNSTENV FNSAVE"):
		field := min(tr.operandSize, 4)
		copy(got.Data[tr.operandAt()+3*field:][:4*field], want.Data[tr.operandAt()+3*field:])
	case tr.is("FXSAVE"):
		copy(got.Data[tr.operandAt():][fxFOP:fxMXCSR], want.Data[tr.operandAt()+fxFOP:])
		copy(got.Data[tr.operandAt():][fxMXCSRMask:fxST], want.Data[tr.operandAt()+fxMXCSRMask:])
	}
	g.encode(got.FXSave[:])
}

func withinOneUnit(a, b extended) bool {
	if max(a.exponent(), b.exponent()) == maxExponent || a.isUnsupported() || b.isUnsupported() {
		return false
	}
	unit := scaled(number(1), max(a.exponent(), b.exponent(), 1)-exponentBias-63)
	return a.SignExponent>>15 == b.SignExponent>>15 && withSign(new(big.Float).Sub(a.value(), b.value()), false).Cmp(unit) <= 0
}

// closeEstimates applies the manual's bound on the relative error of RCPSS. Near the least normal number an
// estimate may be flushed.
func closeEstimates(a, b uint64) bool {
	x, y := float64(math.Float32frombits(uint32(a))), float64(math.Float32frombits(uint32(b)))
	return uint32(a) == uint32(b) || math.Abs(x-y) <= 1.5/4096*math.Abs(x) || x*y == 0 && math.Abs(math.Abs(x+y)/0x1p-126-1) < 0.001
}

func fpuDifference(tr *trial, got, want *sample) string {
	var out strings.Builder
	before, g, w := imageOf(&tr.before), imageOf(got), imageOf(want)
	note := func(name string, before, got, want any) {
		if got != want {
			fmt.Fprintf(&out, "\n%s went from %x to %x, want %x", name, before, got, want)
		}
	}
	note("FCW", before.FCW, g.FCW, w.FCW)
	note("FSW", before.FSW, g.FSW, w.FSW)
	note("FTW", before.FTW, g.FTW, w.FTW)
	note("MXCSR", before.MXCSR, g.MXCSR, w.MXCSR)
	for i := range g.ST {
		note(fmt.Sprint("ST", i), before.ST[i], g.ST[i], w.ST[i])
	}
	for n := range g.XMM {
		note(fmt.Sprint("XMM", n), before.XMM[n], g.XMM[n], w.XMM[n])
	}
	return out.String()
}

func (tr *trial) fpuOperands() string {
	image := imageOf(&tr.before)
	text := fmt.Sprintf("% x (%s): FCW %x FSW %x FTW %x MXCSR %x, ", tr.before.Code[:tr.length], tr.form, image.FCW, image.FSW, image.FTW, image.MXCSR)
	if tr.uses("VWU") {
		text += fmt.Sprintf("reg %x rm %x", image.XMM[tr.reg], image.XMM[tr.rm])
	} else {
		text += fmt.Sprintf("ST0 %x ST1 %x ST(i) %x", image.ST[0], image.ST[1], image.ST[tr.rm&7])
	}
	if tr.isMemory {
		text += fmt.Sprintf(" memory % x", tr.before.Data[tr.operandAt():][:16])
	}
	return text
}

func compareFPUWithHost(t *testing.T, seed uint64, of []*pattern, each int) {
	t.Helper()
	g := newGenerator(seed, 8)
	trials := g.trials(of, trialsEach(each))
	trials = slices.DeleteFunc(trials, func(tr trial) bool { return tr.isMemory && uint(tr.operandAt()) > 144 })
	for i := range trials {
		g.addFPUState(&trials[i])
	}
	r, layout, failures, completed := newRig(t), Layout(), map[string]int{}, 0
	for i, want := range askHost(t, trials) {
		tr := &trials[i]
		got := r.runWithFPU(tr.before, &layout)
		if tr.forgive(&got, &want); tr.outOfDomain() {
			continue
		}
		if want.Vector == uint64(vectorDB) {
			completed++
		}
		if diff := difference(&got, &want, 0) + fpuDifference(tr, &got, &want); diff != "" {
			if failures[tr.mnemonic]++; failures[tr.mnemonic] <= 2 {
				t.Errorf("%s%s", tr.fpuOperands(), diff)
			}
		}
	}
	if t.Logf("%d trials, of which %d completed; failures: %v", len(trials), completed, failures); completed < len(trials)*3/4 {
		t.Error("too many trials ended in a fault")
	}
}

func TestSIMDMatchesTheHost(t *testing.T) {
	compareFPUWithHost(t, 6, patternsOf(simdMoveOpcodes, mmxAndXMM(simdIntegerOpcodes), allFloatTypes(simdArithmeticOpcodes), simdFloatOpcodes), 40)
}

func TestX87MatchesTheHost(t *testing.T) {
	compareFPUWithHost(t, 7, patternsOf(x87ArithmeticOpcodes, x87MoveOpcodes, x87ControlOpcodes), 100)
}
