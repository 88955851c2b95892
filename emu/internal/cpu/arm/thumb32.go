package arm

// thumb32Rows are the 32-bit encodings that every model has, with the first
// halfword on the left. Fields are named as in a32Rows.
var thumb32Rows = []row{
	// Block, exclusive and doubleword transfers, and table branches.
	{"1110 1000 10W0 nnnn rrrr rrrr rrrr rrrr | P=0 U=1", stm},
	{"1110 1001 00W0 nnnn rrrr rrrr rrrr rrrr | P=1 U=0", stm},
	{"1110 1000 10W1 nnnn rrrr rrrr rrrr rrrr | P=0 U=1", ldm},
	{"1110 1001 00W1 nnnn rrrr rrrr rrrr rrrr | P=1 U=0", ldm},
	{"1110 1000 0100 nnnn tttt dddd iiii iiii | z=2 i*4", strex},
	{"1110 1000 0101 nnnn tttt 1111 iiii iiii | z=2 i*4", ldrex},
	{"1110 1000 1100 nnnn tttt 1111 010z dddd", strex},
	{"1110 1000 1101 nnnn tttt 1111 010z 1111", ldrex},
	{"1110 1000 1101 nnnn 1111 0000 000z mmmm", tableBranch},
	{"1110 1000 U11L nnnn tttt uuuu iiii iiii | i*4 P=0", transferDouble},
	{"1110 1001 U1WL nnnn tttt uuuu iiii iiii | i*4", transferDouble},

	// Data processing.
	{"1110 101o oooS nnnn 0jjj dddd jjyy mmmm", thumbOperation(shiftedRegister)},
	{"1111 0i0o oooS nnnn 0iii dddd iiii iiii", thumbOperation(thumbImmediate)},
	{"1111 1010 0yyS mmmm 1111 dddd 0000 ssss", mov.with(registerShiftedRegister)},
	{"1111 0i10 0000 nnnn 0iii dddd iiii iiii", addWide},
	{"1111 0i10 1010 nnnn 0iii dddd iiii iiii | o=1", addWide},
	{"1111 0i10 0100 hhhh 0iii dddd iiii iiii", movw},
	{"1111 0i10 1100 hhhh 0iii dddd iiii iiii", movt},
	{"1111 0011 U0y0 mmmm 0jjj dddd jj0w wwww | y*2", saturate},
	{"1111 0011 U100 nnnn 0iii dddd ii0w wwww", extractField},
	{"1111 0011 0110 nnnn 0iii dddd ii0w wwww", insertField},
	{"1111 1010 1001 .... 1111 dddd 1000 mmmm", rev},
	{"1111 1010 1001 .... 1111 dddd 1001 mmmm", rev16},
	{"1111 1010 1001 .... 1111 dddd 1010 mmmm", rbit},
	{"1111 1010 1001 .... 1111 dddd 1011 mmmm", revsh},
	{"1111 1010 1011 .... 1111 dddd 1000 mmmm", clz},

	// Multiplies and divides.
	{"1111 1011 0000 nnnn 1111 dddd 0000 mmmm", mul},
	{"1111 1011 0000 nnnn aaaa dddd 0000 mmmm", mul},
	{"1111 1011 0000 nnnn aaaa dddd 0001 mmmm", mls},
	{"1111 1011 10U1 nnnn 1111 dddd 1111 mmmm", divide},
	{"1111 1011 1A00 nnnn aaaa dddd 0000 mmmm | x=1", multiplyLong},
	{"1111 1011 1A10 nnnn aaaa dddd 0000 mmmm", multiplyLong},

	// Control and branches.
	{"1111 0011 1010 1111 1000 0000 iiii iiii", hint},
	{"1111 0011 1011 1111 1000 1111 0010 1111", clrex},
	{"1111 0011 1011 1111 1000 1111 010. ....", nop}, // DSB, DMB
	{"1111 0011 1011 1111 1000 1111 0110 ....", nop}, // ISB
	{"1111 0111 1111 0000 1010 0000 0000 0000", plantedBreakpoint},
	{"1111 0.11 1... .... 10.0 .... .... ....", undefined},
	{"1111 0Scc ccii iiii 10J0 Kiii iiii iiii", branchIfWide},
	{"1111 0Sii iiii iiii 10J1 Kiii iiii iiii", branch},
	{"1111 0Sii iiii iiii 11J1 Kiii iiii iiii", bl},

	// Single transfers. A byte or halfword load of the PC is a memory hint.
	{"!1111 100. .11. .... .... .... .... ....", undefined},
	{"!1111 1001 .10. .... .... .... .... ....", undefined},
	{"!1111 1001 ...0 .... .... .... .... ....", undefined},
	{"!1111 1000 ...0 1111 .... .... .... ....", undefined},
	{"!1111 100. .0.1 1111 1111 .... .... ....", nop},
	{"!1111 100. 10.1 .... 1111 .... .... ....", nop},
	{"!1111 100. 00.1 .... 1111 1100 .... ....", nop},
	{"!1111 100. 00.1 .... 1111 0000 00.. ....", nop},
	{"!1111 100. 00.1 .... 1111 .... .... ....", undefined},
	{"!1111 100x UzzL 1111 tttt iiii iiii iiii | n=15", transfer},
	{"1111 100x 1zzL nnnn tttt iiii iiii iiii", transfer},
	{"1111 100x 0zzL nnnn tttt 0000 00jj mmmm", transfer},
	{"1111 100x 0zzL nnnn tttt 1110 iiii iiii | T=1", transfer},
	{"1111 100x 0zzL nnnn tttt 11UW iiii iiii", transfer},
	{"1111 100x 0zzL nnnn tttt 10U1 iiii iiii | P=0", transfer},
}

