package target

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// machine is a board with testdata/firmware built for it.
type machine struct {
	name, board string
	cpus        int
	compiler    string
	flags       string
	// device is a register that the firmware writes, and deviceValue the last that it does.
	device, deviceValue string

	mu    sync.Mutex
	built map[string]bool
}

const (
	commonFlags = "-O0 -g -ffreestanding -fno-pie -fno-stack-protector -nostdlib -static -T testdata/firmware/link.ld " +
		"-Wl,--build-id=none,--no-warn-rwx-segments,-z,noexecstack,-n testdata/firmware/cases.c "
	shFlags = "-m4-nofpu -Wa,--isa=sh3 testdata/firmware/sh3.S -Wl,--defsym=base=0x8c010000"
)

var machines = []*machine{
	{
		name: "arm", board: "raspi2b", cpus: 4, compiler: "arm-none-eabi-gcc", device: "0x40000040", deviceValue: "8",
		flags: "-mcpu=cortex-a7 -mthumb testdata/firmware/arm.S -Wl,--defsym=base=0x8000",
	},
	{
		name: "cortex-m", board: "mps2-an385", cpus: 1, compiler: "arm-none-eabi-gcc", device: "0x40004010", deviceValue: "16",
		flags: "-mcpu=cortex-m3 -mthumb testdata/firmware/cortexm.S -Wl,--defsym=base=0",
	},
	{name: "sh3", board: "sh7709a", cpus: 1, compiler: "sh4-linux-gnu-gcc", device: "0xfffffe94", deviceValue: "13", flags: shFlags},
	{
		name: "sh3-big", board: "sh7709a", cpus: 1, compiler: "sh4-linux-gnu-gcc", device: "0xfffffe94", deviceValue: "13",
		flags: shFlags + " -mb -Wl,-m,shelf",
	},
	{
		name: "x86", board: "pc", cpus: 4, compiler: "x86_64-linux-gnu-gcc", device: "0xfee000f0", deviceValue: "511",
		flags: "-no-pie -mno-red-zone -fcf-protection=none -fno-asynchronous-unwind-tables testdata/firmware/x86.S -Wl,--defsym=base=0x100000",
	},
}

// scratch holds the firmware and recordings that tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "target-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func machineNamed(name string) *machine {
	for _, m := range machines {
		if m.name == name {
			return m
		}
	}
	panic("no machine " + name)
}

// once makes a shared file the first time that it is asked for.
func (m *machine) once(name string, create func(path string)) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	path := filepath.Join(scratch, m.name+"-"+name)
	if !m.built[name] {
		create(path)
		if m.built == nil {
			m.built = map[string]bool{}
		}
		m.built[name] = true
	}
	return path
}

// elf builds the firmware with one of the errands of cases.c.
func (m *machine) elf(t *testing.T, errand string) string {
	t.Helper()
	return m.once(errand+".elf", func(path string) {
		args := append(strings.Fields(commonFlags+m.flags), "-DERRAND="+errand, "-o", path)
		if m.name == "sh3-big" { // the compiler's own linker is only little-endian
			folder := t.TempDir()
			must(t, os.Symlink(emutest.Tool(t, "sh-elf-ld"), filepath.Join(folder, "ld")))
			args = append(args, "-B", folder, "-fno-use-linker-plugin")
		}
		emutest.Command(t, m.compiler, args...)
	})
}

func (m *machine) options(t *testing.T, errand string) record.Options {
	t.Helper()
	return record.Options{Machine: emu.Config{Machine: m.board, CPUs: m.cpus, Firmware: emutest.File(t, m.elf(t, errand))}}
}

