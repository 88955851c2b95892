package semihost

import (
	"encoding/binary"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

const paramBlock, text = 0x100, 0x200

type guest struct {
	*devicetest.Host
	service *Service
}

func newGuest(config Config) guest {
	host := devicetest.New()
	return guest{host, New(host, config)}
}

func (g guest) Read(addr uint32, p []byte) bool  { return g.ReadMemory(uint64(addr), p) }
func (g guest) Write(addr uint32, p []byte) bool { return g.WriteMemory(uint64(addr), p) }

func (g guest) call(operation uint32, params ...uint32) (uint32, bool) {
	for i, word := range params {
		binary.LittleEndian.PutUint32(g.RAM[paramBlock+4*i:], word)
	}
	return g.service.Call(g, operation, paramBlock)
}

func TestTheHostIsOutOfReach(t *testing.T) {
	g := newGuest(Config{})
	n := uint32(copy(g.RAM[text:], "semihost.go"))
	for operation, params := range map[uint32][]uint32{
		sysOpen: {text, 0, n}, sysRemove: {text, n}, sysRename: {text, n, text, n}, sysSystem: {text, n}, sysTmpnam: {text, 0, 99},
	} {
		result, _ := g.call(operation, params...)
		if errno, _ := g.call(sysErrno); result != failure || errno != eACCES {
			t.Errorf("operation %#x gave %#x, errno %d", operation, result, errno)
		}
	}
}

func TestReadWaitsForInput(t *testing.T) {
	g := newGuest(Config{})
	if _, done := g.call(sysRead, 0, text, 10); done {
		t.Fatal("a read with no input did not wait")
	}
	g.Type("ab\r\nc")
	if left, done := g.call(sysRead, 0, text, 10); !done || left != 7 || string(g.RAM[text:][:3]) != "ab\n" {
		t.Errorf("done %v, %d bytes left", done, left)
	}
	g.InputEnded = true
	if c, _ := g.call(sysReadC); c != 'c' {
		t.Errorf("read %#x", c)
	}
	if left, done := g.call(sysRead, 0, text, 10); !done || left != 10 {
		t.Errorf("at the end of input: done %v, %d bytes left", done, left)
	}
}

func TestWriteStopsAtTheEndOfMemory(t *testing.T) {
	g := newGuest(Config{})
	if left, _ := g.call(sysWrite, 1, uint32(len(g.RAM))-5, 1<<31); left != 1<<31-5 || len(g.Output) != 5 {
		t.Errorf("%d bytes left, %d written", left, len(g.Output))
	}
}

func TestExitStatus(t *testing.T) {
	const runTimeError = 0x20023
	for _, c := range []struct{ reason, code, want uint32 }{{adpStoppedApplicationExit, 0x1fe, 0xfe}, {runTimeError, 0, 1}} {
		g := newGuest(Config{})
		if g.call(sysExitExtended, c.reason, c.code); !g.Exited || g.Status != int(c.want) {
			t.Errorf("reason %#x, code %d: status %d", c.reason, c.code, g.Status)
		}
	}
}
