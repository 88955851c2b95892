package arm

// a32Rows are the conditional A32 encodings. The fields' usual names:
//
//	d n m s a t u   registers: destination, operands, shift, accumulator, transferred
//	i               an immediate
//	y j             a shift's type and amount
//	o               the operation, within its group
//	S               set the flags
//	L z x           load, log2 of the size, extend the sign
//	P U W T         index first, add the offset, write back, unprivileged
var a32Rows = []row{
	// Hints, status registers and the other miscellaneous instructions.
	{".... 0011 0010 0000 1111 0000 iiii iiii", hint},
	{".... 0011 0R10 ffff 1111 iiii iiii iiii", msrImmediate},
	{".... 0001 0R10 ffff 1111 0000 0000 nnnn", msrRegister},
	{".... 0001 0R00 1111 dddd 0000 0000 0000", mrs},
	{".... 0001 0R10 bbbb 1111 001M 0000 nnnn", msrBanked},
	{".... 0001 0R00 bbbb dddd 001M 0000 0000", mrsBanked},
	{".... 0001 0010 1111 1111 1111 0001 mmmm", bx},
	{".... 0001 0010 1111 1111 1111 0010 mmmm", bx}, // BXJ, without Jazelle
	{".... 0001 0010 1111 1111 1111 0011 mmmm", blxRegister},
	{".... 0001 0110 1111 dddd 1111 0001 mmmm", clz},
	{".... 0001 0Do0 nnnn dddd 0000 0101 mmmm", saturatingAddSub},
	{".... 0001 0110 0000 0000 0000 0110 1110", eret},
	{".... 0001 0010 iiii iiii iiii 0111 iiii", bkpt},
	{".... 0001 0100 iiii iiii iiii 0111 iiii", hvc},
	{".... 0001 0110 0000 0000 0000 0111 iiii", smc},
	{"1110 0111 1111 0000 0000 0001 1111 0000", plantedBreakpoint},
	{"1110 0111 1111 1111 1101 1110 1111 1110", plantedBreakpoint},
	{".... 1111 iiii iiii iiii iiii iiii iiii", supervisorCall},

	// Multiplies and divides. In the long ones, d is the high word and a the low.
	{".... 0000 000S dddd 0000 mmmm 1001 nnnn", mul},
	{".... 0000 001S dddd aaaa mmmm 1001 nnnn", mul},
	{".... 0000 0100 dddd aaaa mmmm 1001 nnnn", umaal},
	{".... 0000 0110 dddd aaaa mmmm 1001 nnnn", mls},
	{".... 0000 1xAS dddd aaaa mmmm 1001 nnnn", multiplyLong},
	{".... 0001 0000 dddd aaaa mmmm 1MN0 nnnn", multiplyHalves},
	{".... 0001 0010 dddd aaaa mmmm 1M00 nnnn", multiplyWordByHalf},
	{".... 0001 0010 dddd 0000 mmmm 1M10 nnnn", multiplyWordByHalf},
	{".... 0001 0100 dddd aaaa mmmm 1MN0 nnnn", multiplyHalvesLong},
	{".... 0001 0110 dddd 0000 mmmm 1MN0 nnnn", multiplyHalves},
	{".... 0111 0000 dddd 1111 mmmm 0oX1 nnnn", multiplyDual},
	{".... 0111 0000 dddd aaaa mmmm 0oX1 nnnn", multiplyDual},
	{".... 0111 0100 dddd aaaa mmmm 0oX1 nnnn", multiplyDualLong},
	{".... 0111 0101 dddd 1111 mmmm 00R1 nnnn", multiplyHigh},
	{".... 0111 0101 dddd aaaa mmmm 00R1 nnnn", multiplyHigh},
	{".... 0111 0101 dddd aaaa mmmm 11R1 nnnn | o=1", multiplyHigh},
	{".... 0111 00U1 dddd 1111 mmmm 0001 nnnn", divide},

	// Exclusive, halfword, signed and doubleword transfers.
	{".... 0001 0B00 nnnn tttt 0000 1001 mmmm", swp},
	{".... 0001 1000 nnnn dddd 1111 1001 tttt | z=2", strex},
	{".... 0001 1010 nnnn dddd 1111 1001 ttt0 | z=3 t*2", strex},
	{".... 0001 11z0 nnnn dddd 1111 1001 tttt", strex},
	{".... 0001 1001 nnnn tttt 1111 1001 1111 | z=2", ldrex},
	{".... 0001 1011 nnnn ttt0 1111 1001 1111 | z=3 t*2", ldrex},
	{".... 0001 11z1 nnnn tttt 1111 1001 1111", ldrex},
	{".... 0000 U11L nnnn tttt iiii 1011 iiii | z=1 P=0 T=1", transfer},
	{".... 0000 U01L nnnn tttt 0000 1011 mmmm | z=1 P=0 T=1", transfer},
	{".... 0000 U111 nnnn tttt iiii 11z1 iiii | L=1 x=1 P=0 T=1", transfer},
	{".... 0000 U011 nnnn tttt 0000 11z1 mmmm | L=1 x=1 P=0 T=1", transfer},
	{".... 000P U1WL nnnn tttt iiii 1011 iiii | z=1", transfer},
	{".... 000P U0WL nnnn tttt 0000 1011 mmmm | z=1", transfer},
	{".... 000P U1W1 nnnn tttt iiii 11z1 iiii | L=1 x=1", transfer},
	{".... 000P U0W1 nnnn tttt 0000 11z1 mmmm | L=1 x=1", transfer},
	{".... 000P U1W0 nnnn ttt0 iiii 1101 iiii | t*2 L=1", transferDouble},
	{".... 000P U0W0 nnnn ttt0 0000 1101 mmmm | t*2 L=1", transferDouble},
	{".... 000P U1W0 nnnn ttt0 iiii 1111 iiii | t*2", transferDouble},
	{".... 000P U0W0 nnnn ttt0 0000 1111 mmmm | t*2", transferDouble},

	// Data processing.
	{".... 0011 0000 hhhh dddd iiii iiii iiii", movw},
	{".... 0011 0100 hhhh dddd iiii iiii iiii", movt},
	{"!.... 00.1 0..0 .... .... .... .... ....", undefined},
	{".... 001o oooS nnnn dddd iiii iiii iiii", a32Operation(a32Immediate)},
	{".... 000o oooS nnnn dddd jjjj jyy0 mmmm", a32Operation(shiftedRegister)},
	{".... 000o oooS nnnn dddd ssss 0yy1 mmmm", a32Operation(registerShiftedRegister)},

	// Media.
	{".... 0110 0Upp nnnn dddd 1111 ooo1 mmmm", a32Parallel},
	{".... 0110 1000 nnnn dddd jjjj jy01 mmmm | y*2", pack},
	{".... 0110 1000 nnnn dddd 1111 1011 mmmm", sel},
	{".... 0110 1U1w wwww dddd jjjj jy01 mmmm | y*2", saturate},
	{".... 0110 1U10 wwww dddd 1111 0011 mmmm", saturateHalves},
	{".... 0110 1U00 nnnn dddd rr00 0111 mmmm", extendBytes},
	{".... 0110 1U1z nnnn dddd rr00 0111 mmmm", extend},
	{".... 0110 1011 1111 dddd 1111 0011 mmmm", rev},
	{".... 0110 1011 1111 dddd 1111 1011 mmmm", rev16},
	{".... 0110 1111 1111 dddd 1111 0011 mmmm", rbit},
	{".... 0110 1111 1111 dddd 1111 1011 mmmm", revsh},
	{".... 0111 1000 dddd aaaa mmmm 0001 nnnn", usada8},
	{".... 0111 1U1w wwww dddd iiii i101 nnnn", extractField},
	{".... 0111 110w wwww dddd iiii i001 nnnn", insertField},

	// Word, byte and block transfers.
	{".... 0100 U01L nnnn tttt iiii iiii iiii | z=2 P=0 T=1", transfer},
	{".... 0100 U11L nnnn tttt iiii iiii iiii | P=0 T=1", transfer},
	{".... 0110 U01L nnnn tttt jjjj jyy0 mmmm | z=2 P=0 T=1", transfer},
	{".... 0110 U11L nnnn tttt jjjj jyy0 mmmm | P=0 T=1", transfer},
	{".... 010P U0WL nnnn tttt iiii iiii iiii | z=2", transfer},
	{".... 010P U1WL nnnn tttt iiii iiii iiii", transfer},
	{".... 011P U0WL nnnn tttt jjjj jyy0 mmmm | z=2", transfer},
	{".... 011P U1WL nnnn tttt jjjj jyy0 mmmm", transfer},
	{".... 100P USW0 nnnn rrrr rrrr rrrr rrrr", stm},
	{".... 100P USW1 nnnn rrrr rrrr rrrr rrrr", ldm},

	// Branches and coprocessors 14 and 15.
	{".... 1010 iiii iiii iiii iiii iiii iiii | i*4", branch},
	{".... 1011 iiii iiii iiii iiii iiii iiii | i*4", bl},
	{".... 1100 010L uuuu tttt 111p oooo mmmm", moveSystemRegister64},
	{".... 1110 oooL nnnn tttt 111p iii1 mmmm", moveSystemRegister},
}

// unconditionalRows are the A32 encodings whose condition field is 1111.
var unconditionalRows = []row{
	{"1111 101H iiii iiii iiii iiii iiii iiii | i*4 H*2", blxImmediate},
	{"1111 0001 0000 ooM0 0000 000f ff0i iiii", cps},
	{"1111 0001 0000 0001 0000 00E0 0000 0000", setend},
	{"1111 0101 0111 1111 1111 0000 0001 1111", clrex},
	{"1111 0101 0111 1111 1111 0000 010. ....", nop}, // DSB, DMB
	{"1111 0101 0111 1111 1111 0000 0110 ....", nop}, // ISB
	{"1111 010. ..01 .... .... .... .... ....", nop}, // PLD, PLDW, PLI and unallocated memory hints
	{"1111 011. ..01 .... .... .... ...0 ....", nop},
	{"1111 100P U1W0 1101 0000 0101 000i iiii", srs},
	{"1111 100P U0W1 nnnn 0000 1010 0000 0000", rfe},
}
