package rsp

import (
	"context"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const stop1, stop2, stop3 = "T05thread:1;02:00100000;", "T05thread:2;02:04100000;", "T05thread:3;02:08100000;"

func hexOf(s string) string { return hex.EncodeToString([]byte(s)) }

func TestConversations(t *testing.T) {
	for name, script := range map[string][]string{
		"registers": {
			"g", "000000004433221100100000", "Hg3", "OK", "p0", "02000000", "p3", "E02",
			"P1=78563412", "OK", "p1", "78563412", "P3=00000000", "E02",
			"G010000000200000003000000", "OK", "g", "010000000200000003000000",
			"G09000000", "OK", "g", "090000000200000003000000", "Hg1", "OK", "p1", "44332211",
		},
		"memory": {
			"m1002,3", "020304", "m10fe,8", "feff", "m2000,1", "E03", "m10ff,ffffffffffffffff", "ff",
			"M1000,2:aabb", "OK", "X1002,4:}\x03}\x04}]}\n", "OK", "X1006,3:\x03:-", "OK",
			"m1000,9", "aabb23247d2a033a2d", "X0,0:", "OK", "M0,1:00", "E03",
		},
		// 0x0376e6e7 is the check value of CRC-32/MPEG-2, the CRC of "123456789".
		"crc": {"qCRC:1031,9", "C0376e6e7", "qCRC:10ff,2", "E03"},
		"threads": {
			"qfThreadInfo", "m1,2,3", "qsThreadInfo", "l", "qC", "QC1", "T3", "OK", "T4", "E02", "T0", "E02",
			"Hg4", "E02", "Hg2", "OK", "qC", "QC2", "Hg0", "OK", "qC", "QC1",
			"qThreadExtraInfo,2", hexOf("CPU 1, running"),
		},
		"queries": {
			"?", stop1, "qOffsets", "Text=0;Data=0;Bss=0", "qSymbol::", "OK", "qAttached", "1", "qTStatus", "T0",
			"vCont?", "vCont;c;C;s;S;r",
		},
		"documents": {
			"qXfer:features:read:target.xml:0,8", "m<target>",
			"qXfer:features:read:target.xml:28,100", "l<!-- }\x04}\x03}\n}] --></target>",
			"qXfer:features:read:target.xml:1000,8", "l",
			"qXfer:memory-map:read::21,100", `l<memory type="ram" start="0x1000" length="0x100"/></memory-map>`,
		},
		"no host files": {
			"vFile:open:" + hexOf("go.mod") + ",0,0", "", "qXfer:exec-file:read::0,100", "",
			"qXfer:features:read:../go.mod:0,100", "E01", "qPlatform_shell:" + hexOf("true") + ",1", "",
		},
		"unknown": {"", "", "vMustReplyEmpty", "", "qCow", "", "Z9,0,0", "", "bx", "", "\xff", ""},
		"resume elsewhere": {
			"c1010", "T05thread:1;02:10100000;", "s1020", "T05thread:1;02:20100000;",
			"C0b;1030", "T05thread:1;02:30100000;", "S02;1000", stop1, "C05", stop1,
		},
		"backward follows Hc, else the last stop": {
			"vCont;s:2", stop2, "bs", stop2, "bc", stop2, "Hc3", "OK", "bs", stop3,
			"vCont;s:1", stop1, "bc", stop3, "Hc-1", "OK", "vCont;s:1", stop1, "bs", stop1,
		},
		"extended": {
			"!", "OK", "vKill;a410", "OK", "?", "W00", "c", "W00", "qfThreadInfo", "l", "vAttach;2", "E02",
			"vAttach;1", stop1, "qAttached", "1", "D", "OK", "vRun;", stop1, "qAttached", "0",
		},
		"lldb": {
			"QListThreadsInStopReply", "OK",
			"?", stop1 + "name:CPU 0;threads:1,2,3;thread-pcs:1000,1004,1008;",
			"qThreadStopInfo2", "T00thread:2;02:04100000;name:CPU 1;threads:1,2,3;thread-pcs:1000,1004,1008;",
			"qProcessInfo", "pid:1;triple:" + hexOf("armv7-none-eabi") + ";endian:little;ptrsize:4;watchpoint_exceptions_received:after;",
		},
	} {
		t.Run(name, func(t *testing.T) { dial(t, listen(t, newFake())).converse(script...) })
	}
}

func TestMalformedPackets(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	for _, packet := range strings.Fields(`m m1000 m1000, mx,1 m1000,-1 m10000000000000000,1 M1000,2:aa M1000,1:zz
		M1000,1 X1000,1:} X1000,2:a p pz P1 P1=00 G G00 Gzz G00000000000000000000000000000000 gx H Hg Hx1 Tz cz Cz C
		S;1000 vCont vCont; vCont;x vCont;s:z vCont;r1 vCont;cc Z Z0 Z0,1000 Z2,z,1 z0, Z0,1000,4;X5,22 Z0,1000,4;Y
		Z0,1000,4;X1,zz qCRC:1 qRcmd,z qXfer:features:read:target.xml vRun;;z vAttach;z bc;1`) {
		c.converse(packet, "E01")
	}
}

func TestSupportedFollowsTheTarget(t *testing.T) {
	features := strings.Split(dial(t, listen(t, newFake())).ask("qSupported:swbreak+"), ";")
	for _, want := range []string{"PacketSize=8000", "vContSupported+", "ReverseStep+", "qXfer:memory-map:read+"} {
		if !slices.Contains(features, want) {
			t.Errorf("%q lacks %s", features, want)
		}
	}
	readOnly := struct{ Target }{newFake()}
	dial(t, listen(t, readOnly)).converse("P0=00000000", "", "M1000,1:00", "", "!", "", "qRcmd,00", "", "c1000", "E04")
}

func TestWholeRegisterWriteTouchesOnlyWhatChanged(t *testing.T) {
	f := newFake()
	dial(t, listen(t, f)).converse("G000000000000000000100000", "OK")
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.writes != 1 {
		t.Errorf("%d registers were written, want 1", f.writes)
	}
}

func TestRequests(t *testing.T) {
	all, second := []bool{true, true, true}, []bool{false, true, false}
	for packets, want := range map[string]Request{
		"c":                             {Resumed: all},
		"Hc2 s":                         {CPU: 1, Step: true, Resumed: second},
		"Hg3 bs":                        {Step: true, Backward: true, Resumed: all},
		"qSupported:qRelocInsn+ Hg3 bs": {CPU: 2, Step: true, Backward: true, Resumed: all},
		"vCont;c:2":                     {CPU: 1, Resumed: second},
		"vCont;s:2;c":                   {CPU: 1, Step: true, Resumed: all},
		"vCont;c:1;S05":                 {CPU: 1, Step: true, Resumed: all},
		"vCont;c:2;s:2":                 {CPU: 1, Resumed: second},
		"vCont;r10,20:3;c:-1":           {CPU: 2, Step: true, RangeStart: 0x10, RangeEnd: 0x20, Resumed: all},
		"Z0,8,4 Z0,8,4 Z1,4,2 Z0,c,4 z0,c,4 c": {
			Resumed: all, Breakpoints: []Breakpoint{{Address: 4}, {Address: 8}},
		},
		"Z2,8,4 Z3,8,0 Z4,fffffffffffffffe,10 Z3,0,100000 z2,8,4 c": {
			Resumed: all, Watchpoints: []Watchpoint{{math.MaxUint64 - 1, math.MaxUint64, Read | Write}, {0, 0xfffff, Read}},
		},
	} {
		f := newFake()
		c := dial(t, listen(t, f))
		for _, packet := range strings.Fields(packets) {
			c.ask(packet)
		}
		got := f.lastRequest()
		got.Console = nil
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", packets, diff)
		}
	}
}

