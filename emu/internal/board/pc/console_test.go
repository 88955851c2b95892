package pc

import (
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestALogSentToThreeDevicesIsHeardOnce(t *testing.T) {
	host := devicetest.New()
	c := newConsole(host)
	for _, b := range []byte("> booting\n\nall good\n") {
		tap{c, debugPort}.Write(b)
		for _, serial := range []source{com1, com2} {
			if (tap{c, serial}).Write(b); b == '\n' {
				tap{c, serial}.Write('\r')
			}
		}
	}
	if got := strings.TrimLeft(string(host.Output), ">"); got != " booting\n\r\n\rall good\n\r" {
		t.Errorf("got %q", got)
	}
}
