package x86

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

// FindTool is emutest.Tool, which only the external tests can import. They set it.
var FindTool func(t testing.TB, name string) string

// compile builds a program from testdata with the gcc for x86-64.
func compile(t *testing.T, args ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program")
	gcc := exec.Command(FindTool(t, "x86_64-linux-gnu-gcc"), append([]string{"-O2", "-o", program}, args...)...)
	if out, err := gcc.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", gcc, err, out)
	}
	return program
}

func encodeSamples(t *testing.T, trials []trial) []byte {
	t.Helper()
	var out bytes.Buffer
	for i := range trials {
		if err := binary.Write(&out, binary.LittleEndian, &trials[i].before); err != nil {
			t.Fatal(err)
		}
	}
	return out.Bytes()
}

func decodeSamples(t *testing.T, r io.Reader, count int) []sample {
	t.Helper()
	samples := make([]sample, count)
	if err := binary.Read(r, binary.LittleEndian, samples); err != nil {
		t.Fatalf("reading the oracle's answers: %v", err)
	}
	return samples
}

// askHost runs trials of 64-bit code on the host's CPU.
func askHost(t *testing.T, trials []trial) []sample {
	t.Helper()
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the host is not Linux on x86-64")
	}
	oracle := exec.Command(compile(t, "testdata/oracle.c"))
	oracle.Stdin, oracle.Stderr = bytes.NewReader(encodeSamples(t, trials)), os.Stderr
	out, err := oracle.Output()
	if err != nil {
		t.Fatalf("the oracle: %v", err)
	}
	return decodeSamples(t, bytes.NewReader(out), len(trials))
}

// askQEMU runs trials of 16- and 32-bit code in QEMU, whose RAM is a file that holds them.
func askQEMU(t *testing.T, trials []trial) []sample {
	t.Helper()
	const samplesAt, ramSize = 0x1000000, 512 << 20
	kernel := compile(t, "-m32", "-ffreestanding", "-fno-pie", "-no-pie", "-mgeneral-regs-only", "-nostdlib", "-static",
		"-Wl,-Ttext=0x100000,-N,--build-id=none,--no-warn-rwx-segments", "testdata/oracle32.c")
	ram, err := os.Create(filepath.Join(t.TempDir(), "ram"))
	if err != nil {
		t.Fatal(err)
	}
	defer ram.Close()
	count := binary.LittleEndian.AppendUint64(nil, uint64(len(trials)))
	if _, err := ram.WriteAt(append(count, encodeSamples(t, trials)...), samplesAt); err != nil {
		t.Fatal(err)
	}
	if err := ram.Truncate(ramSize); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	qemu := exec.CommandContext(ctx, FindTool(t, "qemu-system-x86_64"), "-nic", "none", "-display", "none",
		"-no-reboot", "-cpu", "max", "-device", "isa-debug-exit,iobase=0xf4", "-kernel", kernel, "-m", "512M",
		"-object", "memory-backend-file,id=ram,size=512M,share=on,mem-path="+ram.Name(), "-machine", "memory-backend=ram")
	if out, _ := qemu.CombinedOutput(); qemu.ProcessState.ExitCode() != 1 || len(out) != 0 {
		t.Fatalf("QEMU did not reach the oracle's exit: %v\n%s", qemu.ProcessState, out)
	}
	return decodeSamples(t, io.NewSectionReader(ram, samplesAt+8, ramSize), len(trials))
}
