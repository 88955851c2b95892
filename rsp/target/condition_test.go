package target

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"
)

// TestAMillionFalseConditionsTakeNoRoundTrip uses a raw client, which unlike gdb
// would not hide a stop by evaluating the condition again.
func TestAMillionFalseConditionsTakeNoRoundTrip(t *testing.T) {
	for _, mode := range modes {
		d := newDriver(t, machineNamed("x86").open(t, mode, "MILLION"))
		const rdi = 5
		pass, sink := d.address("pass"), d.address("sink")
		// sink == n-1 && rdi == n, at the call that passes n
		breakIf := func(n int) string {
			code := fmt.Sprintf("24%08x1924%08x1326%04x24%08x130f27", sink, n-1, rdi, n)
			return fmt.Sprintf("Z0,%x,1;X%x,%s", pass, len(code)/2, code)
		}
		conn, err := net.Dial("tcp", serve(t, d.Target))
		must(t, err)
		defer conn.Close()
		in := bufio.NewReader(conn)
		for _, e := range [][2]string{
			{breakIf(1_000_000), "OK"}, {"c", "T05thread:1;"}, {"p5", "40420f00"},
			{breakIf(7), "OK"}, {"bc", "T05thread:1;"}, {"p5", "07000000"},
		} {
			var sum byte
			for _, b := range []byte(e[0]) {
				sum += b
			}
			fmt.Fprintf(conn, "$%s#%02x", e[0], sum)
			reply := "O"
			for strings.HasPrefix(reply, "O") && reply != "OK#" { // console output
				text, err := in.ReadString('#')
				must(t, err)
				_, reply, _ = strings.Cut(text, "$")
			}
			if !strings.HasPrefix(reply, e[1]) {
				t.Fatalf("%s: %s gave %s, want %s", mode, e[0], reply, e[1])
			}
		}
	}
}
