package rsp

import (
	"bytes"
	"errors"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

func TestBadChecksumAndResend(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	c.write("$qC#00")
	c.expect("-")
	c.converse("qC", "QC1")
	c.write("-")
	c.expect(framed("QC1"))
}

func TestPacketsMayBeSplitJoinedOrAbandoned(t *testing.T) {
	input := "+noise" + framed("qC") + "+$m10" + framed("m1001,2")
	want := "+" + framed("QC1") + "+" + framed("0102")
	for _, in := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
		var out bytes.Buffer
		if err := NewServer(newFake()).ServeStream(t.Context(), in, &out); err != nil || out.String() != want {
			t.Errorf("got %q (%v), want %q", &out, err, want)
		}
	}
}

func TestNoAckMode(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	c.converse("QStartNoAckMode", "OK")
	c.write("+" + framed("qC") + "-$qC#00")
	c.expect(framed("QC1") + framed("E01"))
}

func TestEndlessPacketIsRefusedInBoundedMemory(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	filler := bytes.Repeat([]byte("-\x03ab"), 1<<14)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	c.write("$X0,0:")
	for range 256 {
		if _, err := c.conn.Write(filler); err != nil {
			t.Fatal(err)
		}
	}
	c.expect("+" + framed("E01"))
	c.write("#00")
	c.converse("qC", "QC1")
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 1<<20 {
		t.Errorf("16 MiB of packet allocated %d bytes", grown)
	}
	c.converse("q"+strings.Repeat("a", maxPacket-1), "")
}

func TestInterruptNamesAResumedThreadOnce(t *testing.T) {
	f := newFake()
	f.resume = runUntilInterrupted
	c := dial(t, listen(t, f))
	c.write("\x03") // while stopped: no reply
	c.write(framed("vCont;c:2") + "\x03\x03")
	c.expect("+" + framed("T02thread:2;02:04100000;"))
	c.converse("qC", "QC2")
}

func TestInterruptThatCrossesAStepIsKept(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	c.converse("s", stop1)
	c.write("\x03")
	c.converse("s", "T02thread:1;02:00100000;", "s", stop1, "qC", "QC1")
	c.write("\x03") // too late to have crossed
	c.converse("s", stop1)
	c.ask("qSupported:qRelocInsn+")
	c.converse("s", stop1, "qC", "QC1")
	c.write("\x03") // but not from gdb
	c.converse("qC", "QC1", "s", "T02thread:1;02:00100000;")
}

func TestInterruptReachesAResumeBehindOtherPackets(t *testing.T) {
	f := newFake()
	f.resume = runUntilInterrupted
	c := dial(t, listen(t, f))
	c.write(framed("c") + framed("qC") + "\x03")
	c.expect("+" + framed("T02thread:1;02:00100000;") + "+" + framed("QC1"))
}

func TestSecondClientIsRefused(t *testing.T) {
	address := listen(t, newFake())
	first := dial(t, address)
	first.converse("qC", "QC1")
	dial(t, address).converse("qSupported", "E."+busyMessage)
	first.converse("qC", "QC1")
}

func TestServerOutlivesItsClients(t *testing.T) {
	f := newFake()
	address := listen(t, f)
	for packet, reply := range map[string]string{"D": framed("OK"), "k": ""} {
		c := dial(t, address)
		c.converse("Z0,4,4", "OK")
		c.write(framed(packet))
		c.expect("+" + reply)
		if _, err := c.in.ReadByte(); !errors.Is(err, io.EOF) {
			t.Errorf("after %s the connection gave %v, want its end", packet, err)
		}
	}
	dial(t, address).converse("c", stop1)
	if left := f.lastRequest().Breakpoints; len(left) != 0 {
		t.Errorf("an earlier client left %v", left)
	}
}

func TestSerialLineServesOneClientAfterAnother(t *testing.T) {
	ours, theirs := net.Pipe()
	done := make(chan error)
	go func() { done <- NewServer(newFake()).ServeSerial(t.Context(), theirs) }()
	c := newRawClient(t, ours)
	c.converse("QStartNoAckMode", "", "Hg2", "OK", "D", "OK", "qC", "QC1", "vKill;1", "OK")
	c.ask("qSupported")
	c.converse("?", stop1)
	_ = ours.Close()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestAThousandDroppedClientsLeakNothing(t *testing.T) {
	f := newFake()
	f.resume = runUntilInterrupted
	address := listen(t, f)
	before := runtime.NumGoroutine()
	for i := range 1000 {
		c := dial(t, address)
		c.converse("qC", "QC1")
		c.write([]string{"", "$m10", framed("c"), framed("D")}[i%4])
		_ = c.conn.Close()
	}
	for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines, and %d before", runtime.NumGoroutine(), before)
		}
	}
}

// FuzzPackets feeds the server raw bytes, and the same bytes as well-framed packets.
func FuzzPackets(f *testing.F) {
	for _, seed := range []string{
		"$g#67+$?#3f-\x03", "qSupported:swbreak+\nZ0,1000,4;X3,220127\nvCont;r0,8:2;c\nbs", "X1000,2:}]a\nm1000,8\nqCRC:1000,10",
		"!\nvKill;1\nvRun;;61\nR00\nvAttach;1\nk", "QListThreadsInStopReply\nqThreadStopInfo3\nG00000000", "$$#", "qXfer:features:read:target.xml:0,5",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		stream := input
		for packet := range strings.SplitSeq(input, "\n") {
			stream += framed(packet)
		}
		var out bytes.Buffer
		if err := NewServer(newFake()).ServeStream(t.Context(), strings.NewReader(stream), &out); err != nil {
			t.Fatal(err)
		}
		for rest := out.String(); ; {
			if rest = strings.TrimLeft(rest, "+-"); rest == "" {
				return
			}
			payload, _, _ := strings.Cut(rest[1:], "#")
			var ok bool
			if rest, ok = strings.CutPrefix(rest, framed(payload)); !ok || len(payload) > maxPacket {
				t.Fatalf("bad output at %q", rest)
			}
		}
	})
}
