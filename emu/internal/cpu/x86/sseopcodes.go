package x86

import (
	"math"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func init() {
	addSIMDEncodings(simdMoveOpcodes)
	addSIMDEncodings(mmxAndXMM(simdIntegerOpcodes))
	addSIMDEncodings(allFloatTypes(simdArithmeticOpcodes))
	addSIMDEncodings(simdFloatOpcodes)
}

// mmxAndXMM gives each MMX instruction its SSE2 twin, which has a 66 prefix and XMM operands.
func mmxAndXMM(table []encoding) (both []encoding) {
	widen := strings.NewReplacer("Pq", "Vdq", "Qq", "Wdq", "Qd", "Wdq", "Nq", "Udq")
	for _, e := range table {
		both = append(both, encoding{"NP " + e.opcode, e.form, e.translate}, encoding{"66 " + e.opcode, widen.Replace(e.form), e.translate})
	}
	return both
}

// allFloatTypes gives each instruction on packed singles its twins on doubles and on scalars.
func allFloatTypes(table []encoding) (all []encoding) {
	for _, e := range table {
		for _, twin := range []struct{ prefix, kind string }{{"NP ", "ps"}, {"66 ", "pd"}, {"F3 ", "ss"}, {"F2 ", "sd"}} {
			retype := strings.NewReplacer("PS", strings.ToUpper(twin.kind), "ps", twin.kind)
			all = append(all, encoding{twin.prefix + e.opcode, retype.Replace(e.form), e.translate})
		}
	}
	return all
}

var simdMoveOpcodes = []encoding{
	{"NP 0F 10", "MOVUPS Vps,Wps", movUnaligned},
	{"66 0F 10", "MOVUPD Vpd,Wpd", movUnaligned},
	{"F3 0F 10", "MOVSS Vss,Wss", movScalar},
	{"F2 0F 10", "MOVSD Vsd,Wsd", movScalar},
	{"NP 0F 11", "MOVUPS Wps,Vps", movUnaligned},
	{"66 0F 11", "MOVUPD Wpd,Vpd", movUnaligned},
	{"F3 0F 11", "MOVSS Wss,Vss", movScalar},
	{"F2 0F 11", "MOVSD Wsd,Vsd", movScalar},
	{"NP 0F 12", "MOVLPS Vq,Mq", movlps},
	{"NP 0F 12", "MOVHLPS Vq,Uq", movFromHigh},
	{"66 0F 12", "MOVLPD Vq,Mq", movlps},
	{"F3 0F 12", "MOVSLDUP Vps,Wps", movsldup},
	{"F2 0F 12", "MOVDDUP Vpd,Wq", movddup},
	{"NP 0F 13", "MOVLPS Mq,Vq", movlps},
	{"66 0F 13", "MOVLPD Mq,Vq", movlps},
	{"NP 0F 16", "MOVHPS Vq,Mq", movToHigh},
	{"NP 0F 16", "MOVLHPS Vq,Uq", movToHigh},
	{"66 0F 16", "MOVHPD Vq,Mq", movToHigh},
	{"F3 0F 16", "MOVSHDUP Vps,Wps", movshdup},
	{"NP 0F 17", "MOVHPS Mq,Vq", movFromHigh},
	{"66 0F 17", "MOVHPD Mq,Vq", movFromHigh},
	{"NP 0F 28", "MOVAPS Vps,Wps", movAligned},
	{"66 0F 28", "MOVAPD Vpd,Wpd", movAligned},
	{"NP 0F 29", "MOVAPS Wps,Vps", movAligned},
	{"66 0F 29", "MOVAPD Wpd,Vpd", movAligned},
	{"NP 0F 2B", "MOVNTPS Mps,Vps", movAligned},
	{"66 0F 2B", "MOVNTPD Mpd,Vpd", movAligned},
	{"NP 0F 50", "MOVMSKPS Gd,Ups", moveMask(4)},
	{"66 0F 50", "MOVMSKPD Gd,Upd", moveMask(8)},
	{"NP 0F 6F", "MOVQ Pq,Qq", movLow},
	{"66 0F 6F", "MOVDQA Vdq,Wdq", movAligned},
	{"F3 0F 6F", "MOVDQU Vdq,Wdq", movUnaligned},
	{"F3 0F 7E", "MOVQ Vq,Wq", movLow},
	{"NP 0F 7F", "MOVQ Qq,Pq", movLow},
	{"66 0F 7F", "MOVDQA Wdq,Vdq", movAligned},
	{"F3 0F 7F", "MOVDQU Wdq,Vdq", movUnaligned},
	{"66 0F D6", "MOVQ Wq,Vq", movLow},
	{"F3 0F D6", "MOVQ2DQ Vdq,Nq", movLow},
	{"F2 0F D6", "MOVDQ2Q Pq,Uq", movLow},
	{"NP 0F E7", "MOVNTQ Mq,Pq", movLow},
	{"66 0F E7", "MOVNTDQ Mdq,Vdq", movAligned},
	{"F2 0F F0", "LDDQU Vdq,Mdq", movUnaligned},
	{"NP 0F F7", "MASKMOVQ Pq,Nq", maskmov},
	{"66 0F F7", "MASKMOVDQU Vdq,Udq", maskmov},

	{"NP 0F 14", "UNPCKLPS Vps,Wps", unpackLow(4)},
	{"66 0F 14", "UNPCKLPD Vpd,Wpd", unpackLow(8)},
	{"NP 0F 15", "UNPCKHPS Vps,Wps", unpackHigh(4)},
	{"66 0F 15", "UNPCKHPD Vpd,Wpd", unpackHigh(8)},
	{"66 0F 6C", "PUNPCKLQDQ Vdq,Wdq", unpackLow(8)},
	{"66 0F 6D", "PUNPCKHQDQ Vdq,Wdq", unpackHigh(8)},
	{"NP 0F 70", "PSHUFW Pq,Qq,Ib", shuffleWords(0)},
	{"66 0F 70", "PSHUFD Vdq,Wdq,Ib", pshufd},
	{"F3 0F 70", "PSHUFHW Vdq,Wdq,Ib", shuffleWords(1)},
	{"F2 0F 70", "PSHUFLW Vdq,Wdq,Ib", shuffleWords(0)},
	{"66 0F 73 /3", "PSRLDQ Udq,Ib", psrldq},
	{"66 0F 73 /7", "PSLLDQ Udq,Ib", pslldq},
	{"NP 0F C6", "SHUFPS Vps,Wps,Ib", shufps},
	{"66 0F C6", "SHUFPD Vpd,Wpd,Ib", shufpd},

	{"NP 0F 77", "EMMS", emms},
}

var simdIntegerOpcodes = []encoding{
	{"0F 60", "PUNPCKLBW Pq,Qd", unpackLow(1)},
	{"0F 61", "PUNPCKLWD Pq,Qd", unpackLow(2)},
	{"0F 62", "PUNPCKLDQ Pq,Qd", unpackLow(4)},
	{"0F 63", "PACKSSWB Pq,Qq", packSaturating(2, math.MinInt8, math.MaxInt8)},
	{"0F 64", "PCMPGTB Pq,Qq", lanes(ir.LaneGreaterS, 1)},
	{"0F 65", "PCMPGTW Pq,Qq", lanes(ir.LaneGreaterS, 2)},
	{"0F 66", "PCMPGTD Pq,Qq", lanes(ir.LaneGreaterS, 4)},
	{"0F 67", "PACKUSWB Pq,Qq", packSaturating(2, 0, math.MaxUint8)},
	{"0F 68", "PUNPCKHBW Pq,Qq", unpackHigh(1)},
	{"0F 69", "PUNPCKHWD Pq,Qq", unpackHigh(2)},
	{"0F 6A", "PUNPCKHDQ Pq,Qq", unpackHigh(4)},
	{"0F 6B", "PACKSSDW Pq,Qq", packSaturating(4, math.MinInt16, math.MaxInt16)},
	{"0F 74", "PCMPEQB Pq,Qq", lanes(ir.LaneEqual, 1)},
	{"0F 75", "PCMPEQW Pq,Qq", lanes(ir.LaneEqual, 2)},
	{"0F 76", "PCMPEQD Pq,Qq", lanes(ir.LaneEqual, 4)},
	{"0F D1", "PSRLW Pq,Qq", shiftLanes(ir.LaneShr, 2)},
	{"0F D2", "PSRLD Pq,Qq", shiftLanes(ir.LaneShr, 4)},
	{"0F D3", "PSRLQ Pq,Qq", shiftLanes(ir.LaneShr, 8)},
	{"0F D4", "PADDQ Pq,Qq", lanes(ir.LaneAdd, 8)},
	{"0F D5", "PMULLW Pq,Qq", lanes(ir.LaneMul, 2)},
	{"0F D8", "PSUBUSB Pq,Qq", lanes(ir.LaneSubSaturateU, 1)},
	{"0F D9", "PSUBUSW Pq,Qq", lanes(ir.LaneSubSaturateU, 2)},
	{"0F DA", "PMINUB Pq,Qq", lanes(ir.LaneMinU, 1)},
	{"0F DB", "PAND Pq,Qq", pand},
	{"0F DC", "PADDUSB Pq,Qq", lanes(ir.LaneAddSaturateU, 1)},
	{"0F DD", "PADDUSW Pq,Qq", lanes(ir.LaneAddSaturateU, 2)},
	{"0F DE", "PMAXUB Pq,Qq", lanes(ir.LaneMaxU, 1)},
	{"0F DF", "PANDN Pq,Qq", pandn},
	{"0F E0", "PAVGB Pq,Qq", lanes(ir.LaneAverageU, 1)},
	{"0F E1", "PSRAW Pq,Qq", shiftLanes(ir.LaneSar, 2)},
	{"0F E2", "PSRAD Pq,Qq", shiftLanes(ir.LaneSar, 4)},
	{"0F E3", "PAVGW Pq,Qq", lanes(ir.LaneAverageU, 2)},
	{"0F E4", "PMULHUW Pq,Qq", lanes(ir.LaneMulHighU, 2)},
	{"0F E5", "PMULHW Pq,Qq", lanes(ir.LaneMulHighS, 2)},
	{"0F E8", "PSUBSB Pq,Qq", lanes(ir.LaneSubSaturateS, 1)},
	{"0F E9", "PSUBSW Pq,Qq", lanes(ir.LaneSubSaturateS, 2)},
	{"0F EA", "PMINSW Pq,Qq", lanes(ir.LaneMinS, 2)},
	{"0F EB", "POR Pq,Qq", por},
	{"0F EC", "PADDSB Pq,Qq", lanes(ir.LaneAddSaturateS, 1)},
	{"0F ED", "PADDSW Pq,Qq", lanes(ir.LaneAddSaturateS, 2)},
	{"0F EE", "PMAXSW Pq,Qq", lanes(ir.LaneMaxS, 2)},
	{"0F EF", "PXOR Pq,Qq", pxor},
	{"0F F1", "PSLLW Pq,Qq", shiftLanes(ir.LaneShl, 2)},
	{"0F F2", "PSLLD Pq,Qq", shiftLanes(ir.LaneShl, 4)},
	{"0F F3", "PSLLQ Pq,Qq", shiftLanes(ir.LaneShl, 8)},
	{"0F F4", "PMULUDQ Pq,Qq", pmuludq},
	{"0F F5", "PMADDWD Pq,Qq", pmaddwd},
	{"0F F6", "PSADBW Pq,Qq", psadbw},
	{"0F F8", "PSUBB Pq,Qq", lanes(ir.LaneSub, 1)},
	{"0F F9", "PSUBW Pq,Qq", lanes(ir.LaneSub, 2)},
	{"0F FA", "PSUBD Pq,Qq", lanes(ir.LaneSub, 4)},
	{"0F FB", "PSUBQ Pq,Qq", lanes(ir.LaneSub, 8)},
	{"0F FC", "PADDB Pq,Qq", lanes(ir.LaneAdd, 1)},
	{"0F FD", "PADDW Pq,Qq", lanes(ir.LaneAdd, 2)},
	{"0F FE", "PADDD Pq,Qq", lanes(ir.LaneAdd, 4)},

	{"0F 71 /2", "PSRLW Nq,Ib", shiftLanes(ir.LaneShr, 2)},
	{"0F 71 /4", "PSRAW Nq,Ib", shiftLanes(ir.LaneSar, 2)},
	{"0F 71 /6", "PSLLW Nq,Ib", shiftLanes(ir.LaneShl, 2)},
	{"0F 72 /2", "PSRLD Nq,Ib", shiftLanes(ir.LaneShr, 4)},
	{"0F 72 /4", "PSRAD Nq,Ib", shiftLanes(ir.LaneSar, 4)},
	{"0F 72 /6", "PSLLD Nq,Ib", shiftLanes(ir.LaneShl, 4)},
	{"0F 73 /2", "PSRLQ Nq,Ib", shiftLanes(ir.LaneShr, 8)},
	{"0F 73 /6", "PSLLQ Nq,Ib", shiftLanes(ir.LaneShl, 8)},

	{"0F 6E", "MOVD Pq,Ey", movLow},
	{"0F 7E", "MOVD Ey,Pq", movLow},
	{"0F C4", "PINSRW Pq,Ew,Ib", pinsrw},
	{"0F C5", "PEXTRW Gd,Nq,Ib", pextrw},
	{"0F D7", "PMOVMSKB Gd,Nq", moveMask(1)},
}

var simdArithmeticOpcodes = []encoding{
	{"0F 51", "SQRTPS Vps,Wps", sseFloat(sseSqrt)},
	{"0F 58", "ADDPS Vps,Wps", sseArithmetic(ir.FloatAdd)},
	{"0F 59", "MULPS Vps,Wps", sseArithmetic(ir.FloatMul)},
	{"0F 5C", "SUBPS Vps,Wps", sseArithmetic(ir.FloatSub)},
	{"0F 5D", "MINPS Vps,Wps", sseArithmetic(ir.FloatMin)},
	{"0F 5E", "DIVPS Vps,Wps", sseArithmetic(ir.FloatDiv)},
	{"0F 5F", "MAXPS Vps,Wps", sseArithmetic(ir.FloatMax)},
	{"0F C2", "CMPPS Vps,Wps,Ib", sseFloat(sseCompare)},
}

var simdFloatOpcodes = []encoding{
	{"NP 0F 2E", "UCOMISS Vss,Wss", comis(ir.FloatCompare)},
	{"66 0F 2E", "UCOMISD Vsd,Wsd", comis(ir.FloatCompare)},
	{"NP 0F 2F", "COMISS Vss,Wss", comis(ir.FloatCompareSignaling)},
	{"66 0F 2F", "COMISD Vsd,Wsd", comis(ir.FloatCompareSignaling)},
	{"NP 0F 52", "RSQRTPS Vps,Wps", reciprocal(true)},
	{"F3 0F 52", "RSQRTSS Vss,Wss", reciprocal(true)},
	{"NP 0F 53", "RCPPS Vps,Wps", reciprocal(false)},
	{"F3 0F 53", "RCPSS Vss,Wss", reciprocal(false)},
	{"NP 0F 54", "ANDPS Vps,Wps", pand},
	{"66 0F 54", "ANDPD Vpd,Wpd", pand},
	{"NP 0F 55", "ANDNPS Vps,Wps", pandn},
	{"66 0F 55", "ANDNPD Vpd,Wpd", pandn},
	{"NP 0F 56", "ORPS Vps,Wps", por},
	{"66 0F 56", "ORPD Vpd,Wpd", por},
	{"NP 0F 57", "XORPS Vps,Wps", pxor},
	{"66 0F 57", "XORPD Vpd,Wpd", pxor},
	{"66 0F 7C", "HADDPD Vpd,Wpd", horizontal(ir.FloatAdd)},
	{"F2 0F 7C", "HADDPS Vps,Wps", horizontal(ir.FloatAdd)},
	{"66 0F 7D", "HSUBPD Vpd,Wpd", horizontal(ir.FloatSub)},
	{"F2 0F 7D", "HSUBPS Vps,Wps", horizontal(ir.FloatSub)},
	{"66 0F D0", "ADDSUBPD Vpd,Wpd", sseFloat(addsub)},
	{"F2 0F D0", "ADDSUBPS Vps,Wps", sseFloat(addsub)},

	{"NP 0F 2A", "CVTPI2PS Vq,Qpi", convertPacked(ir.FloatFromInt32, 4, 4)},
	{"66 0F 2A", "CVTPI2PD Vpd,Qpi", convertPacked(ir.FloatFromInt32, 4, 8)},
	{"F3 0F 2A", "CVTSI2SS Vss,Ey", sseFloat(convertFromInteger)},
	{"F2 0F 2A", "CVTSI2SD Vsd,Ey", sseFloat(convertFromInteger)},
	{"NP 0F 2C", "CVTTPS2PI Ppi,Wq", convertPacked(ir.FloatTruncInt32, 4, 4)},
	{"66 0F 2C", "CVTTPD2PI Ppi,Wpd", convertPacked(ir.FloatTruncInt32, 8, 4)},
	{"F3 0F 2C", "CVTTSS2SI Gy,Wss", convertToInteger(ir.FloatTruncInt32, ir.FloatTruncInt64)},
	{"F2 0F 2C", "CVTTSD2SI Gy,Wsd", convertToInteger(ir.FloatTruncInt32, ir.FloatTruncInt64)},
	{"NP 0F 2D", "CVTPS2PI Ppi,Wq", convertPacked(ir.FloatToInt32, 4, 4)},
	{"66 0F 2D", "CVTPD2PI Ppi,Wpd", convertPacked(ir.FloatToInt32, 8, 4)},
	{"F3 0F 2D", "CVTSS2SI Gy,Wss", convertToInteger(ir.FloatToInt32, ir.FloatToInt64)},
	{"F2 0F 2D", "CVTSD2SI Gy,Wsd", convertToInteger(ir.FloatToInt32, ir.FloatToInt64)},
	{"NP 0F 5A", "CVTPS2PD Vpd,Wq", convertPacked(ir.FloatToDouble, 4, 8)},
	{"66 0F 5A", "CVTPD2PS Vps,Wpd", convertPacked(ir.FloatToSingle, 8, 4)},
	{"F3 0F 5A", "CVTSS2SD Vsd,Wss", convertScalar(ir.FloatToDouble)},
	{"F2 0F 5A", "CVTSD2SS Vss,Wsd", convertScalar(ir.FloatToSingle)},
	{"NP 0F 5B", "CVTDQ2PS Vps,Wdq", convertPacked(ir.FloatFromInt32, 4, 4)},
	{"66 0F 5B", "CVTPS2DQ Vdq,Wps", convertPacked(ir.FloatToInt32, 4, 4)},
	{"F3 0F 5B", "CVTTPS2DQ Vdq,Wps", convertPacked(ir.FloatTruncInt32, 4, 4)},
	{"66 0F E6", "CVTTPD2DQ Vdq,Wpd", convertPacked(ir.FloatTruncInt32, 8, 4)},
	{"F3 0F E6", "CVTDQ2PD Vpd,Wq", convertPacked(ir.FloatFromInt32, 4, 8)},
	{"F2 0F E6", "CVTPD2DQ Vdq,Wpd", convertPacked(ir.FloatToInt32, 8, 4)},

	{"NP 0F AE /2", "LDMXCSR Md", ldmxcsr},
	{"NP 0F AE /3", "STMXCSR Md", stmxcsr},
}