func TestStopReplies(t *testing.T) {
	const tail = "thread:1;02:00100000;"
	for want, stop := range map[string]Stop{
		"T05swbreak:;" + tail:               {Reason: HitBreakpoint},
		"T05hwbreak:;thread:2;02:04100000;": {Reason: HitBreakpoint, CPU: 1},
		"T05watch:1004;" + tail:             {Reason: HitWatchpoint, Access: Write, Address: 0x1004},
		"T05rwatch:8;" + tail:               {Reason: HitWatchpoint, Access: Read, Address: 8},
		"T05awatch:8;" + tail:               {Reason: HitWatchpoint, Access: Read | Write, Address: 8},
		"T05replaylog:begin;" + tail:        {Reason: HistoryBegin},
		"T05replaylog:end;" + tail:          {Reason: HistoryEnd},
		"T0b" + tail:                        {Reason: Signalled, Signal: SIGSEGV},
		"W2a":                               {Reason: Exited, Status: 0x12a},
	} {
		f := newFake()
		f.resume = func(context.Context, Request) (Stop, error) { return stop, nil }
		c := dial(t, listen(t, f))
		c.ask("qSupported:swbreak+;hwbreak+")
		c.converse("Z1,1004,4", "OK", "c", want, "?", want)
	}
}

func TestConsoleAndErrorsPrecedeTheStop(t *testing.T) {
	f := newFake()
	f.resume = func(_ context.Context, request Request) (Stop, error) {
		_, _ = request.Console.Write([]byte("hi"))
		return Stop{}, errors.New("damaged")
	}
	c := dial(t, listen(t, f))
	c.converse("c", "O"+hexOf("hi"))
	c.expect(framed("O"+hexOf("damaged\n")) + framed("T06thread:1;02:00100000;"))
}

func TestMonitor(t *testing.T) {
	c := dial(t, listen(t, newFake()))
	c.converse("qRcmd,"+hexOf("when"), "O"+hexOf("when"))
	c.expect(framed("OK"))
	c.converse("qRcmd,"+hexOf("fail"), "O"+hexOf("no\n"))
	c.expect(framed("E04"))
}

func TestRunPassesArgumentsAndRestartIsSilent(t *testing.T) {
	f := newFake()
	c := dial(t, listen(t, f))
	c.converse("!", "OK", "vKill;1", "OK")
	c.write(framed("R00"))
	c.expect("+")
	c.converse("?", stop1, "vRun;"+hexOf("ignored")+";"+hexOf("a b")+";;"+hexOf("c"), stop1)
	f.mu.Lock()
	defer f.mu.Unlock()
	if want := []string{"a b", "", "c"}; !slices.Equal(f.args, want) {
		t.Errorf("arguments %q, want %q", f.args, want)
	}
}

func TestConditionsAreAlternatives(t *testing.T) {
	f := newFake()
	// r0 == 1 or r0 == 2; then an expression that reads a bad address.
	dial(t, listen(t, f)).converse("Z0,4,4;X7,26000022011327X7,26000022021327", "OK", "Z0,8,4;X4,22001727", "OK", "c", stop1)
	breakpoints := f.lastRequest().Breakpoints
	for cpu, want := range []bool{false, true, true} {
		if got := breakpoints[0].Condition(f, cpu); got != want {
			t.Errorf("CPU %d: the condition is %v", cpu, got)
		}
	}
	if !breakpoints[1].Condition(f, 0) {
		t.Error("a condition that fails must stop")
	}
}
