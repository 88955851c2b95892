package armdis

// Parts of templates that several rows share.
const (
	armOperation = "{o|and|eor|sub|rsb|add|adc|sbc|rsc|tst|teq|cmp|cmn|orr|mov|bic|mvn}"
	armCompare   = "{o|tst|teq|cmp|cmn}{cond} "
	flags        = "{S||s}{cond} "
	shiftName    = "{y|lsl|lsr|asr|ror}"
	halves       = "{N|b|t}{M|b|t}{cond} "
	armParallel  = "{u|s|u}{p|||q|h}"
	armLanes     = "{o|add16|asx|sax|sub16|add8|||sub8}{cond} {d}, {n}, {m}"
	blockMode    = "{A|da||db|ib}"
	coprocessor  = "{p|14|15}, {#o}, "
)

var conditionalRows = []row{
	// Hints, status registers and the other miscellaneous instructions.
	{"cccc 0011 0010 0000 1111 0000 0000 0000", "nop{cond}"},
	{"cccc 0011 0010 0000 1111 0000 0000 00hh", "{h||yield|wfe|wfi}{cond}"},
	{"cccc 0011 0010 0000 1111 0000 0000 0100", "sev{cond}"},
	{"cccc 0011 0010 0000 1111 0000 1111 iiii", "dbg{cond} #{#i}"},
	{"cccc 0011 0010 0000 1111 0000 iiii iiii", "nop{cond} {option}"},
	{"cccc 0011 0R10 ffff 1111 iiii iiii iiii", "msr{cond} {R|CPSR|SPSR}_{psrfields}, {armimm}"},
	{"cccc 0001 0R10 ffff 1111 0000 0000 mmmm", "msr{cond} {R|CPSR|SPSR}_{psrfields}, {m}"},
	{"cccc 0001 0R00 1111 dddd 0000 0000 0000", "mrs{cond} {d}, {R|CPSR|SPSR}"},
	{"cccc 0001 0R10 bbbb 1111 001M 0000 mmmm", "msr{cond} {banked}, {m}"},
	{"cccc 0001 0R00 bbbb dddd 001M 0000 0000", "mrs{cond} {d}, {banked}"},
	{"cccc 0001 0010 1111 1111 1111 00o1 mmmm", "{o|bx|blx}{cond} {m}"},
	{"cccc 0001 0010 1111 1111 1111 0010 mmmm", "bxj{cond} {m}"},
	{"cccc 0001 0110 1111 dddd 1111 0001 mmmm", "clz{cond} {d}, {m}"},
	{"cccc 0001 0oo0 nnnn dddd 0000 0101 mmmm", "{o|qadd|qsub|qdadd|qdsub}{cond} {d}, {m}, {n}"},
	{"cccc 0001 0110 0000 0000 0000 0110 1110", "eret{cond}"},
	{"1110 0001 0010 iiii iiii iiii 0111 iiii", "bkpt {hex}"},
	{"1110 0001 0100 iiii iiii iiii 0111 iiii", "hvc {#i}"},
	{"cccc 0001 0110 0000 0000 0000 0111 iiii", "smc{cond} {#i}"},
	{"1110 0111 1111 iiii iiii iiii 1111 iiii", "udf #{#i}"},
	{"cccc 1111 iiii iiii iiii iiii iiii iiii", "svc{cond} {hex}"},

	// Multiplies.
	{"cccc 0000 000S dddd 0000 mmmm 1001 nnnn", "mul" + flags + "{d}, {n}, {m}"},
	{"cccc 0000 001S dddd aaaa mmmm 1001 nnnn", "mla" + flags + "{d}, {n}, {m}, {a}"},
	{"cccc 0000 0100 dddd aaaa mmmm 1001 nnnn", "umaal{cond} {a}, {d}, {n}, {m}"},
	{"cccc 0000 0110 dddd aaaa mmmm 1001 nnnn", "mls{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0000 1ooS dddd aaaa mmmm 1001 nnnn", "{o|umull|umlal|smull|smlal}" + flags + "{a}, {d}, {n}, {m}"},
	{"cccc 0001 0000 dddd aaaa mmmm 1MN0 nnnn", "smla" + halves + "{d}, {n}, {m}, {a}"},
	{"cccc 0001 0010 dddd aaaa mmmm 1M00 nnnn", "smlaw{M|b|t}{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0001 0010 dddd 0000 mmmm 1M10 nnnn", "smulw{M|b|t}{cond} {d}, {n}, {m}"},
	{"cccc 0001 0100 dddd aaaa mmmm 1MN0 nnnn", "smlal" + halves + "{a}, {d}, {n}, {m}"},
	{"cccc 0001 0110 dddd 0000 mmmm 1MN0 nnnn", "smul" + halves + "{d}, {n}, {m}"},
	{"cccc 0111 0000 dddd 1111 mmmm 0oX1 nnnn", "{o|smuad|smusd}{X||x}{cond} {d}, {n}, {m}"},
	{"cccc 0111 0000 dddd aaaa mmmm 0oX1 nnnn", "{o|smlad|smlsd}{X||x}{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0111 0100 dddd aaaa mmmm 0oX1 nnnn", "{o|smlald|smlsld}{X||x}{cond} {a}, {d}, {n}, {m}"},
	{"cccc 0111 0101 dddd 1111 mmmm 00R1 nnnn", "smmul{R||r}{cond} {d}, {n}, {m}"},
	{"cccc 0111 0101 dddd aaaa mmmm 00R1 nnnn", "smmla{R||r}{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0111 0101 dddd aaaa mmmm 11R1 nnnn", "smmls{R||r}{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0111 00u1 dddd 1111 mmmm 0001 nnnn", "{u|s|u}div{cond} {d}, {n}, {m}"},

	// Exclusive, halfword, signed and doubleword transfers.
	{"cccc 0001 0B00 nnnn tttt 0000 1001 mmmm", "swp{B||b}{cond} {t}, {m}, [{n}]"},
	{"cccc 0001 1010 nnnn dddd 1111 1001 tttt", "strexd{cond} {d}, {t}, {t+1}, [{n}]"},
	{"cccc 0001 1011 nnnn tttt 1111 1001 1111", "ldrexd{cond} {t}, {t+1}, [{n}]"},
	{"cccc 0001 1zz0 nnnn dddd 1111 1001 tttt", "strex{z|||b|h}{cond} {d}, {t}, [{n}]"},
	{"cccc 0001 1zz1 nnnn tttt 1111 1001 1111", "ldrex{z|||b|h}{cond} {t}, [{n}]"},
	{"cccc 0000 U11L nnnn tttt iiii 1011 iiii", "{L|str|ldr}ht{cond} {t}, {[],imm}"},
	{"cccc 0000 U01L nnnn tttt 0000 1011 mmmm", "{L|str|ldr}ht{cond} {t}, {[],reg}"},
	{"cccc 0000 U111 nnnn tttt iiii 11z1 iiii", "ldrs{z|b|h}t{cond} {t}, {[],imm}"},
	{"cccc 0000 U011 nnnn tttt 0000 11z1 mmmm", "ldrs{z|b|h}t{cond} {t}, {[],reg}"},
	{"cccc 000P U1WL nnnn tttt iiii 1011 iiii", "{L|str|ldr}h{cond} {t}, {[imm]}"},
	{"cccc 000P U0WL nnnn tttt 0000 1011 mmmm", "{L|str|ldr}h{cond} {t}, {[reg]}"},
	{"cccc 000P U1W1 nnnn tttt iiii 11z1 iiii", "ldrs{z|b|h}{cond} {t}, {[imm]}"},
	{"cccc 000P U0W1 nnnn tttt 0000 11z1 mmmm", "ldrs{z|b|h}{cond} {t}, {[reg]}"},
	{"cccc 000P U1W0 nnnn tttt iiii 11o1 iiii", "{o|ldrd|strd}{cond} {t}, {t+1}, {[imm]}"},
	{"cccc 000P U0W0 nnnn tttt 0000 11o1 mmmm", "{o|ldrd|strd}{cond} {t}, {t+1}, {[reg]}"},

	// Data processing.
	{"cccc 0011 0o00 hhhh dddd iiii iiii iiii", "{o|movw|movt}{cond} {d}, #{imm16}"},
	{"cccc 0011 0oo1 nnnn 0000 iiii iiii iiii", armCompare + "{n}, {armimm}"},
	{"cccc 0001 0oo1 nnnn 0000 jjjj jyy0 mmmm", armCompare + "{n}, {m}{shift}"},
	{"cccc 0001 0oo1 nnnn 0000 ssss 0yy1 mmmm", armCompare + "{n}, {m}, " + shiftName + " {s}"},
	{"cccc 00.1 0... .... .... .... .... ....", undefined},
	{"1110 0001 1010 0000 0000 0000 0000 0000", "nop"},
	{"cccc 0011 1o1S 0000 dddd iiii iiii iiii", "{o|mov|mvn}" + flags + "{d}, {armimm}"},
	{"cccc 0001 101S 0000 dddd 0000 0000 mmmm", "mov" + flags + "{d}, {m}"},
	{"cccc 0001 101S 0000 dddd 0000 0110 mmmm", "rrx" + flags + "{d}, {m}"},
	{"cccc 0001 101S 0000 dddd jjjj jyy0 mmmm", shiftName + flags + "{d}, {m}, #{amount}"},
	{"cccc 0001 101S 0000 dddd ssss 0yy1 mmmm", shiftName + flags + "{d}, {m}, {s}"},
	{"cccc 0001 111S 0000 dddd jjjj jyy0 mmmm", "mvn" + flags + "{d}, {m}{shift}"},
	{"cccc 0001 111S 0000 dddd ssss 0yy1 mmmm", "mvn" + flags + "{d}, {m}, " + shiftName + " {s}"},
	{"cccc 00.1 1.1. .... .... .... .... ....", undefined},
	{"cccc 001o oooS nnnn dddd iiii iiii iiii", armOperation + flags + "{d}, {n}, {armimm}"},
	{"cccc 000o oooS nnnn dddd jjjj jyy0 mmmm", armOperation + flags + "{d}, {n}, {m}{shift}"},
	{"cccc 000o oooS nnnn dddd ssss 0yy1 mmmm", armOperation + flags + "{d}, {n}, {m}, " + shiftName + " {s}"},

	// Media.
	{"cccc 0110 0.00 .... .... .... ...1 ....", undefined},
	{"cccc 0110 0... .... .... .... 1011 ....", undefined},
	{"cccc 0110 0... .... .... .... 1101 ....", undefined},
	{"cccc 0110 0010 nnnn dddd 1111 ooo1 mmmm", "q" + armLanes},
	{"cccc 0110 0upp nnnn dddd 1111 ooo1 mmmm", armParallel + armLanes},
	{"cccc 0110 1000 nnnn dddd jjjj jY01 mmmm", "pkh{Y|bt|tb}{cond} {d}, {n}, {m}{shift}"},
	{"cccc 0110 1000 nnnn dddd 1111 1011 mmmm", "sel{cond} {d}, {n}, {m}"},
	{"cccc 0110 101w wwww dddd jjjj jY01 nnnn", "ssat{cond} {d}, #{#w+1}, {n}{shift}"},
	{"cccc 0110 111w wwww dddd jjjj jY01 nnnn", "usat{cond} {d}, #{#w}, {n}{shift}"},
	{"cccc 0110 1010 wwww dddd 1111 0011 nnnn", "ssat16{cond} {d}, #{#w+1}, {n}"},
	{"cccc 0110 1110 wwww dddd 1111 0011 nnnn", "usat16{cond} {d}, #{#w}, {n}"},
	{"cccc 0110 1.01 .... .... .... 0111 ....", undefined},
	{"cccc 0110 1uzz 1111 dddd rr00 0111 mmmm", "{u|s|u}xt{z|b16||b|h}{cond} {d}, {m}{rotation}"},
	{"cccc 0110 1uzz nnnn dddd rr00 0111 mmmm", "{u|s|u}xta{z|b16||b|h}{cond} {d}, {n}, {m}{rotation}"},
	{"cccc 0110 1o11 1111 dddd 1111 o011 mmmm", "{o|rev|rev16|rbit|revsh}{cond} {d}, {m}"},
	{"cccc 0111 1000 dddd 1111 mmmm 0001 nnnn", "usad8{cond} {d}, {n}, {m}"},
	{"cccc 0111 1000 dddd aaaa mmmm 0001 nnnn", "usada8{cond} {d}, {n}, {m}, {a}"},
	{"cccc 0111 1u1w wwww dddd iiii i101 nnnn", "{u|s|u}bfx{cond} {d}, {n}, #{#i}, #{#w+1}"},
	{"cccc 0111 110w wwww dddd iiii i001 1111", "bfc{cond} {d}, #{#i}, #{width}"},
	{"cccc 0111 110w wwww dddd iiii i001 nnnn", "bfi{cond} {d}, {n}, #{#i}, #{width}"},

	// Word, byte and block transfers.
	{"cccc 0101 0010 1101 tttt 0000 0000 0100", "push{cond} {[t]}"},
	{"cccc 0100 1001 1101 tttt 0000 0000 0100", "pop{cond} {[t]}"},
	{"cccc 0100 UB1L nnnn tttt iiii iiii iiii", "{L|str|ldr}{B||b}t{cond} {t}, {[],imm}"},
	{"cccc 0110 UB1L nnnn tttt jjjj jyy0 mmmm", "{L|str|ldr}{B||b}t{cond} {t}, {[],reg}"},
	{"cccc 010P UBWL nnnn tttt iiii iiii iiii", "{L|str|ldr}{B||b}{cond} {t}, {[imm]}"},
	{"cccc 011P UBWL nnnn tttt jjjj jyy0 mmmm", "{L|str|ldr}{B||b}{cond} {t}, {[reg]}"},
	{"cccc 1001 0010 1101 rrrr rrrr rrrr rrrr", "push{cond} {list}"},
	{"cccc 1000 1011 1101 rrrr rrrr rrrr rrrr", "pop{cond} {list}"},
	{"cccc 100A AuWl nnnn rrrr rrrr rrrr rrrr", "{l|stm|ldm}" + blockMode + "{cond} {n}{W||!}, {list}{u||^}"},

	// Branches and coprocessors.
	{"cccc 101L iiii iiii iiii iiii iiii iiii", "{L|b|bl}{cond} {target*4}"},
	{"cccc 1100 010L uuuu tttt 111p oooo mmmm", "{L|mcrr|mrrc}{cond} " + coprocessor + "{t}, {u}, cr{#m}"},
	{"cccc 1110 ooo1 nnnn 1111 111p iii1 mmmm", "mrc{cond} " + coprocessor + "APSR_nzcv, cr{#n}, cr{#m}, {option}"},
	{"cccc 1110 oooL nnnn tttt 111p iii1 mmmm", "{L|mcr|mrc}{cond} " + coprocessor + "{t}, cr{#n}, cr{#m}, {option}"},
}

