package arm

// thumb16Rows are the 16-bit encodings of both profiles. Fields are named as
// in a32Rows; I stands for "set the flags unless in an IT block".
var thumb16Rows = []row{
	{"0001 100m mmnn nddd | I=1", add.with(shiftedRegister)},
	{"0001 101m mmnn nddd | I=1", sub.with(shiftedRegister)},
	{"0001 110i iinn nddd | I=1", add.with(plainImmediate)},
	{"0001 111i iinn nddd | I=1", sub.with(plainImmediate)},
	{"000y yjjj jjmm mddd | I=1", mov.with(shiftedRegister)},
	{"0010 0ddd iiii iiii | I=1", mov.with(plainImmediate)},
	{"0010 1nnn iiii iiii | S=1", cmp.with(plainImmediate)},
	{"0011 0ddd iiii iiii | I=1 n=d", add.with(plainImmediate)},
	{"0011 1ddd iiii iiii | I=1 n=d", sub.with(plainImmediate)},

	{"0100 0000 00mm mddd | I=1 n=d", and.with(shiftedRegister)},
	{"0100 0000 01mm mddd | I=1 n=d", eor.with(shiftedRegister)},
	{"0100 0000 10ss sddd | I=1 m=d y=0", mov.with(registerShiftedRegister)},
	{"0100 0000 11ss sddd | I=1 m=d y=1", mov.with(registerShiftedRegister)},
	{"0100 0001 00ss sddd | I=1 m=d y=2", mov.with(registerShiftedRegister)},
	{"0100 0001 01mm mddd | I=1 n=d", adc.with(shiftedRegister)},
	{"0100 0001 10mm mddd | I=1 n=d", sbc.with(shiftedRegister)},
	{"0100 0001 11ss sddd | I=1 m=d y=3", mov.with(registerShiftedRegister)},
	{"0100 0010 00mm mnnn | S=1", tst.with(shiftedRegister)},
	{"0100 0010 01nn nddd | I=1", rsb.with(plainImmediate)},
	{"0100 0010 10mm mnnn | S=1", cmp.with(shiftedRegister)},
	{"0100 0010 11mm mnnn | S=1", cmn.with(shiftedRegister)},
	{"0100 0011 00mm mddd | I=1 n=d", orr.with(shiftedRegister)},
	{"0100 0011 01nn nddd | I=1 m=d", mul},
	{"0100 0011 10mm mddd | I=1 n=d", bic.with(shiftedRegister)},
	{"0100 0011 11mm mddd | I=1", mvn.with(shiftedRegister)},

	{"0100 0100 dmmm mddd | n=d", add.with(shiftedRegister)},
	{"0100 0101 nmmm mnnn | S=1", cmp.with(shiftedRegister)},
	{"0100 0110 dmmm mddd", mov.with(shiftedRegister)},
	{"0100 0111 0mmm m000", bx},
	{"0100 0111 1mmm m000", blxRegister},

	{"0100 1ttt iiii iiii | L=1 z=2 n=15 i*4", transfer},
	{"0101 011m mmnn nttt | L=1 x=1", transfer},
	{"0101 111m mmnn nttt | L=1 x=1 z=1", transfer},
	{"0101 L00m mmnn nttt | z=2", transfer},
	{"0101 L01m mmnn nttt | z=1", transfer},
	{"0101 L10m mmnn nttt", transfer},
	{"0110 Liii iinn nttt | z=2 i*4", transfer},
	{"0111 Liii iinn nttt", transfer},
	{"1000 Liii iinn nttt | z=1 i*2", transfer},
	{"1001 Lttt iiii iiii | z=2 n=13 i*4", transfer},

	{"1010 0ddd iiii iiii | n=15 i*4", addWide},
	{"1010 1ddd iiii iiii | n=13 i*4", addWide},
	{"1011 0000 oiii iiii | d=13 n=13 i*4", addWide},
	{"1011 N0i1 iiii innn | i*2", cbz},
	{"1011 0010 U0mm mddd | z=1 n=15", extend},
	{"1011 0010 U1mm mddd | n=15", extend},
	{"1011 010l rrrr rrrr | n=13 P=1 U=0 W=1", stm},
	{"1011 110p rrrr rrrr | n=13 P=0 U=1 W=1", ldm},
	{"1011 1010 00mm mddd", rev},
	{"1011 1010 01mm mddd", rev16},
	{"1011 1010 11mm mddd", revsh},
	{"1011 1110 iiii iiii", bkpt},
	{"1011 1111 iiii 0000", hint},
	{"1011 1111 iiii iiii", ifThen},

	{"1100 0nnn rrrr rrrr | P=0 U=1 W=1", stm},
	{"1100 1nnn rrrr rrrr | P=0 U=1 W=1", ldm},
	{"1101 1110 0000 0001", plantedBreakpoint},
	{"1101 1110 .... ....", undefined},
	{"1101 1111 iiii iiii", supervisorCall},
	{"1101 cccc iiii iiii | i*2", branchIf},
	{"1110 0iii iiii iiii | i*2", branch},
}

var thumb16RowsA = []row{
	{"1011 0110 0101 E000", setend},
	{"1011 0110 0110 0fff | o=2", cps},
	{"1011 0110 0111 0fff | o=3", cps},
}

var thumb16RowsM = []row{
	{"1011 0110 011v 00IF", cpsM},
}