func (m *machine) recording(t *testing.T, errand string) string {
	t.Helper()
	options := m.options(t, errand)
	return m.once(errand+".hind", func(path string) {
		options.Path = path
		_, err := record.Run(t.Context(), options, record.Rules{MaxInstructions: 100_000_000}, nil)
		must(t, err)
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openReplay(t *testing.T, path string, options Options) *Target {
	t.Helper()
	recording, err := replay.Open(path)
	must(t, err)
	target, err := NewReplay(recording, options)
	must(t, err)
	t.Cleanup(func() {
		must(t, target.Close())
		must(t, recording.Close())
	})
	return target
}

func openLive(t *testing.T, options record.Options) *Target {
	t.Helper()
	target, err := NewLive(options, Options{})
	must(t, err)
	t.Cleanup(func() { must(t, target.Close()) })
	return target
}

var modes = []string{"replay", "live"}

func (m *machine) open(t *testing.T, mode, errand string) *Target {
	t.Helper()
	if mode == "live" {
		return openLive(t, m.options(t, errand))
	}
	return openReplay(t, m.recording(t, errand), Options{})
}

// everywhere runs a test on each machine, in replay and live.
func everywhere(t *testing.T, errand string, test func(t *testing.T, m *machine, d *driver)) {
	for _, m := range machines {
		for _, mode := range modes {
			t.Run(m.name+"/"+mode, func(t *testing.T) { test(t, m, newDriver(t, m.open(t, mode, errand))) })
		}
	}
}

// serve serves a target on a loopback port for the length of the test.
func serve(t *testing.T, target *Target) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	done := make(chan error)
	go func() { done <- rsp.NewServer(target).Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-done) })
	return listener.Addr().String()
}

// driver asks of a target what the server would.
type driver struct {
	*Target
	t *testing.T
	// points has the breakpoints and watchpoints, and the CPUs that are resumed.
	points rsp.Request
}

func newDriver(t *testing.T, target *Target) *driver {
	d := &driver{Target: target, t: t, points: rsp.Request{Console: io.Discard}}
	for range target.Describe().CPUs {
		d.points.Resumed = append(d.points.Resumed, true)
	}
	return d
}

func (d *driver) address(symbol string) uint64 {
	d.t.Helper()
	s, ok := d.root.recording.Symbols().Lookup(symbol)
	if !ok {
		d.t.Fatalf("no symbol %s", symbol)
	}
	return s.Address
}

func (d *driver) function(cpu int) string {
	return d.root.recording.Symbols().Locate(d.pcOf(cpu)).Function
}

func (d *driver) position() uint64 { return d.now.position() }

func (d *driver) seek(position uint64) {
	d.t.Helper()
	must(d.t, d.Goto(fmt.Sprint(position)))
}

func (d *driver) move(backward, step bool, cpu int) rsp.Stop {
	d.t.Helper()
	request := d.points
	request.Backward, request.Step, request.CPU = backward, step, cpu
	stop, err := d.Resume(d.t.Context(), request)
	must(d.t, err)
	return stop
}

const forward, backward = false, true

func (d *driver) step(backward bool, cpu int) rsp.Stop { return d.move(backward, true, cpu) }
func (d *driver) run(backward bool) rsp.Stop           { return d.move(backward, false, d.CurrentCPU()) }

func (d *driver) breakAt(addresses ...uint64) {
	d.points.Breakpoints = nil
	for _, address := range addresses {
		d.points.Breakpoints = append(d.points.Breakpoints, rsp.Breakpoint{Address: address})
	}
}

func (d *driver) watch(first, last uint64) {
	d.points.Watchpoints = []rsp.Watchpoint{{First: first, Last: last, Access: rsp.Write}}
}

// runTo continues to a function, and leaves no breakpoint.
func (d *driver) runTo(symbol string) {
	d.t.Helper()
	d.breakAt(d.address(symbol))
	if stop := d.run(forward); stop.Reason != rsp.HitBreakpoint {
		d.t.Fatalf("on the way to %s: %+v", symbol, stop)
	}
	d.breakAt()
}

func (d *driver) monitor(line string) (string, error) {
	var out strings.Builder
	err := d.Command(d.t.Context(), line, &out)
	return out.String(), err
}

// word reads a variable of four bytes.
func (d *driver) word(symbol string) (n uint32) {
	data := make([]byte, 4)
	d.ReadMemory(0, d.address(symbol), data)
	for i := range data {
		if !d.Describe().BigEndian {
			i = 3 - i
		}
		n = n<<8 | uint32(data[i])
	}
	return n
}
