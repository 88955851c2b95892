package rsp

import (
	"encoding/hex"
	"strings"
	"testing"
)

const minusSeven = "22f9 1608 "

var expressions = map[string]int64{
	"2207 2202 02": 9, "2207 2202 03": 5, "2207 2202 04": 14,
	minusSeven + "2202 05": -3, "2207 2202 06": 3, minusSeven + "2202 07": -1, minusSeven + "2202 08": 1,
	"2207 2202 09": 28, minusSeven + "2201 0a": -4, minusSeven + "223c 0b": 15, "2201 22ff 09": 0,
	"2200 0e": 1, "2206 2203 0f": 2, "2206 2203 10": 7, "2206 2203 11": 5, "2200 12": -1,
	"2203 2203 13": 1, minusSeven + "2200 14": 1, minusSeven + "2200 15": 0,
	minusSeven + "2a08": 0xf9, minusSeven + "2a40": -7, minusSeven + "16ff": -7,
	"231001 17": 1, "231001 18": 0x0201, "2400001001 19": 0x04030201, "250000000100001000 1a": 0x0706050403020100,
	"260001": 0x11223344, "260000": 2,
	"2205 2201 200009 2206": 5, "2205 2200 200009 2206": 6, "2205 210007 2206": 5,
	"2203 28 04": 9, "2203 2204 29": 3, "2203 2204 2b 03": 1, "2203 2204 3201": 3,
	"2201 2202 2204 33": 2, "2201 2202 2204 33 29 29": 4,
	"258000000000000000 2200 12 05": -1 << 63,
}

var failingExpressions = []string{
	"", "27", "22", "2201", "02 27", "2201 2200 05 27", "2201 2200 08 27", "2200 17 27", "2310ff 18 27", "260003 27",
	"210000", "2201 28 210002", "21ffff", "2201 3201 27", "2201 2b 27", "2201 2201 01 27", "2201 2201 0c 27",
}

func assemble(t testing.TB, text string) expression {
	t.Helper()
	code, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func TestExpressions(t *testing.T) {
	f := newFake()
	e := newEvaluator(f.Describe())
	for text, want := range expressions {
		code := assemble(t, text+"27")
		if got, ok := e.evaluate(code, f, 2); !ok || int64(got) != want {
			t.Errorf("%s = %d (%v), want %d", text, int64(got), ok, want)
		}
		if n := testing.AllocsPerRun(1, func() { e.evaluate(code, f, 2) }); n != 0 {
			t.Errorf("%s allocates", text)
		}
	}
	for _, text := range failingExpressions {
		if got, ok := e.evaluate(assemble(t, text), f, 0); ok {
			t.Errorf("%q = %d, want a failure", text, got)
		}
	}
}

func TestExpressionsReadInTheTargetsByteOrder(t *testing.T) {
	f := newFake()
	machine := f.Describe()
	machine.BigEndian = true
	if got, _ := newEvaluator(machine).evaluate(assemble(t, "231001 18 27"), f, 0); got != 0x0102 {
		t.Errorf("got %#x, want 0x0102", got)
	}
}

// FuzzExpression checks that any bytecode ends, and leaves nothing behind that
// changes the next evaluation.
func FuzzExpression(f *testing.F) {
	for text := range expressions {
		f.Add([]byte(assemble(f, text+"27")))
	}
	for _, text := range failingExpressions {
		f.Add([]byte(assemble(f, text)))
	}
	target := newFake()
	used := newEvaluator(target.Describe())
	f.Fuzz(func(t *testing.T, code []byte) {
		want, wantOK := newEvaluator(target.Describe()).evaluate(code, target, 1)
		if got, ok := used.evaluate(code, target, 1); got != want || ok != wantOK {
			t.Errorf("a used evaluator gives %d (%v), a new one %d (%v)", got, ok, want, wantOK)
		}
	})
}
