package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// neonRows are the Advanced SIMD instructions, in their A32 form. Each names the
// element sizes that it allows, the form of its operands, and what it does to them.
//
// Field z is the elements' size, unless a shift amount j implies it. U makes
// them unsigned, Q makes the vectors 128 bits long, R rounds and S saturates.
var neonRows = []row{
	// Three registers of the same length.
	{"1111 0010 0D00 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vand))},
	{"1111 0010 0D01 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vbic))},
	{"1111 0010 0D10 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vorr))},
	{"1111 0010 0D11 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vorn))},
	{"1111 0011 0D00 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(veor))},
	{"1111 0011 0D01 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vbsl))},
	{"1111 0011 0D10 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vbit))},
	{"1111 0011 0D11 nnnn dddd 0001 NQM1 mmmm", neon(anySize, threeSame(vbif))},
	{"1111 001U 0Dzz nnnn dddd 0000 NQM0 mmmm", neon(upTo32, threeSame(vhadd))},
	{"1111 001U 0Dzz nnnn dddd 0000 NQM1 mmmm", neon(anySize, threeSame(vqadd))},
	{"1111 001U 0Dzz nnnn dddd 0001 NQM0 mmmm", neon(upTo32, threeSame(vrhadd))},
	{"1111 001U 0Dzz nnnn dddd 0010 NQM0 mmmm", neon(upTo32, threeSame(vhsub))},
	{"1111 001U 0Dzz nnnn dddd 0010 NQM1 mmmm", neon(anySize, threeSame(vqsub))},
	{"1111 001U 0Dzz nnnn dddd 0011 NQM0 mmmm", neon(upTo32, threeSame(vcgt))},
	{"1111 001U 0Dzz nnnn dddd 0011 NQM1 mmmm", neon(upTo32, threeSame(vcge))},
	{"1111 001U 0Dzz nnnn dddd 010R NQMS mmmm", neon(anySize, threeSame(swapped(shiftByRegister)))}, // VSHL, VQSHL, VRSHL, VQRSHL
	{"1111 001U 0Dzz nnnn dddd 0110 NQM0 mmmm", neon(upTo32, threeSame(vmax))},
	{"1111 001U 0Dzz nnnn dddd 0110 NQM1 mmmm", neon(upTo32, threeSame(vmin))},
	{"1111 001U 0Dzz nnnn dddd 0111 NQM0 mmmm", neon(upTo32, threeSame(vabd))},
	{"1111 001U 0Dzz nnnn dddd 0111 NQM1 mmmm", neon(upTo32, threeSame(accumulated(vadd, vabd)))}, // VABA
	{"1111 0010 0Dzz nnnn dddd 1000 NQM0 mmmm", neon(anySize, threeSame(vadd))},
	{"1111 0011 0Dzz nnnn dddd 1000 NQM0 mmmm", neon(anySize, threeSame(vsub))},
	{"1111 0010 0Dzz nnnn dddd 1000 NQM1 mmmm", neon(upTo32, threeSame(vtst))},
	{"1111 0011 0Dzz nnnn dddd 1000 NQM1 mmmm", neon(upTo32, threeSame(vceq))},
	{"1111 0010 0Dzz nnnn dddd 1001 NQM0 mmmm", neon(upTo32, threeSame(accumulated(vadd, vmul)))}, // VMLA
	{"1111 0011 0Dzz nnnn dddd 1001 NQM0 mmmm", neon(upTo32, threeSame(accumulated(vsub, vmul)))}, // VMLS
	{"1111 0010 0Dzz nnnn dddd 1001 NQM1 mmmm", neon(upTo32, threeSame(vmul))},
	{"1111 0011 0Dzz nnnn dddd 1001 NQM1 mmmm", neon(size8, threeSame(vmulPolynomial))},
	{"1111 001R 0Dzz nnnn dddd 1011 NQM0 mmmm", neon(size16|size32, threeSame(vqdmulh))},
	{"1111 001U 0Dzz nnnn dddd 1010 N0M0 mmmm", neon(upTo32, threeSame(pairwise(vmax)))},
	{"1111 001U 0Dzz nnnn dddd 1010 N0M1 mmmm", neon(upTo32, threeSame(pairwise(vmin)))},
	{"1111 0010 0Dzz nnnn dddd 1011 N0M1 mmmm", neon(upTo32, threeSame(pairwise(vadd)))},
	{"1111 0010 0Dp0 nnnn dddd 1100 NQM1 mmmm | z=2", neon(size32, threeSame(vfma))}, // and VFMS
	{"1111 0010 0D00 nnnn dddd 1101 NQM0 mmmm | z=2", neon(size32, threeSame(vaddFloat))},
	{"1111 0010 0D10 nnnn dddd 1101 NQM0 mmmm | z=2", neon(size32, threeSame(vsubFloat))},
	{"1111 0011 0D00 nnnn dddd 1101 N0M0 mmmm | z=2", neon(size32, threeSame(pairwise(vaddFloat)))},
	{"1111 0011 0D10 nnnn dddd 1101 NQM0 mmmm | z=2", neon(size32, threeSame(vabdFloat))},
	{"1111 0010 0D00 nnnn dddd 1101 NQM1 mmmm | z=2", neon(size32, threeSame(vmlaFloat))},
	{"1111 0010 0D10 nnnn dddd 1101 NQM1 mmmm | z=2", neon(size32, threeSame(vmlsFloat))},
	{"1111 0011 0D00 nnnn dddd 1101 NQM1 mmmm | z=2", neon(size32, threeSame(vmulFloat))},
	{"1111 0010 0D00 nnnn dddd 1110 NQM0 mmmm | z=2", neon(size32, threeSame(vceqFloat))},
	{"1111 0011 0D00 nnnn dddd 1110 NQM0 mmmm | z=2", neon(size32, threeSame(vcgeFloat))},
	{"1111 0011 0D10 nnnn dddd 1110 NQM0 mmmm | z=2", neon(size32, threeSame(vcgtFloat))},
	{"1111 0011 0D00 nnnn dddd 1110 NQM1 mmmm | z=2", neon(size32, threeSame(absolute(vcgeFloat)))}, // VACGE
	{"1111 0011 0D10 nnnn dddd 1110 NQM1 mmmm | z=2", neon(size32, threeSame(absolute(vcgtFloat)))}, // VACGT
	{"1111 0010 0D00 nnnn dddd 1111 NQM0 mmmm | z=2", neon(size32, threeSame(vmaxFloat))},
	{"1111 0010 0D10 nnnn dddd 1111 NQM0 mmmm | z=2", neon(size32, threeSame(vminFloat))},
	{"1111 0011 0D00 nnnn dddd 1111 N0M0 mmmm | z=2", neon(size32, threeSame(pairwise(vmaxFloat)))},
	{"1111 0011 0D10 nnnn dddd 1111 N0M0 mmmm | z=2", neon(size32, threeSame(pairwise(vminFloat)))},
	{"1111 0010 0D00 nnnn dddd 1111 NQM1 mmmm | z=2", neon(size32, threeSame(floatLanes(ir.FloatRecipStep)))},
	{"1111 0010 0D10 nnnn dddd 1111 NQM1 mmmm | z=2", neon(size32, threeSame(floatLanes(ir.FloatRSqrtStep)))},

	// One register and an immediate, in place of the shifts whose amount gives no size.
	{"!1111 001i 1D00 0iii dddd cccc 0Qo1 iiii", neon(anySize, modifiedImmediate)}, // VMOV, VMVN, VORR, VBIC

	// Two registers and a shift amount.
	{"1111 001U 1Djj jjjj dddd 00R0 JQM1 mmmm", neon(anySize, twoSame(vshr))},
	{"1111 001U 1Djj jjjj dddd 00R1 JQM1 mmmm", neon(anySize, twoSame(accumulated(vadd, vshr)))}, // VSRA
	{"1111 0011 1Djj jjjj dddd 0100 JQM1 mmmm | U=1", neon(anySize, twoSame(vsri))},
	{"1111 0010 1Djj jjjj dddd 0101 JQM1 mmmm", neon(anySize, twoSame(vshl))},
	{"1111 0011 1Djj jjjj dddd 0101 JQM1 mmmm", neon(anySize, twoSame(vsli))},
	{"1111 0011 1Djj jjjj dddd 0110 JQM1 mmmm", neon(anySize, twoSame(vqshlu))},
	{"1111 001U 1Djj jjjj dddd 0111 JQM1 mmmm", neon(anySize, twoSame(vqshl))},
	{"1111 0010 1Djj jjjj dddd 1000 0RM1 mmmm", neon(upTo32, narrow(vshr))},
	{"1111 0011 1Djj jjjj dddd 1000 0RM1 mmmm", neon(upTo32, narrow(clampedUnsigned(vshr)))}, // VQSHRUN
	{"1111 001U 1Djj jjjj dddd 1001 0RM1 mmmm", neon(upTo32, narrow(clamped(vshr)))},         // VQSHRN
	{"1111 001U 1Djj jjjj dddd 1010 00M1 mmmm", neon(upTo32, lengthen(vshl))},                // VSHLL, VMOVL
	{"1111 001U 1Djj jjjj dddd 1110 0QM1 mmmm", neon(size32, twoSame(vcvtToFloat))},
	{"1111 001U 1Djj jjjj dddd 1111 0QM1 mmmm", neon(size32, twoSame(vcvtFromFloat))},

	// Permutations and two-register forms, in place of the later rows' 64-bit elements.
	{"!1111 0010 1D11 nnnn dddd iiii NQM0 mmmm", neon(anySize, vext)},
	{"!1111 0011 1D11 nnnn dddd 10ll NXM0 mmmm", neon(anySize, vtbl)},
	{"!1111 0011 1D11 xxx1 dddd 1100 0QM0 mmmm | z=0", neon(upTo32, vdupScalar)},
	{"!1111 0011 1D11 xx10 dddd 1100 0QM0 mmmm | z=1", neon(upTo32, vdupScalar)},
	{"!1111 0011 1D11 x100 dddd 1100 0QM0 mmmm | z=2", neon(upTo32, vdupScalar)},
	{"!1111 0011 1D11 zz00 dddd 0000 0QM0 mmmm", neon(upTo32, twoSame(vrev(8)))},
	{"!1111 0011 1D11 zz00 dddd 0000 1QM0 mmmm", neon(size8|size16, twoSame(vrev(4)))},
	{"!1111 0011 1D11 zz00 dddd 0001 0QM0 mmmm", neon(size8, twoSame(vrev(2)))},
	{"!1111 0011 1D11 zz00 dddd 0010 UQM0 mmmm", neon(upTo32, twoSame(vpaddl))},
	{"!1111 0011 1D11 zz00 dddd 0110 UQM0 mmmm", neon(upTo32, twoSame(vpadal))},
	{"!1111 0011 1D11 zz00 dddd 0100 0QM0 mmmm", neon(upTo32, twoSame(vcls))},
	{"!1111 0011 1D11 zz00 dddd 0100 1QM0 mmmm", neon(upTo32, twoSame(vclz))},
	{"!1111 0011 1D11 zz00 dddd 0101 0QM0 mmmm", neon(size8, twoSame(vcnt))},
	{"!1111 0011 1D11 zz00 dddd 0101 1QM0 mmmm", neon(size8, twoSame(vmvn))},
	{"!1111 0011 1D11 zz00 dddd 0111 0QM0 mmmm", neon(upTo32, twoSame(vqabs))},
	{"!1111 0011 1D11 zz00 dddd 0111 1QM0 mmmm", neon(upTo32, twoSame(swapped(vqsub)))}, // VQNEG
	{"!1111 0011 1D11 zz01 dddd 0000 0QM0 mmmm", neon(upTo32, twoSame(vcgt))},
	{"!1111 0011 1D11 zz01 dddd 0000 1QM0 mmmm", neon(upTo32, twoSame(vcge))},
	{"!1111 0011 1D11 zz01 dddd 0001 0QM0 mmmm", neon(upTo32, twoSame(vceq))},
	{"!1111 0011 1D11 zz01 dddd 0001 1QM0 mmmm", neon(upTo32, twoSame(swapped(vcge)))}, // VCLE
	{"!1111 0011 1D11 zz01 dddd 0010 0QM0 mmmm", neon(upTo32, twoSame(swapped(vcgt)))}, // VCLT
	{"!1111 0011 1D11 zz01 dddd 0011 0QM0 mmmm", neon(upTo32, twoSame(vabs))},
	{"!1111 0011 1D11 zz01 dddd 0011 1QM0 mmmm", neon(upTo32, twoSame(swapped(vsub)))}, // VNEG
	{"!1111 0011 1D11 zz01 dddd 0100 0QM0 mmmm", neon(size32, twoSame(vcgtFloat))},
	{"!1111 0011 1D11 zz01 dddd 0100 1QM0 mmmm", neon(size32, twoSame(vcgeFloat))},
	{"!1111 0011 1D11 zz01 dddd 0101 0QM0 mmmm", neon(size32, twoSame(vceqFloat))},
	{"!1111 0011 1D11 zz01 dddd 0101 1QM0 mmmm", neon(size32, twoSame(swapped(vcgeFloat)))}, // VCLE
	{"!1111 0011 1D11 zz01 dddd 0110 0QM0 mmmm", neon(size32, twoSame(swapped(vcgtFloat)))}, // VCLT
	{"!1111 0011 1D11 zz01 dddd 0111 0QM0 mmmm", neon(size32, twoSame(vabsFloat))},
	{"!1111 0011 1D11 zz01 dddd 0111 1QM0 mmmm", neon(size32, twoSame(vnegFloat))},
	{"!1111 0011 1D11 zz10 dddd 0000 0QM0 mmmm", neon(size8, permute(vswp))},
	{"!1111 0011 1D11 zz10 dddd 0000 1QM0 mmmm", neon(upTo32, permute(vtrn))},
	{"!1111 0011 1D11 zz10 dddd 0001 0QM0 mmmm", neon(upTo32, permute(vuzp))},
	{"!1111 0011 1D11 zz10 dddd 0001 1QM0 mmmm", neon(upTo32, permute(vzip))},
	{"!1111 0011 1D11 zz10 dddd 0010 00M0 mmmm", neon(upTo32, narrow(vmov))},
	{"!1111 0011 1D11 zz10 dddd 0010 01M0 mmmm", neon(upTo32, narrow(clampedUnsigned(vmov)))}, // VQMOVUN
	{"!1111 0011 1D11 zz10 dddd 0010 1UM0 mmmm", neon(upTo32, narrow(clamped(vmov)))},         // VQMOVN
	{"!1111 0011 1D11 zz10 dddd 0011 00M0 mmmm", neon(upTo32, lengthen(vshlByHalf))},          // VSHLL by the size
	{"!1111 0011 1D11 zz10 dddd 0110 00M0 mmmm", neon(size16, narrow(floatLanes(ir.FloatToHalf)))},
	{"!1111 0011 1D11 zz10 dddd 0111 00M0 mmmm", neon(size16, lengthen(vcvtFromHalves))},
	{"!1111 0011 1D11 zz11 dddd 0100 0QM0 mmmm", neon(size32, twoSame(floatLanes(ir.FloatRecipEstimateUint32)))},
	{"!1111 0011 1D11 zz11 dddd 0100 1QM0 mmmm", neon(size32, twoSame(floatLanes(ir.FloatRSqrtEstimateUint32)))},
	{"!1111 0011 1D11 zz11 dddd 0101 0QM0 mmmm", neon(size32, twoSame(floatLanes(ir.FloatRecipEstimate)))},
	{"!1111 0011 1D11 zz11 dddd 0101 1QM0 mmmm", neon(size32, twoSame(floatLanes(ir.FloatRSqrtEstimate)))},
	{"!1111 0011 1D11 zz11 dddd 0110 UQM0 mmmm", neon(size32, twoSame(vcvtToFloat))},
	{"!1111 0011 1D11 zz11 dddd 0111 UQM0 mmmm", neon(size32, twoSame(vcvtFromFloat))},

	// Three registers of different lengths.
	{"1111 001U 1Dzz nnnn dddd 000W N0M0 mmmm", neon(upTo32, long(vadd))},
	{"1111 001U 1Dzz nnnn dddd 001W N0M0 mmmm", neon(upTo32, long(vsub))},
	{"1111 001R 1Dzz nnnn dddd 0100 N0M0 mmmm", neon(upTo32, narrowHigh(vadd))},
	{"1111 001R 1Dzz nnnn dddd 0110 N0M0 mmmm", neon(upTo32, narrowHigh(vsub))},
	{"1111 001U 1Dzz nnnn dddd 0101 N0M0 mmmm", neon(upTo32, long(accumulated(vadd, vabd)))}, // VABAL
	{"1111 001U 1Dzz nnnn dddd 0111 N0M0 mmmm", neon(upTo32, long(vabd))},
	{"1111 001U 1Dzz nnnn dddd 1000 N0M0 mmmm", neon(upTo32, long(accumulated(vadd, vmul)))},           // VMLAL
	{"1111 0010 1Dzz nnnn dddd 1001 N0M0 mmmm", neon(size16|size32, long(accumulated(vqadd, vqdmul)))}, // VQDMLAL
	{"1111 001U 1Dzz nnnn dddd 1010 N0M0 mmmm", neon(upTo32, long(accumulated(vsub, vmul)))},           // VMLSL
	{"1111 0010 1Dzz nnnn dddd 1011 N0M0 mmmm", neon(size16|size32, long(accumulated(vqsub, vqdmul)))}, // VQDMLSL
	{"1111 001U 1Dzz nnnn dddd 1100 N0M0 mmmm", neon(upTo32, long(vmul))},
	{"1111 0010 1Dzz nnnn dddd 1101 N0M0 mmmm", neon(size16|size32, long(vqdmul))},
	{"1111 0010 1Dzz nnnn dddd 1110 N0M0 mmmm | U=1", neon(size8, long(vmulPolynomial))},

	// Two registers and a scalar.
	{"1111 001Q 1Dzz nnnn dddd 0000 N1s0 ssss", neon(size16|size32, threeSame(accumulated(vadd, vmul)))}, // VMLA
	{"1111 001Q 1Dzz nnnn dddd 0001 N1s0 ssss", neon(size32, threeSame(vmlaFloat))},
	{"1111 001Q 1Dzz nnnn dddd 0100 N1s0 ssss", neon(size16|size32, threeSame(accumulated(vsub, vmul)))}, // VMLS
	{"1111 001Q 1Dzz nnnn dddd 0101 N1s0 ssss", neon(size32, threeSame(vmlsFloat))},
	{"1111 001Q 1Dzz nnnn dddd 1000 N1s0 ssss", neon(size16|size32, threeSame(vmul))},
	{"1111 001Q 1Dzz nnnn dddd 1001 N1s0 ssss", neon(size32, threeSame(vmulFloat))},
	{"1111 001Q 1Dzz nnnn dddd 110R N1s0 ssss", neon(size16|size32, threeSame(vqdmulh))},
	{"1111 001U 1Dzz nnnn dddd 0010 N1s0 ssss", neon(size16|size32, long(accumulated(vadd, vmul)))},    // VMLAL
	{"1111 0010 1Dzz nnnn dddd 0011 N1s0 ssss", neon(size16|size32, long(accumulated(vqadd, vqdmul)))}, // VQDMLAL
	{"1111 001U 1Dzz nnnn dddd 0110 N1s0 ssss", neon(size16|size32, long(accumulated(vsub, vmul)))},    // VMLSL
	{"1111 0010 1Dzz nnnn dddd 0111 N1s0 ssss", neon(size16|size32, long(accumulated(vqsub, vqdmul)))}, // VQDMLSL
	{"1111 001U 1Dzz nnnn dddd 1010 N1s0 ssss", neon(size16|size32, long(vmul))},
	{"1111 0010 1Dzz nnnn dddd 1011 N1s0 ssss", neon(size16|size32, long(vqdmul))},

	// Loads and stores of structures of k elements, whose registers are s apart, r times over.
	{"1111 0100 0DL0 nnnn dddd 0111 zz0a mmmm | k=1 s=1 r=1", neon(anySize, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 1010 zzaa mmmm | k=1 s=1 r=2", neon(anySize, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0110 zz0a mmmm | k=1 s=1 r=3", neon(anySize, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0010 zzaa mmmm | k=1 s=1 r=4", neon(anySize, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 1000 zzaa mmmm | k=2 s=1 r=1", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 1001 zzaa mmmm | k=2 s=2 r=1", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0011 zzaa mmmm | k=2 s=2 r=2", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0100 zz0a mmmm | k=3 s=1 r=1", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0101 zz0a mmmm | k=3 s=2 r=1", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0000 zzaa mmmm | k=4 s=1 r=1", neon(upTo32, transferStructures)},
	{"1111 0100 0DL0 nnnn dddd 0001 zzaa mmmm | k=4 s=2 r=1", neon(upTo32, transferStructures)},

	// Loads and stores of one structure of k+1 elements.
	{"1111 0100 1D10 nnnn dddd 1111 11T1 mmmm | k=3 z=2 a=1 X=1", neon(upTo32, loadToAllLanes)}, // aligned to 16 bytes
	{"!1111 0100 1D10 nnnn dddd 11kk zzTa mmmm", neon(upTo32, loadToAllLanes)},
	{"1111 0100 1DL0 nnnn dddd zzkk xxxx mmmm", neon(upTo32, transferLane)},
}
