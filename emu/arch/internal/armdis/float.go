package armdis

import "slices"

// floatRows are the VFP and NEON encodings, in their A32 form. Thumb code is
// converted to that form before it is looked up.
var floatRows = slices.Concat(vfpRows, neonRows)

var vfpRows = []row{
	{"cccc 1110 0d00 nnnn dddd 101z nom0 mmmm", "{o|vmla|vmls}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 0d01 nnnn dddd 101z nom0 mmmm", "{o|vnmls|vnmla}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 0d10 nnnn dddd 101z nom0 mmmm", "{o|vmul|vnmul}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 0d11 nnnn dddd 101z nom0 mmmm", "{o|vadd|vsub}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 1d00 nnnn dddd 101z n0m0 mmmm", "vdiv{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 1d01 nnnn dddd 101z nom0 mmmm", "{o|vfnms|vfnma}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 1d10 nnnn dddd 101z nom0 mmmm", "{o|vfma|vfms}{cond}.{z|f32|f64} {Fd}, {Fn}, {Fm}"},
	{"cccc 1110 1d11 iiii dddd 101z 0000 iiii", "vmov{cond}.{z|f32|f64} {Fd}, #{floatimm}"},
	{"cccc 1110 1d11 000o dddd 101z o1m0 mmmm", "{o|vmov|vabs|vneg|vsqrt}{cond}.{z|f32|f64} {Fd}, {Fm}"},
	{"cccc 1110 1d11 001o dddd 1010 T1m0 mmmm", "vcvt{T|b|t}{cond}.{o|f32.f16|f16.f32} {Sd}, {Sm}"},
	{"cccc 1110 1d11 0100 dddd 101z E1m0 mmmm", "vcmp{E||e}{cond}.{z|f32|f64} {Fd}, {Fm}"},
	{"cccc 1110 1d11 0101 dddd 101z E100 0000", "vcmp{E||e}{cond}.{z|f32|f64} {Fd}, #0.0"},
	{"cccc 1110 1d11 0111 dddd 1010 11m0 mmmm", "vcvt{cond}.f64.f32 {Dd}, {Sm}"},
	{"cccc 1110 1d11 0111 dddd 1011 11m0 mmmm", "vcvt{cond}.f32.f64 {Sd}, {Dm}"},
	{"cccc 1110 1d11 1000 dddd 101z S1m0 mmmm", "vcvt{cond}.{z|f32|f64}.{S|u32|s32} {Fd}, {Sm}"},
	{"cccc 1110 1d11 110S dddd 101z Z1m0 mmmm", "vcvt{Z|r|}{cond}.{S|u32|s32}.{z|f32|f64} {Sd}, {Fm}"},
	{"cccc 1110 1d11 101U dddd 101z x1I0 iiii", "vcvt{cond}.{z|f32|f64}.{U|s|u}{x|16|32} {Fd}, {Fd}, #{fbits}"},
	{"cccc 1110 1d11 111U dddd 101z x1I0 iiii", "vcvt{cond}.{U|s|u}{x|16|32}.{z|f32|f64} {Fd}, {Fd}, #{fbits}"},

	{"cccc 1110 0000 nnnn tttt 1010 n001 0000", "vmov{cond} {Sn}, {t}"},
	{"cccc 1110 0001 nnnn tttt 1010 n001 0000", "vmov{cond} {t}, {Sn}"},
	{"cccc 1110 1110 rrrr tttt 1010 0001 0000", "vmsr{cond} {fpreg}, {t}"},
	{"cccc 1110 1111 0001 1111 1010 0001 0000", "vmrs{cond} APSR_nzcv, fpscr"},
	{"cccc 1110 1111 rrrr tttt 1010 0001 0000", "vmrs{cond} {t}, {fpreg}"},
	{"cccc 1110 01x0 nnnn tttt 1011 nxx1 0000", "vmov{cond}.8 {Dn}[{#x}], {t}"},
	{"cccc 1110 00x0 nnnn tttt 1011 nx11 0000", "vmov{cond}.16 {Dn}[{#x}], {t}"},
	{"cccc 1110 00x0 nnnn tttt 1011 n001 0000", "vmov{cond}.32 {Dn}[{#x}], {t}"},
	{"cccc 1110 U1x1 nnnn tttt 1011 nxx1 0000", "vmov{cond}.{U|s|u}8 {t}, {Dn}[{#x}]"},
	{"cccc 1110 U0x1 nnnn tttt 1011 nx11 0000", "vmov{cond}.{U|s|u}16 {t}, {Dn}[{#x}]"},
	{"cccc 1110 00x1 nnnn tttt 1011 n001 0000", "vmov{cond}.32 {t}, {Dn}[{#x}]"},
	{"cccc 1110 11.0 .... .... 1011 .011 0000", undefined},
	{"cccc 1110 1zQ0 nnnn tttt 1011 n0z1 0000", "vdup{cond}.{z|32|16|8|} {Vn}, {t}"},
	{"cccc 1100 0100 uuuu tttt 1010 00m1 mmmm", "vmov{cond} {Sm}, {Sm+1}, {t}, {u}"},
	{"cccc 1100 0101 uuuu tttt 1010 00m1 mmmm", "vmov{cond} {t}, {u}, {Sm}, {Sm+1}"},
	{"cccc 1100 0100 uuuu tttt 1011 00m1 mmmm", "vmov{cond} {Dm}, {t}, {u}"},
	{"cccc 1100 0101 uuuu tttt 1011 00m1 mmmm", "vmov{cond} {t}, {u}, {Dm}"},

	{"cccc 1101 Ud0L nnnn dddd 101z iiii iiii", "{L|vstr|vldr}{cond} {Fd}, {[imm*4]}"},
	{"cccc 1100 1... .... .... 101. 1... ....", undefined}, // more registers than there are
	{"cccc 1101 0... .... .... 101. 1... ....", undefined},
	{"cccc 1100 1dWL nnnn dddd 1011 iiii iii1", "{L|fstmiax|fldmiax}{cond} {n}{W||!}, {Dlist}"},
	{"cccc 1101 0d1L nnnn dddd 1011 iiii iii1", "{L|fstmdbx|fldmdbx}{cond} {n}!, {Dlist}"},
	{"cccc 1101 0d10 1101 dddd 101z iiii iiii", "vpush{cond} {Flist}"},
	{"cccc 1100 1d11 1101 dddd 101z iiii iiii", "vpop{cond} {Flist}"},
	{"cccc 1100 1dWL nnnn dddd 101z iiii iiii", "{L|vstmia|vldmia}{cond} {n}{W||!}, {Flist}"},
	{"cccc 1101 0d1L nnnn dddd 101z iiii iiii", "{L|vstmdb|vldmdb}{cond} {n}!, {Flist}"},
}
