package x86

import "errors"

// maxLength is the longest that an instruction may be.
const maxLength = 15

var (
	errTruncated = errors.New("the instruction continues past the bytes given")
	errTooLong   = errors.New("the instruction is longer than 15 bytes")
	errUndefined = errors.New("undefined opcode")
)

// The prefix bytes that are not segment overrides.
const (
	prefixOperandSize = 0x66
	prefixAddressSize = 0x67
	prefixLOCK        = 0xf0
	prefixREPNE       = 0xf2
	prefixREP         = 0xf3
)

// The bits of a REX prefix.
const (
	rexB = 1 << iota
	rexX
	rexR
	rexW
)

// The values of address.base and address.index that are not a general register.
const (
	noRegister  = -1
	ripRelative = -2
)

// An address is a memory operand: segment:[base + index<<scale + displacement].
type address struct {
	segment      int
	base, index  int
	scale        int
	displacement uint64
}

// An instruction is one decoded instruction. Sizes are in bytes.
type instruction struct {
	*pattern
	length      int
	operandSize int
	addressSize int

	rex        byte
	repeat     byte // prefixREP, prefixREPNE or 0
	lock       bool
	override   int // a segment, or noRegister
	opcodeByte byte
	modRM      byte

	reg, rm  int  // the ModRM fields, extended by REX
	isMemory bool // address is valid
	address  address

	immediate  uint64 // sign-extended for the types bs and z and for method J
	immediate2 uint64 // the second one of ENTER, or a far pointer's selector
}

// size returns an operand's size. For a far pointer it is that of the offset.
func (in *instruction) size(o operand) int {
	switch o.kind {
	case "v", "p":
		return in.operandSize
	case "z":
		return min(in.operandSize, 4)
	case "y":
		return max(in.operandSize, 4)
	}
	return fixedSizes[o.kind]
}

// dataSegment is the segment of an operand that defaults to DS.
func (in *instruction) dataSegment() int {
	if in.override != noRegister {
		return in.override
	}
	return ds
}

// extend adds a REX bit to a three-bit register number.
func (in *instruction) extend(field, bit byte) int {
	if in.rex&bit != 0 {
		return int(field&7) + 8
	}
	return int(field & 7)
}

type decoder struct {
	instruction
	code         []byte
	codeSize     int
	sizeOverride bool
	err          error
}

// decode reads the instruction at the start of code. codeSize is 2, 4 or 8, for 16-, 32- or 64-bit code.
// With an error, only the length means anything: it counts the bytes that were read.
func decode(code []byte, codeSize int) (instruction, error) {
	d := decoder{code: code, codeSize: codeSize}
	d.override = noRegister
	d.addressSize = codeSize
	opcodeMap := d.readOpcode(d.readPrefixes())
	d.choose(patterns[opcodeMap][d.opcodeByte])
	if d.err != nil {
		return d.instruction, d.err
	}
	d.setOperandSize()
	if d.hasModRM {
		d.readAddress()
	}
	d.readImmediates()
	if d.err == nil && d.lock && (!d.has(attrLock) || !d.isMemory) {
		d.err = errUndefined
	}
	return d.instruction, d.err
}

// next returns the next byte, or zero once there is an error.
func (d *decoder) next() byte {
	switch {
	case d.err != nil:
	case d.length == maxLength:
		d.err = errTooLong
	case d.length == len(d.code):
		d.err = errTruncated
	default:
		d.length++
		return d.code[d.length-1]
	}
	return 0
}

func (d *decoder) unsigned(size int) uint64 {
	var v uint64
	for i := range size {
		v |= uint64(d.next()) << (8 * i)
	}
	return v
}

func (d *decoder) signed(size int) uint64 { return signExtend(d.unsigned(size), size) }

// readPrefixes returns the first byte that is no prefix.
func (d *decoder) readPrefixes() byte {
	for {
		b := d.next()
		if d.codeSize == 8 && b&0xf0 == 0x40 {
			d.rex = b
			continue
		}
		switch b {
		case 0x26, 0x2e, 0x36, 0x3e:
			if d.codeSize != 8 {
				d.override = int(b >> 3 & 3)
			}
		case 0x64, 0x65:
			d.override = fs + int(b&1)
		case prefixOperandSize:
			d.sizeOverride = true
		case prefixAddressSize:
			d.addressSize = 4
			if d.codeSize == 4 {
				d.addressSize = 2
			}
		case prefixLOCK:
			d.lock = true
		case prefixREP, prefixREPNE:
			d.repeat = b
		default:
			return b
		}
		d.rex = 0 // REX counts only right before the opcode.
	}
}

