package fdt_test

import (
	"bytes"
	"os/exec"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/raspi/internal/fdt"
)

const source = `/dts-v1/; /memreserve/ 0 0x1000;
/ { model = "Pi"; memory@0 { reg = <0 0>; }; soc { ranges; serial@7e201000 { reg = <1 2>; mac = [01 02 03]; }; }; };`

func dtc(t testing.TB, from, to string, input []byte) []byte {
	t.Helper()
	cmd := exec.Command(emutest.Tool(t, "dtc"), "-q", "-I", from, "-O", to)
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestEditsAgreeWithDTC(t *testing.T) {
	tree, err := fdt.Parse(dtc(t, "dts", "dtb", []byte(source)))
	if err != nil {
		t.Fatal(err)
	}
	tree.Root.Child("memory").SetCells("reg", 0, 0x3c000000)
	tree.Root.Child("chosen").SetString("bootargs", "quiet")
	edited := source + `/ { memory@0 { reg = <0 0x3c000000>; }; chosen { bootargs = "quiet"; }; };`
	want := dtc(t, "dtb", "dts", dtc(t, "dts", "dtb", []byte(edited)))
	if diff := cmp.Diff(string(want), string(dtc(t, "dtb", "dts", tree.Bytes()))); diff != "" {
		t.Error(diff)
	}
}

func TestDamageIsRefusedOrSurvivesRewriting(t *testing.T) {
	whole := dtc(t, "dts", "dtb", []byte(source))
	for i := range whole {
		if _, err := fdt.Parse(whole[:i]); err == nil {
			t.Errorf("a tree cut at %d bytes was accepted", i)
		}
		for _, flip := range []byte{1, 2, 0x80, 0xff} {
			damaged := bytes.Clone(whole)
			damaged[i] ^= flip
			if tree, err := fdt.Parse(damaged); err == nil {
				if _, err := fdt.Parse(tree.Bytes()); err != nil {
					t.Errorf("byte %d ^ %#x: %v", i, flip, err)
				}
			}
		}
	}
}
