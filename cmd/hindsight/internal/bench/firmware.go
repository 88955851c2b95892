package main

import (
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

//go:embed firmware
var sources embed.FS

// yardstickRounds makes the yardstick about a billion instructions long.
const yardstickRounds = 2000

// workload is a program, and how it differs from the yardstick in building and running.
type workload struct {
	name, title string
	// flags has the compiler's further flags for each CPU that can run it.
	flags map[string]string
	// multi: it runs on four CPUs, which QEMU cannot record.
	multi bool
}

// Debian's SH compiler miscompiles when it optimises; the yardstick is known to survive that.
var (
	yardstick     = &workload{name: "workload", flags: map[string]string{"arm": "", "x86-64": "-mgeneral-regs-only", "sh3": ""}}
	helloWorkload = &workload{name: "hello", flags: map[string]string{"arm": "", "x86-64": "", "sh3": "-O0"}}
	countWorkload = &workload{name: "count", flags: helloWorkload.flags}
	floatWorkload = &workload{name: "float", title: "floating point", flags: map[string]string{
		"arm": "-mfpu=neon-vfpv4 -mfloat-abi=hard -fno-math-errno", "x86-64": "-fno-math-errno",
	}}
	callsWorkload  = &workload{name: "calls", title: "calls through pointers", flags: map[string]string{"arm": "", "x86-64": "", "sh3": "-O0"}}
	streamWorkload = &workload{name: "stream", title: "streaming", flags: map[string]string{"arm": "", "x86-64": "", "sh3": "-O0"}}
	locksWorkload  = &workload{name: "locks", title: "four CPUs with locks", multi: true, flags: map[string]string{"arm": "", "x86-64": "-mgeneral-regs-only"}}
)

// cpu says how to build for an architecture, and how QEMU runs it.
type cpu struct {
	name, compiler string
	start          string // the suffix of its start-up files
	ours, theirs   string // the linker's and compiler's flags for our board and for QEMU's
	qemu, multi    string // QEMU's command lines, up to the image
	objcopy        string // set if QEMU needs a raw image
	// qemuStatus is QEMU's exit status when the firmware succeeds.
	qemuStatus int
	reverses   bool
}

var cpus = []*cpu{
	{
		name: "arm", compiler: "arm-none-eabi-gcc -mcpu=cortex-a7 -marm", start: "arm",
		ours: "-Wl,--defsym=base=0x8000", theirs: "-Wl,--defsym=base=0x40100000 -DQEMU_VIRT",
		qemu:  "qemu-system-arm -M virt -m 256 -cpu cortex-a7 -serial stdio -semihosting",
		multi: "qemu-system-arm -M raspi2b -serial stdio -semihosting", reverses: true,
	},
	{
		name: "x86-64", compiler: "gcc -no-pie -mno-red-zone -fcf-protection=none", start: "x86",
		ours: "-Wl,--defsym=base=0x100000", theirs: "-Wl,--defsym=base=0x100000",
		qemu:  "qemu-system-x86_64 -m 256 -serial stdio -device isa-debug-exit,iobase=0xf4,iosize=4",
		multi: "qemu-system-x86_64 -smp 4 -serial stdio -device isa-debug-exit,iobase=0xf4,iosize=4", qemuStatus: 1, reverses: true,
	},
	{
		name: "sh3", compiler: "sh4-linux-gnu-gcc -m4-nofpu", start: "sh",
		ours: "-Wl,--defsym=base=0x8c800000", theirs: "-Wl,--defsym=base=0x8c800000 -DQEMU_R2D",
		qemu: "qemu-system-sh4 -M r2d -serial null -serial stdio", objcopy: "sh4-linux-gnu-objcopy",
	},
}

// prepare builds Hindsight and unpacks the firmware's sources.
func (b *bench) prepare() error {
	folder, err := fs.Sub(sources, "firmware")
	if err != nil {
		return err
	}
	if err := cmp.Or(os.RemoveAll(b.path("src")), os.CopyFS(b.path("src"), folder)); err != nil {
		return err
	}
	_, err = execute(0, "go", "build", "-o", b.hindsight, "github.com/hindsight-debugger/hindsight/cmd/hindsight")
	return err
}

func (b *bench) path(elements ...string) string {
	return filepath.Join(b.dir, filepath.Join(elements...))
}

// images are one workload, built for our board and for QEMU's.
type images struct {
	*workload
	ours, theirsELF, theirs string
}

func (b *bench) build(c *cpu, w *workload, rounds int) (images, error) {
	stem := b.path(fmt.Sprintf("%s-%s-%d", c.name, w.name, rounds))
	built := images{w, stem + ".elf", stem + "-qemu.elf", stem + "-qemu.elf"}
	start, theirs := "start-", c.theirs
	if w.multi {
		start, theirs = "smp-", c.ours
	}
	for _, image := range [][2]string{{built.ours, c.ours}, {built.theirsELF, theirs}} {
		command := strings.Fields(fmt.Sprintf("%s %s -O2 -g -DROUNDS=%d -ffreestanding -fno-pie -fno-stack-protector -nostdlib -static "+
			"-Wl,--build-id=none,--no-warn-rwx-segments,-z,noexecstack %s", c.compiler, image[1], rounds, w.flags[c.name]))
		command = append(command, "-T", b.path("src", "link.ld"), b.path("src", start+c.start+".S"), b.path("src", w.name+".c"), "-o", image[0])
		if _, err := execute(0, command...); err != nil {
			return built, err
		}
	}
	if c.objcopy == "" {
		return built, nil
	}
	built.theirs = stem + "-qemu.bin"
	_, err := execute(0, c.objcopy, "-O", "binary", built.theirsELF, built.theirs)
	return built, err
}

func (i images) recording() string { return strings.TrimSuffix(i.ours, ".elf") + ".hind" }

// record runs Hindsight on the images.
func (b *bench) record(c *cpu, i images, flags ...string) (result, error) {
	switch {
	case i.multi && c.name == "arm":
		flags = append(flags, "--start-all-cores")
	case i.multi:
		flags = append(flags, "--cpus", "4")
	}
	// Freeing the last round's file is no part of recording.
	if err := os.RemoveAll(i.recording()); err != nil {
		return result{}, err
	}
	return execute(0, append([]string{b.hindsight, "record", i.ours, "-o", i.recording()}, flags...)...)
}

// qemuCommand is QEMU's command line for the images, with the given -icount, if any.
func (c *cpu) qemuCommand(i images, icount string) []string {
	command := c.qemu
	if i.multi {
		command = c.multi
	}
	args := append(strings.Fields(command+" -nic none -display none -monitor none"), "-kernel", i.theirs)
	if icount != "" {
		args = append(args, "-icount", icount)
	}
	return args
}
