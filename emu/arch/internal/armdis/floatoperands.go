package armdis

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// floatOperands are the functions that the templates of floatRows name. A
// register is S, D or Q as named; F is S or D by the sz bit, and V is D or Q by
// field Q.
var floatOperands = map[string]func(instruction) string{
	"Sd": fieldD.single, "Sn": fieldN.single, "Sm": fieldM.single,
	"Dd": fieldD.double, "Dn": fieldN.double, "Dm": fieldM.double,
	"Qd": fieldD.quad, "Qn": fieldN.quad, "Qm": fieldM.quad,
	"Fd": fieldD.float, "Fn": fieldN.float, "Fm": fieldM.float,
	"Vd": fieldD.vector, "Vn": fieldN.vector, "Vm": fieldM.vector,

	"Sm+1":     func(in instruction) string { return fmt.Sprint("s", fieldM.singleNumber(in)+1) },
	"scalar":   instruction.scalar,
	"fpreg":    func(in instruction) string { return nameOrNumber(floatSystemNames, in.field('r')) },
	"Dlist":    instruction.doubleList,
	"Flist":    instruction.floatList,
	"table":    func(in instruction) string { return registerRange("d", fieldN.doubleNumber(in), in.field('l')+1) },
	"floatimm": instruction.floatImmediate,
	"fbits": func(in instruction) string {
		return fmt.Sprint(16<<in.field('x') - int(in.field('i')<<1|in.field('I')))
	},
	"shifted":   func(in instruction) string { return fmt.Sprint(int32(in.field('i') << (8 * in.field('s')))) },
	"filled":    func(in instruction) string { return fmt.Sprint((in.field('i')+1)<<(8+8*in.field('s')) - 1) },
	"bytemask":  instruction.byteMask,
	"esize":     func(in instruction) string { return fmt.Sprint(in.shiftedSize()) },
	"esize*2":   func(in instruction) string { return fmt.Sprint(2 * in.shiftedSize()) },
	"left":      func(in instruction) string { return fmt.Sprint(in.field('j') % in.shiftedSize()) },
	"right":     func(in instruction) string { return fmt.Sprint(in.shiftedSize() - in.field('j')%in.shiftedSize()) },
	"registers": instruction.wholeRegisters,
	"alllanes":  instruction.allLanes,
	"onelane":   instruction.oneLane,
}

var floatSystemNames = map[uint32]string{0: "fpsid", 1: "fpscr", 6: "mvfr1", 7: "mvfr0", 8: "fpexc", 9: "fpinst", 10: "fpinst2"}

// A registerField is where an encoding holds a register: four bits, and a
// fifth that is the lowest of an S register's number and the highest of a D's.
type registerField struct{ four, fifth uint }

var (
	fieldD = registerField{12, 22}
	fieldN = registerField{16, 7}
	fieldM = registerField{0, 5}
)

func (f registerField) singleNumber(in instruction) uint32 {
	return in.bits>>f.four&15<<1 | in.bits>>f.fifth&1
}

func (f registerField) doubleNumber(in instruction) uint32 {
	return in.bits>>f.fifth&1<<4 | in.bits>>f.four&15
}

func (f registerField) single(in instruction) string { return fmt.Sprint("s", f.singleNumber(in)) }
func (f registerField) double(in instruction) string { return fmt.Sprint("d", f.doubleNumber(in)) }

func (f registerField) quad(in instruction) string {
	n := f.doubleNumber(in)
	if n%2 != 0 {
		return fmt.Sprintf("<illegal reg q%d.5>", n/2)
	}
	return fmt.Sprint("q", n/2)
}

func (f registerField) float(in instruction) string {
	if in.field('z') == 1 {
		return f.double(in)
	}
	return f.single(in)
}

func (f registerField) vector(in instruction) string {
	if in.field('Q') == 1 {
		return f.quad(in)
	}
	return f.double(in)
}

