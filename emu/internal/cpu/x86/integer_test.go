package x86

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// integerPatterns are the instructions that behave alike in every ring.
func integerPatterns() []*pattern {
	tables := slices.Concat(arithmeticOpcodes, bitOpcodes, moveOpcodes, branchOpcodes)
	return slices.DeleteFunc(allPatterns(), func(p *pattern) bool {
		// The oracles' trap flag would show in PUSHF.
		return p.mnemonic == "PUSHF" || !slices.ContainsFunc(tables, func(e encoding) bool {
			return e.opcode == p.opcode && e.form == p.form
		})
	})
}

// trialsEach is how many times each pattern is tried.
func trialsEach(quick int) int {
	if os.Getenv("HINDSIGHT_LONG") != "" {
		return 15 * quick
	}
	return quick
}

// shiftCount is the count of a shift or rotation, as the CPU masks it.
func (tr *trial) shiftCount() int {
	count := tr.immediate
	switch tr.operands[len(tr.operands)-1].method {
	case methodOne:
		count = 1
	case methodRegister:
		count = tr.before.GPR[rcx]
	}
	return int(count) & (8*max(tr.size(tr.operands[0]), 4) - 1)
}

// undefinedFlags are those that the manual leaves open after an instruction.
func (tr *trial) undefinedFlags() uint64 {
	switch tr.mnemonic {
	case "AND", "OR", "XOR", "TEST":
		return flagAF
	case "MUL", "IMUL":
		return flagSF | flagZF | flagAF | flagPF
	case "DIV", "IDIV":
		return statusFlags
	case "BT", "BTS", "BTR", "BTC":
		return statusFlags &^ (flagCF | flagZF)
	case "BSF", "BSR":
		return statusFlags &^ flagZF
	case "DAA", "DAS":
		return flagOF
	case "AAA", "AAS":
		return statusFlags &^ (flagCF | flagAF)
	case "AAM", "AAD":
		return flagOF | flagAF | flagCF
	case "ROL", "ROR", "RCL", "RCR", "SHL", "SHR", "SAR", "SHLD", "SHRD":
		return tr.undefinedByShift()
	}
	return 0
}

func (tr *trial) undefinedByShift() (flags uint64) {
	count := tr.shiftCount()
	if count > 1 {
		flags |= flagOF
	}
	if count > 0 && tr.mnemonic[0] == 'S' {
		flags |= flagAF
	}
	if count >= 8*tr.size(tr.operands[0]) && (tr.mnemonic == "SHL" || tr.mnemonic == "SHR") {
		flags |= flagCF
	}
	return flags
}

// undefinedResult reports whether the manual leaves open what an instruction computes.
func (tr *trial) undefinedResult() bool {
	switch tr.mnemonic {
	case "SHLD", "SHRD":
		return tr.operandSize == 2 && tr.shiftCount() > 16
	case "BSWAP":
		return tr.operandSize == 2
	}
	return false
}

// difference describes how the integer state or the memory of two samples differs.
func difference(got, want *sample, ignoredFlags uint64) string {
	var out strings.Builder
	note := func(name string, got, want uint64) {
		if got != want {
			fmt.Fprintf(&out, "\n%s is %#x, want %#x", name, got, want)
		}
	}
	note("the vector", got.Vector, want.Vector)
	note("rip", got.RIP, want.RIP)
	note("rflags", got.RFLAGS&^(ignoredFlags|flagRF), want.RFLAGS&^(ignoredFlags|flagRF))
	if got.GPR != want.GPR || got.Data != want.Data {
		for n := range got.GPR {
			note(fmt.Sprint("register ", n), got.GPR[n], want.GPR[n])
		}
		for i := range got.Data {
			note(fmt.Sprintf("byte %#x", dataAt+i), uint64(got.Data[i]), uint64(want.Data[i]))
		}
	}
	return out.String()
}

func compareIntegers(t *testing.T, trials []trial, answers []sample) {
	t.Helper()
	r, failed, completed := newRig(t), map[string]bool{}, 0
	for i := range trials {
		tr, want := &trials[i], &answers[i]
		got := r.run(tr.before)
		// The host refuses such a jump; we refuse the fetch after it.
		if tr.undefinedResult() || !canonical(got.RIP) && want.Vector == uint64(vectorGP) {
			continue
		}
		if want.Vector == uint64(vectorDB) {
			completed++
		}
		if diff := difference(&got, want, tr.undefinedFlags()); diff != "" && !failed[tr.mnemonic] {
			failed[tr.mnemonic] = true
			t.Errorf("%v%s", tr, diff)
		}
	}
	if t.Logf("%d trials, of which %d completed", len(trials), completed); completed < len(trials)*9/10 {
		t.Error("too many trials ended in a fault")
	}
}

func TestIntegersMatchTheHost(t *testing.T) {
	trials := newGenerator(3, 8).trials(integerPatterns(), trialsEach(100))
	compareIntegers(t, trials, askHost(t, trials))
}

// qemuErrs knows where QEMU 7.2 departs from hardware. The comparison with the host covers these.
func qemuErrs(tr trial) bool {
	switch tr.mnemonic {
	case "PAUSE": // It misses the single-step trap.
		return true
	case "TEST": // It lacks the second encoding.
		return tr.modRMValue != 0
	case "PREFETCH": // It refuses a register.
		return !tr.isMemory
	case "RET": // It takes the count as signed.
		return tr.immediate >= 0x8000
	}
	return false
}

func TestLegacyIntegersMatchQEMU(t *testing.T) {
	trials := slices.Concat(
		newGenerator(4, 2).trials(integerPatterns(), trialsEach(20)),
		newGenerator(5, 4).trials(integerPatterns(), trialsEach(20)))
	trials = slices.DeleteFunc(trials, qemuErrs)
	compareIntegers(t, trials, askQEMU(t, trials))
}
