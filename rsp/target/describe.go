package target

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// Describe implements rsp.Target.
func (t *Target) Describe() rsp.Description {
	machine := t.now.view().Machine
	d := rsp.Description{
		CPUs: machine.Shape.CPUs, XML: t.describeXML(&t.shown.layout), Triple: t.shown.triple,
		BigEndian: machine.Layout.BigEndian, AddressSize: t.addressSize(), PC: t.shown.pc,
		Memory: t.memoryMap(machine), Reversible: true, WatchBefore: t.arch.WatchBefore,
	}
	for i, r := range t.shown.layout.Registers {
		n := t.shown.numbers[i]
		expedited := n == t.pc || n == t.sp || slices.Contains(expeditedNames, r.Name)
		d.Registers = append(d.Registers, rsp.Register{Size: r.Bits / 8, Expedited: expedited})
	}
	return d
}

// expeditedNames are the registers, beside pc and sp, that gdb reads at every stop.
var expeditedNames = []string{"rbp", "ebp", "cpsr", "xpsr"}

// memoryMap covers the whole address space, split at the edges of the board's
// memories. gdb refuses whatever is not in the map, and with an MMU any address
// may become valid.
func (t *Target) memoryMap(machine *arch.Machine) (regions []rsp.Region) {
	top := t.topAddress()
	starts := []uint64{0, top/2 + 1} // a length of 2^64 cannot be written
	for _, r := range machine.Shape.Regions {
		starts = append(starts, r.Base&top, (r.Base+r.Size)&top)
	}
	slices.Sort(starts)
	starts = slices.Compact(starts)
	for i, end := range append(starts[1:len(starts):len(starts)], top+1) {
		regions = append(regions, rsp.Region{Start: starts[i], Length: end - starts[i]})
	}
	if machine.Layout.Arch == "sh3" {
		// gdb's SuperH registers are signed, so `x $pc` in P1 looks up an address extended to 64 bits.
		regions = append(regions, rsp.Region{Start: 1<<64 - 1<<31, Length: 1 << 31})
	}
	return regions
}

// describeXML writes gdb's target description. It names no OS ABI, or gdb-multiarch
// would assume Linux.
func (t *Target) describeXML(layout *arch.Layout) string {
	var xml strings.Builder
	fmt.Fprintf(&xml, "<?xml version=\"1.0\"?>\n<target version=\"1.0\">\n<architecture>%s</architecture>\n<osabi>none</osabi>\n", t.shown.name)
	var features []string
	for _, r := range layout.Registers {
		if r.Feature != "" && !slices.Contains(features, r.Feature) {
			features = append(features, r.Feature)
		}
	}
	for _, feature := range features {
		describeFeature(&xml, layout, feature)
	}
	if layout.Register("d31") >= 0 && slices.Contains(features, "org.gnu.gdb.arm.vfp") {
		xml.WriteString("<feature name=\"org.gnu.gdb.arm.neon\"/>\n") // makes gdb offer q0 to q15
	}
	xml.WriteString("</target>\n")
	return xml.String()
}

func describeFeature(xml *strings.Builder, layout *arch.Layout, feature string) {
	var types, registers []string
	for n, r := range layout.Registers {
		if r.Feature != feature || r.Name == "" {
			continue
		}
		if definition, ok := registerTypes[r.Type]; ok && !slices.Contains(types, definition) {
			types = append(types, definition)
		}
		attributes := fmt.Sprintf(`name="%s" bitsize="%d" regnum="%d"`, html.EscapeString(r.Name), r.Bits, n)
		if r.Type != "" {
			attributes += fmt.Sprintf(` type="%s"`, html.EscapeString(r.Type))
		}
		registers = append(registers, "<reg "+attributes+"/>\n")
	}
	fmt.Fprintf(xml, "<feature name=\"%s\">\n%s%s</feature>\n", html.EscapeString(feature), strings.Join(types, ""), strings.Join(registers, ""))
}

// registerTypes defines the types that layouts use and gdb does not know.
var registerTypes = map[string]string{
	"i386_eflags": flagsType("i386_eflags", "CF - PF - AF - ZF SF TF IF DF OF - - NT - RF VM AC VIF VIP ID"),
	"i386_mxcsr":  flagsType("i386_mxcsr", "IE DE ZE OE UE PE DAZ IM DM ZM OM UM PM - - FZ"),
	"vec128": `<vector id="v4f" type="ieee_single" count="4"/><vector id="v2d" type="ieee_double" count="2"/>
<vector id="v16i8" type="int8" count="16"/><vector id="v8i16" type="int16" count="8"/>
<vector id="v4i32" type="int32" count="4"/><vector id="v2i64" type="int64" count="2"/>
<union id="vec128"><field name="v4_float" type="v4f"/><field name="v2_double" type="v2d"/>
<field name="v16_int8" type="v16i8"/><field name="v8_int16" type="v8i16"/><field name="v4_int32" type="v4i32"/>
<field name="v2_int64" type="v2i64"/><field name="uint128" type="uint128"/></union>
`,
}

// flagsType takes the names of the bits from bit 0 up, with a dash for none.
func flagsType(id, bits string) string {
	var fields strings.Builder
	for bit, name := range strings.Fields(bits) {
		if name != "-" {
			fmt.Fprintf(&fields, `<field name="%s" start="%d" end="%d"/>`, name, bit, bit)
		}
	}
	return fmt.Sprintf("<flags id=\"%s\" size=\"4\">%s</flags>\n", id, &fields)
}

// Architecture is gdb's name for the architecture that the target describes.
func (t *Target) Architecture() string { return t.shown.name }
