package main

import "testing"

func TestNumbersAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]number{
		"0": 0, "010": 10, "0x8000": 0x8000, "0X8000": 0x8000, "0x1B": 27, "0x1e3": 0x1e3, "0b101": 5, "0xffff_0000": 0xffff0000,
		"1_000_000": 1e6, "1,234,567": 1234567, "10M": 10e6, "10k": 10e3, "1.5G": 1.5e9, "1e9": 1e9,
		"64MiB": 64 << 20, "64 mib": 64 << 20, "18446744073709551615": 1<<64 - 1,
	} {
		var got number
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "ten", "1.5", "1,5M", "0x", "0x10M", "10MM", "1/2", "18446744073709551616", "1e99"} {
		var got number
		if got.Set(text) == nil {
			t.Errorf("%q was taken as %d", text, got)
		}
	}
	for _, text := range []string{"64M", "64MB", "64MiB", "0x4000000", "65536k"} {
		var got byteSize
		if err := got.Set(text); err != nil || got != 64<<20 {
			t.Errorf("the size %q is %d, %v", text, got, err)
		}
	}
}
