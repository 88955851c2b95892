package x86_test

import (
	"regexp"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// vgaText is the characters on the screen, in one line.
func vgaText(m *emu.Machine) []byte {
	cells := make([]byte, 2*80*25)
	m.View().Engine.Memory().Read(0xb8000, cells)
	var text []byte
	for i := 0; i < len(cells); i += 2 {
		text = append(text, cells[i]&0x7f)
	}
	return text
}

func TestMemtestPassesItsFirstTestsAndVerifies(t *testing.T) {
	emutest.Long(t)
	const stride, limit = 10_000_000, 2_000_000_000
	kernel := emutest.File(t, "/boot/memtest86+x64.bin")
	recorder, err := record.New(record.Options{Machine: emu.Config{Firmware: kernel, CPUs: 2, RAM: 8 << 20, Append: "nopause nobench"}})
	if err != nil {
		t.Fatal(err)
	}
	defer recorder.Close()

	m, fifthTest := recorder.Machine(), regexp.MustCompile(`Test #5 .*SMP: 2T \(PAR\).*Errors: 0 `)
	for !fifthTest.Match(vgaText(m)) {
		if stop := m.Run(t.Context(), m.Position()+stride); stop.Kind != emu.Reached || m.Position() > limit {
			t.Fatalf("%+v\n%s", stop, vgaText(m))
		}
	}
	recording, err := recorder.Recording()
	if err != nil {
		t.Fatal(err)
	}
	if err := recording.Verify(t.Context(), replay.Options{}, nil); err != nil {
		t.Error(err)
	}
	t.Logf("%d instructions in %d bytes", m.Position(), recorder.Size())
}