var unconditionalRows = []row{
	{"1111 101H iiii iiii iiii iiii iiii iiii", "blx {target*4}"},
	{"1111 0001 0000 1o00 0000 000f ff00 0000", "cps{o|ie|id} {masks}"},
	{"1111 0001 0000 1o10 0000 000f ff0i iiii", "cps{o|ie|id} {masks}, #{#i}"},
	{"1111 0001 0000 0010 0000 0000 000i iiii", "cps #{#i}"},
	{"1111 0001 0000 0001 0000 00E0 0000 0000", "setend {E|le|be}"},
	{"1111 0101 0111 1111 1111 0000 0001 1111", "clrex"},
	{"1111 0101 0111 1111 1111 0000 010o iiii", "{o|dsb|dmb} {barrier}"},
	{"1111 0101 0111 1111 1111 0000 0110 iiii", "isb {barrier}"},
	{"1111 0100 U101 nnnn 1111 iiii iiii iiii", "pli {[imm]}"},
	{"1111 0110 U101 nnnn 1111 jjjj jyy0 mmmm", "pli {[reg]}"},
	{"1111 0101 UR01 nnnn 1111 iiii iiii iiii", "{R|pldw|pld} {[imm]}"},
	{"1111 0111 UR01 nnnn 1111 jjjj jyy0 mmmm", "{R|pldw|pld} {[reg]}"},
	{"1111 100A A1W0 1101 0000 0101 000i iiii", "srs{A|da|ia|db|ib} sp{W||!}, #{#i}"},
	{"1111 100A A0W1 nnnn 0000 1010 0000 0000", "rfe{A|da|ia|db|ib} {n}{W||!}"},
}
