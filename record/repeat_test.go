package record_test

import (
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

func typist(t *testing.T) emu.File {
	elf := filepath.Join(t.TempDir(), "typist.elf")
	emutest.Command(t, "arm-none-eabi-gcc", "-mcpu=cortex-m3", "-O2", "-nostdlib",
		"-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-ereset", "testdata/typist.c", "-o", elf)
	return emutest.File(t, elf)
}

// keyboard types its next byte each time that the guest prints one.
type keyboard struct {
	keys    chan byte
	text    string
	printed strings.Builder
}

func (k *keyboard) Read(p []byte) (int, error) {
	key, open := <-k.keys
	if !open {
		return 0, io.EOF
	}
	return copy(p, []byte{key}), nil
}

func (k *keyboard) Write(p []byte) (int, error) {
	if k.text != "" {
		k.keys <- k.text[0]
		k.text = k.text[1:]
	}
	return k.printed.Write(p)
}

func TestInterruptsAndInputThatComesAtAnyTimeReplayExactly(t *testing.T) {
	const text = "typed one by one\n"
	k := &keyboard{keys: make(chan byte, len(text)), text: text[1:]}
	defer close(k.keys)
	k.keys <- text[0]
	path := filepath.Join(t.TempDir(), "run.hind")
	config := emu.Config{Firmware: typist(t), Input: emu.NewInput(k), Output: k}
	result, err := record.Run(t.Context(), record.Options{Machine: config, Path: path}, record.Rules{}, nil)
	if err != nil || result.Kind != replay.Exit || k.printed.Len() != len(text) {
		t.Fatalf("got %+v, %v, and printed %q", result, err, &k.printed)
	}
	recording, err := replay.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer recording.Close()
	for _, interpret := range []bool{false, true} {
		if err := recording.Verify(t.Context(), replay.Options{Interpret: interpret}, nil); err != nil {
			t.Error(err)
		}
	}
	if console, err := recording.Console(0, math.MaxUint64); err != nil || string(console) != k.printed.String() {
		t.Errorf("the recording's console is %q, %v; want %q", console, err, &k.printed)
	}
}

// finalHash records a run in slices whose lengths next gives.
func finalHash(t *testing.T, config emu.Config, next func() uint64) replay.Hex {
	config.Input = emu.NewInput(strings.NewReader(strings.Repeat("from a file ", 60) + "\n"))
	recorder, err := record.New(record.Options{Machine: config})
	if err != nil {
		t.Fatal(err)
	}
	defer recorder.Close()
	m := recorder.Machine()
	for stop := (emu.Stop{}); stop.Kind == emu.Reached; {
		stop = m.Run(t.Context(), m.Position()+next())
	}
	recording, err := recorder.Recording()
	if err != nil {
		t.Fatal(err)
	}
	hash, err := recording.StateHash()
	if err != nil {
		t.Fatal(err)
	}
	return hash
}

func TestARunDependsOnNeitherTheEngineNorWhereItIsStopped(t *testing.T) {
	demo := func(name string) emu.File { return emutest.File(t, "../cmd/hindsight/demos/"+name+"/demo.elf") }
	for name, config := range map[string]emu.Config{
		"arm": {Firmware: demo("arm")}, "sh3": {Firmware: demo("sh3"), Seed: 1}, "x86": {Firmware: demo("x86"), CPUs: 4, Seed: 2},
		"cortex-m": {Firmware: typist(t), Seed: 3},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		want := finalHash(t, config, func() uint64 { return 1 << 40 })
		for _, config.Interpret = range []bool{false, true} {
			if got := finalHash(t, config, func() uint64 { return 1 + random.Uint64N(1<<random.IntN(12)) }); got != want {
				t.Errorf("%s, interpreted %v: the state hash is %v, want %v", name, config.Interpret, got, want)
			}
		}
	}
}
