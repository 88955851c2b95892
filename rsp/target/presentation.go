package target

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
)

// presentation is the CPU as the client sees it. It is the machine's own, except
// that a 32-bit PC kernel is shown an i386: gdb cannot read i386 debug information
// with x86-64's registers. It never changes during a run.
type presentation struct {
	name, triple string
	layout       arch.Layout
	// numbers gives, for each of the client's registers, the machine's.
	numbers []int
	pc      int
}

// i386Registers are in gdb's order.
var i386Registers = strings.Fields(`eax ecx edx ebx esp ebp esi edi eip eflags cs ss ds es fs gs
	st0 st1 st2 st3 st4 st5 st6 st7 fctrl fstat ftag fiseg fioff foseg fooff fop
	xmm0 xmm1 xmm2 xmm3 xmm4 xmm5 xmm6 xmm7 mxcsr
	cs_base cr0 cr2 cr3 cr4 efer gdt_base gdt_limit idt_base idt_limit tr tr_base`)

func (t *Target) present() error {
	layout := t.now.view().Machine.Layout
	t.shown = presentation{name: t.arch.GDB, triple: t.arch.Triple, layout: layout}
	for n := range layout.Registers {
		t.shown.numbers = append(t.shown.numbers, n)
	}
	asked := t.options.Registers
	if t.isX86() && (asked == "i386" || asked == "" && t.root.recording.Symbols().PointerSize() == 4) {
		if err := t.presentI386(&layout); err != nil {
			return err
		}
	}
	t.shown.pc = slices.Index(t.shown.numbers, t.pc)
	return nil
}

func (t *Target) presentI386(wide *arch.Layout) error {
	t.shown = presentation{name: "i386", triple: "i386-unknown-none"}
	for _, name := range i386Registers {
		n := wide.Register(name)
		if n < 0 {
			n = wide.Register("r" + name[1:])
		}
		if n < 0 {
			return fmt.Errorf("%w: it has no %s", arch.ErrLayout, name)
		}
		r := wide.Registers[n]
		if r.Name = name; r.Bits == 64 {
			r.Bits, r.Type = 32, strings.Replace(r.Type, "64", "32", 1)
		}
		t.shown.layout.Registers, t.shown.numbers = append(t.shown.layout.Registers, r), append(t.shown.numbers, n)
	}
	return nil
}
