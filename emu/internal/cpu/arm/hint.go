package arm

// nop also serves the barriers and the cache hints: there is one order of
// events, and no cache.
func nop(*translator, opcode) {}

var hintHelpers = map[uint32]helper{1: helperYield, 2: helperWFE, 3: helperWFI, 4: helperSEV}

// hint is YIELD, WFE, WFI and SEV. All other hints do nothing.
func hint(t *translator, op opcode) {
	if h, ok := hintHelpers[op.field('i')]; ok {
		t.call(h)
	}
}

// The immediates that mean more than a call of the firmware's own handler.
const (
	semihostingA32   = 0x123456
	semihostingThumb = 0xab
	plantedSVC       = 0x9f0001
)

func supervisorCall(t *translator, op opcode) {
	semihosting := uint32(semihostingA32)
	if t.mode.is(modeThumb) {
		semihosting = semihostingThumb
	}
	if op.field('i') == semihosting && !t.model.mProfile {
		t.call(helperSemihosting)
	} else {
		t.call(helperSVC, t.k(op.field('i')))
	}
}

func hvc(t *translator, op opcode) {
	if t.mode.privileged() {
		t.call(helperHVC, t.k(op.field('i')))
	} else {
		t.undefined()
	}
}

func smc(t *translator, _ opcode) {
	if t.mode.privileged() {
		t.call(helperSMC)
	} else {
		t.undefined()
	}
}

// bkpt runs whatever its condition.
func bkpt(t *translator, op opcode) {
	t.passed = absent
	if op.field('i') == semihostingThumb && t.model.mProfile {
		t.call(helperSemihosting)
	} else {
		t.trap(helperBKPT)
	}
}

// plantedBreakpoint is an undefined encoding that debuggers use as a breakpoint.
func plantedBreakpoint(t *translator, _ opcode) { t.trap(helperPlanted) }
