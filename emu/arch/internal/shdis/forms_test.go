package shdis

import "testing"

func TestFormsDoNotOverlap(t *testing.T) {
	for code := range 1 << 16 {
		var matching []string
		for _, f := range forms {
			if f.matches(uint16(code)) {
				matching = append(matching, f.syntax)
			}
		}
		if len(matching) > 1 {
			t.Fatalf("%04x matches %q", code, matching)
		}
	}
}
