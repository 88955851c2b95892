package symbols

// Call frame instructions (DW_CFA_*). The first three hold an operand in their low six bits.
const (
	cfaAdvanceLoc       = 0x40
	cfaOffset           = 0x80
	cfaRestore          = 0xc0
	cfaNop              = 0x00
	cfaSetLoc           = 0x01
	cfaAdvanceLoc1      = 0x02
	cfaAdvanceLoc2      = 0x03
	cfaAdvanceLoc4      = 0x04
	cfaOffsetExtended   = 0x05
	cfaRestoreExtended  = 0x06
	cfaUndefined        = 0x07
	cfaSameValue        = 0x08
	cfaRegister         = 0x09
	cfaRememberState    = 0x0a
	cfaRestoreState     = 0x0b
	cfaDefCFA           = 0x0c
	cfaDefCFARegister   = 0x0d
	cfaDefCFAOffset     = 0x0e
	cfaDefCFAExpression = 0x0f
	cfaExpression       = 0x10
	cfaOffsetExtendedSF = 0x11
	cfaDefCFASF         = 0x12
	cfaDefCFAOffsetSF   = 0x13
	cfaValOffset        = 0x14
	cfaValOffsetSF      = 0x15
	cfaValExpression    = 0x16
	cfaGNUArgsSize      = 0x2e
)

// trackedRegisters covers the integer registers of every architecture that we
// have. No frame is found through the others.
const trackedRegisters = 32

type ruleKind uint8

const (
	sameValue ruleKind = iota
	undefined
	atOffset     // saved at CFA+offset
	isOffset     // its value is CFA+offset
	inRegister   // its value is register+offset
	atExpression // saved at the expression's value
	isExpression
)

// rule says how to find a register's value in the caller.
type rule struct {
	kind       ruleKind
	register   uint64
	offset     int64
	expression []byte
}

// row is the rules that hold at one address.
type row struct {
	cfa       rule
	registers [trackedRegisters]rule
}

// rowBuilder runs call frame instructions.
type rowBuilder struct {
	row
	*cie
	initial  row
	saved    []row
	location uint64
}

func (t *Table) rowAt(f fde, pc uint64) (row, bool) {
	b := rowBuilder{cie: f.cie, location: f.start}
	for _, program := range [][]byte{f.cie.program, f.program} {
		b.initial = b.row
		r := t.reader(program)
		for r.more() && b.location <= pc {
			b.execute(r)
		}
		if r.failed {
			return row{}, false
		}
	}
	return b.row, true
}

func (b *rowBuilder) execute(r *reader) {
	op := r.byte()
	switch operand := uint64(op & 0x3f); op & 0xc0 {
	case cfaAdvanceLoc:
		b.location += operand * b.codeAlign
	case cfaOffset:
		b.set(operand, rule{kind: atOffset, offset: int64(r.uleb()) * b.dataAlign})
	case cfaRestore:
		b.restore(operand)
	default:
		b.executeExtended(op, r)
	}
}

func (b *rowBuilder) executeExtended(op byte, r *reader) {
	switch op {
	case cfaNop:
	case cfaGNUArgsSize:
		r.uleb()
	case cfaSetLoc:
		b.location = r.address()
	case cfaAdvanceLoc1, cfaAdvanceLoc2, cfaAdvanceLoc4:
		b.location += r.unsigned(1<<(op-cfaAdvanceLoc1)) * b.codeAlign
	case cfaRememberState:
		b.saved = append(b.saved, b.row)
		r.failed = len(b.saved) > maxDepth
	case cfaRestoreState:
		if r.failed = len(b.saved) == 0; !r.failed {
			b.row, b.saved = b.saved[len(b.saved)-1], b.saved[:len(b.saved)-1]
		}
	case cfaDefCFA:
		b.cfa = rule{kind: inRegister, register: r.uleb(), offset: int64(r.uleb())}
	case cfaDefCFASF:
		b.cfa = rule{kind: inRegister, register: r.uleb(), offset: r.sleb() * b.dataAlign}
	case cfaDefCFARegister:
		b.cfa.kind, b.cfa.register = inRegister, r.uleb()
	case cfaDefCFAOffset:
		b.cfa.offset = int64(r.uleb())
	case cfaDefCFAOffsetSF:
		b.cfa.offset = r.sleb() * b.dataAlign
	case cfaDefCFAExpression:
		b.cfa = rule{kind: isExpression, expression: r.block()}
	case cfaRestoreExtended:
		b.restore(r.uleb())
	default:
		b.set(r.uleb(), b.readRule(op, r))
	}
}

func (b *rowBuilder) readRule(op byte, r *reader) rule {
	switch op {
	case cfaUndefined:
		return rule{kind: undefined}
	case cfaSameValue:
		return rule{kind: sameValue}
	case cfaRegister:
		return rule{kind: inRegister, register: r.uleb()}
	case cfaOffsetExtended:
		return rule{kind: atOffset, offset: int64(r.uleb()) * b.dataAlign}
	case cfaOffsetExtendedSF:
		return rule{kind: atOffset, offset: r.sleb() * b.dataAlign}
	case cfaValOffset:
		return rule{kind: isOffset, offset: int64(r.uleb()) * b.dataAlign}
	case cfaValOffsetSF:
		return rule{kind: isOffset, offset: r.sleb() * b.dataAlign}
	case cfaExpression:
		return rule{kind: atExpression, expression: r.block()}
	case cfaValExpression:
		return rule{kind: isExpression, expression: r.block()}
	default:
		r.failed = true
		return rule{}
	}
}

func (b *rowBuilder) set(register uint64, to rule) {
	if register < trackedRegisters {
		b.registers[register] = to
	}
}

func (b *rowBuilder) restore(register uint64) {
	if register < trackedRegisters {
		b.registers[register] = b.initial.registers[register]
	}
}