// scalar splits field m into an index and a register, by the element's size.
func (in instruction) scalar() string {
	m, registers := in.field('m'), uint32(4)<<in.field('z')
	return fmt.Sprintf("d%d[%d]", m%registers, m/registers)
}

func registerRange(bank string, first, count uint32) string {
	if count == 1 {
		return fmt.Sprintf("{%s%d}", bank, first)
	}
	return fmt.Sprintf("{%s%d-%s%d}", bank, first, bank, int(first+count)-1)
}

func (in instruction) doubleList() string {
	return registerRange("d", fieldD.doubleNumber(in), in.bits&0xff/2)
}

func (in instruction) floatList() string {
	if in.field('z') == 1 {
		return in.doubleList()
	}
	return registerRange("s", fieldD.singleNumber(in), in.field('i'))
}

// floatImmediate gives the value, where objdump gives VFP's encoding of it.
func (in instruction) floatImmediate() string {
	imm := in.field('i')
	value := math.Ldexp(float64(16+imm&15), int(imm>>4&7^4)-7)
	if imm>>7 != 0 {
		value = -value
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func (in instruction) byteMask() string {
	var mask uint64
	for i := range 8 {
		mask |= uint64(in.field('i')>>i&1) * 0xff << (8 * i)
	}
	return fmt.Sprintf("0x%016x", mask)
}

// shiftedSize is the element size of a shift by an immediate.
func (in instruction) shiftedSize() uint32 {
	return 1 << (bits.Len32(in.field('L')<<6|in.field('j')|8) - 1)
}

// structureLists gives the count and the spacing of the registers for each type of VLDn and VSTn.
var structureLists = [...]struct{ count, spacing uint32 }{
	{4, 1}, {4, 2}, {4, 1}, {4, 1}, {3, 1}, {3, 2}, {3, 1}, {1, 1}, {2, 1}, {2, 2}, {2, 1},
}

func (in instruction) wholeRegisters() string {
	list := structureLists[in.field('y')]
	address := in.alignedAddress([]uint32{0, 64, 128, 256}[in.field('a')])
	if list.spacing == 1 {
		return registerRange("d", fieldD.doubleNumber(in), list.count) + address
	}
	return in.laneList(list.count, list.spacing, "") + address
}

func (in instruction) allLanes() string {
	count, spacing, size := in.field('k')+1, in.field('T')+1, in.field('z')
	alignment := count * 8 << size
	if count == 4 && size >= 2 {
		alignment /= 2
	}
	if count == 1 {
		count, spacing = spacing, 1
	}
	address := in.alignedAddress(in.field('a') * alignment)
	if first := fieldD.doubleNumber(in); spacing == 1 && count > 1 {
		return fmt.Sprintf("{d%d[]-d%d[]}%s", first, first+count-1, address)
	}
	return in.laneList(count, spacing, "[]") + address
}

func (in instruction) oneLane() string {
	count, size, x := in.field('k')+1, in.field('z'), in.field('x')
	spacing, alignment := uint32(1), x&1*count*8<<size
	if size > 0 {
		spacing += x >> size & 1
	}
	if count == 4 && size == 2 {
		alignment = x & 3 * 64
	}
	return in.laneList(count, spacing, fmt.Sprintf("[%d]", x>>(size+1))) + in.alignedAddress(alignment)
}

func (in instruction) laneList(count, spacing uint32, lane string) string {
	var names []string
	for i := range count {
		names = append(names, fmt.Sprint("d", fieldD.doubleNumber(in)+i*spacing, lane))
	}
	return "{" + strings.Join(names, ",") + "}"
}

// alignedAddress takes the alignment in bits, or 0 for none.
func (in instruction) alignedAddress(alignment uint32) string {
	text := ", [" + registerNames[in.field('n')]
	if alignment != 0 {
		text += fmt.Sprint(" :", alignment)
	}
	switch m := in.field('m'); m {
	case 15:
		return text + "]"
	case 13:
		return text + "]!"
	default:
		return text + "], " + registerNames[m]
	}
}