// thumb32RowsDSP are the encodings that the Cortex-M3 lacks.
var thumb32RowsDSP = []row{
	{"1110 1010 1100 nnnn 0jjj dddd jjy0 mmmm | y*2", pack},
	{"1111 0011 U010 mmmm 0000 dddd 0000 wwww", saturateHalves},
	{"1111 1010 000U nnnn 1111 dddd 10rr mmmm | z=1", extend},
	{"1111 1010 010U nnnn 1111 dddd 10rr mmmm", extend},
	{"1111 1010 001U nnnn 1111 dddd 10rr mmmm", extendBytes},
	{"1111 1010 1ooo nnnn 1111 dddd 0Upp mmmm", thumbParallel},
	{"1111 1010 1000 nnnn 1111 dddd 10oD mmmm", saturatingAddSub},
	{"1111 1010 1010 nnnn 1111 dddd 1000 mmmm", sel},
	{"1111 1011 0001 nnnn 1111 dddd 00NM mmmm", multiplyHalves},
	{"1111 1011 0001 nnnn aaaa dddd 00NM mmmm", multiplyHalves},
	{"1111 1011 0010 nnnn 1111 dddd 000X mmmm", multiplyDual},
	{"1111 1011 0010 nnnn aaaa dddd 000X mmmm", multiplyDual},
	{"1111 1011 0011 nnnn 1111 dddd 000M mmmm", multiplyWordByHalf},
	{"1111 1011 0011 nnnn aaaa dddd 000M mmmm", multiplyWordByHalf},
	{"1111 1011 0100 nnnn 1111 dddd 000X mmmm | o=1", multiplyDual},
	{"1111 1011 0100 nnnn aaaa dddd 000X mmmm | o=1", multiplyDual},
	{"1111 1011 0101 nnnn 1111 dddd 000R mmmm", multiplyHigh},
	{"1111 1011 0101 nnnn aaaa dddd 000R mmmm", multiplyHigh},
	{"1111 1011 0110 nnnn aaaa dddd 000R mmmm | o=1", multiplyHigh},
	{"1111 1011 0111 nnnn aaaa dddd 0000 mmmm", usada8},
	{"1111 1011 1100 nnnn aaaa dddd 10NM mmmm", multiplyHalvesLong},
	{"1111 1011 110o nnnn aaaa dddd 110X mmmm", multiplyDualLong},
	{"1111 1011 1110 nnnn aaaa dddd 0110 mmmm", umaal},
}

// thumb32RowsNoDSP take their place there.
var thumb32RowsNoDSP = []row{
	{"1111 1010 000U 1111 1111 dddd 10rr mmmm | z=1 n=15", extend},
	{"1111 1010 010U 1111 1111 dddd 10rr mmmm | n=15", extend},
	{"1111 0011 .010 .... 0000 .... 0000 ....", undefined},
}

var thumb32RowsA = []row{
	{"1110 1000 00W0 1101 1100 0000 000i iiii | P=1 U=0", srs},
	{"1110 1001 10W0 1101 1100 0000 000i iiii | P=0 U=1", srs},
	{"1110 1000 00W1 nnnn 1100 0000 0000 0000 | P=1 U=0", rfe},
	{"1110 1001 10W1 nnnn 1100 0000 0000 0000 | P=0 U=1", rfe},
	{"1110 1000 1100 nnnn tttt uuuu 0111 dddd | z=3", strex},
	{"1110 1000 1101 nnnn tttt uuuu 0111 1111 | z=3", ldrex},
	{"1111 0011 1010 1111 1000 01oM fffi iiii", cpsWide},
	{"1111 0011 1010 1111 1000 0001 000i iiii | M=1", cps},
	{"1111 0011 1100 mmmm 1000 1111 0000 0000", bx}, // BXJ, without Jazelle
	{"1111 0011 1101 1110 1000 1111 0000 0000", eret},
	{"1111 0011 1101 1110 1000 1111 iiii iiii | S=1 d=15 n=14", sub.with(plainImmediate)},
	{"1111 0011 100R nnnn 1000 ffff 0000 0000", msrRegister},
	{"1111 0011 111R 1111 1000 dddd 0000 0000", mrs},
	{"1111 0011 100R nnnn 1000 bbbb 001M 0000", msrBanked},
	{"1111 0011 111R bbbb 1000 dddd 001M 0000", mrsBanked},
	{"1111 0111 1110 iiii 1000 iiii iiii iiii", hvc},
	{"1111 0111 1111 iiii 1000 0000 0000 0000", smc},
	{"1111 0Sii iiii iiii 11J0 Kiii iiii iii0 | i*2", blxImmediate},
	{"1110 1100 010L uuuu tttt 111p oooo mmmm", moveSystemRegister64},
	{"1110 1110 oooL nnnn tttt 111p iii1 mmmm", moveSystemRegister},
}

var thumb32RowsM = []row{
	{"1111 0011 1000 nnnn 1000 ff00 iiii iiii", msrM},
	{"1111 0011 1110 1111 1000 dddd iiii iiii", mrsM},
	{"111. 110. .... .... .... .... .... ....", noCoprocessor},
	{"111. 1110 .... .... .... .... .... ....", noCoprocessor},
}