func (d *decoder) readOpcode(first byte) (opcodeMap int) {
	d.opcodeByte = first
	if first != 0x0f {
		return mapOneByte
	}
	switch d.opcodeByte = d.next(); d.opcodeByte {
	case 0x38:
		opcodeMap = map0F38
	case 0x3a:
		opcodeMap = map0F3A
	default:
		return map0F
	}
	d.opcodeByte = d.next()
	return opcodeMap
}

// mandatoryPrefix returns the prefix that selects among the forms of an opcode.
func (d *decoder) mandatoryPrefix() byte {
	switch {
	case d.repeat != 0:
		return d.repeat
	case d.sizeOverride:
		return prefixOperandSize
	}
	return noPrefix
}

func (d *decoder) choose(candidates []*pattern) {
	haveModRM := false
	for _, p := range candidates {
		if !d.prefixesMatch(p) {
			continue
		}
		if p.hasModRM && !haveModRM {
			d.modRM, haveModRM = d.next(), true
		}
		if d.modRM&p.modRMMask == p.modRMValue && (!p.memoryOnly || d.modRM < 0xc0) {
			d.pattern = p
			return
		}
	}
	if d.err == nil {
		d.err = errUndefined
	}
}

func (d *decoder) prefixesMatch(p *pattern) bool {
	excluded := attrO64
	if d.codeSize == 8 {
		excluded = attrI64
	}
	if d.rex&rexW != 0 {
		excluded |= attrW0
	} else {
		excluded |= attrW1
	}
	if d.rex&rexB != 0 {
		excluded |= attrB0
	}
	return !p.has(excluded) && (p.prefix == anyPrefix || p.prefix == d.mandatoryPrefix())
}

func (d *decoder) setOperandSize() {
	long := d.codeSize == 8
	overridden := d.sizeOverride && d.prefix != prefixOperandSize
	switch {
	case d.rex&rexW != 0, long && d.has(attrF64), long && d.has(attrD64) && !overridden:
		d.operandSize = 8
	case overridden != (d.codeSize == 2):
		d.operandSize = 2
	default:
		d.operandSize = 4
	}
}

func (d *decoder) readAddress() {
	d.reg, d.rm = d.extend(d.modRM>>3, rexR), d.extend(d.modRM, rexB)
	mod := d.modRM >> 6
	if mod == 3 || d.ignoresMod {
		return
	}
	d.isMemory = true
	if d.addressSize == 2 {
		d.address = d.readAddress16(mod)
	} else {
		d.address = d.readAddress32(mod)
	}
	a := &d.address
	switch mod {
	case 1:
		a.displacement = d.signed(1)
	case 2:
		a.displacement = d.signed(min(d.addressSize, 4))
	}
	a.segment = d.dataSegment()
	if d.override == noRegister && (a.base == rsp || a.base == rbp) {
		a.segment = ss
	}
}

var addresses16 = [8]address{
	{base: rbx, index: rsi}, {base: rbx, index: rdi}, {base: rbp, index: rsi}, {base: rbp, index: rdi},
	{base: rsi, index: noRegister}, {base: rdi, index: noRegister},
	{base: rbp, index: noRegister}, {base: rbx, index: noRegister},
}

func (d *decoder) readAddress16(mod byte) address {
	if mod == 0 && d.rm == 6 {
		return address{base: noRegister, index: noRegister, displacement: d.signed(2)}
	}
	return addresses16[d.rm]
}

func (d *decoder) readAddress32(mod byte) address {
	a := address{base: d.rm, index: noRegister}
	absent := noRegister // what base 5 stands for when mod is 0
	if d.rm&7 == rsp {
		sib := d.next()
		a.base = d.extend(sib, rexB)
		if index := d.extend(sib>>3, rexX); index != rsp {
			a.index, a.scale = index, int(sib>>6)
		}
	} else if d.codeSize == 8 {
		absent = ripRelative
	}
	if mod == 0 && a.base&7 == rbp {
		a.base, a.displacement = absent, d.signed(4)
	}
	return a
}

func (d *decoder) readImmediates() {
	next := &d.immediate
	for _, o := range d.operands {
		switch o.method {
		case 'I', 'J':
			if *next = d.unsigned(d.size(o)); o.method == 'J' || o.kind == "bs" || o.kind == "z" {
				*next = signExtend(*next, d.size(o))
			}
			next = &d.immediate2
		case 'A':
			d.immediate = d.unsigned(d.operandSize)
			d.immediate2 = d.unsigned(2)
		case 'O':
			d.isMemory = true
			d.address = address{d.dataSegment(), noRegister, noRegister, 0, d.unsigned(d.addressSize)}
		}
	}
}

// mask returns all ones in a value of size bytes.
func mask(size int) uint64 { return ^uint64(0) >> (64 - 8*size) }

func signExtend(v uint64, size int) uint64 {
	shift := 64 - 8*size
	return uint64(int64(v<<shift) >> shift)
}
