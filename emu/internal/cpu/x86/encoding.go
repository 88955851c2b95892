package x86

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// An encoding is one line of an opcode map, in the notation of the Intel manual's appendix A.
//
// The opcode is a list of hex bytes. It may start with a mandatory prefix (66, F2, F3, or NP for
// none of them). The opcode byte may end in +r (a register in its low three bits) or +cc (a condition
// in its low four). After it comes /n for a ModRM.reg extension, or a whole ModRM byte, which may end
// in +i (an x87 register in its low three bits).
//
// The form is the mnemonic, the operands (see operand) and any attributes: d64 (64-bit operands by
// default in 64-bit mode), f64 (always so), i64 (invalid in 64-bit mode), o64 (only there), w0 and w1
// (only with that REX.W), b0 (only without REX.B) and lock (LOCK is allowed with a memory operand).
//
// Of two lines that match the same bytes, the one with a mandatory prefix wins, then the earlier.
type encoding struct {
	opcode    string
	form      string
	translate func(*translator)
}

// An operand is an addressing method and a type, as in "Ev".
//
// Methods: E (ModRM register or memory), M (memory only), R (register only), G (ModRM.reg), Z (low bits
// of the opcode), I (immediate), J (relative target), A (far pointer), O (absolute offset), S (segment
// register), C and D (control and debug register), X and Y (DS:rSI and ES:rDI); V, W and U are G, E and
// R for XMM registers, and P, Q and N the same for MMX. STi is an x87 register in ModRM.rm. Fixed
// operands go by name: AL, CL, DX, rAX, eAX, ST, 1 and the segment registers.
//
// Types: b, w, d, q, t and dq are 1, 2, 4, 8, 10 and 16 bytes; v is the operand size, z the same but at
// most 4, y the same but at least 4; bs is a byte that is sign-extended; p is a far pointer; ps, pd, ss,
// sd and pi are the SIMD types.
type operand struct {
	method byte
	kind   string
	fixed  int // the register of methodRegister or methodSegment
}

// The methods that the manual gives no letter.
const (
	methodRegister = 'r'
	methodSegment  = 's'
	methodOne      = '1'
	methodST       = 't'
	methodSTi      = 'i'
)

var namedOperands = map[string]operand{
	"AL": {methodRegister, "b", rax}, "CL": {methodRegister, "b", rcx}, "DX": {methodRegister, "w", rdx},
	"rAX": {methodRegister, "v", rax}, "eAX": {methodRegister, "z", rax},
	"ES": {methodSegment, "w", es}, "CS": {methodSegment, "w", cs}, "SS": {methodSegment, "w", ss},
	"DS": {methodSegment, "w", ds}, "FS": {methodSegment, "w", fs}, "GS": {methodSegment, "w", gs},
	"1": {methodOne, "b", 0}, "ST": {methodST, "t", 0}, "STi": {methodSTi, "t", 0},
}

var fixedSizes = map[string]int{
	"": 0, "b": 1, "bs": 1, "w": 2, "d": 4, "q": 8, "t": 10, "dq": 16,
	"ps": 16, "pd": 16, "ss": 4, "sd": 8, "pi": 8,
}

type attribute uint8

const (
	attrD64 attribute = 1 << iota
	attrF64
	attrI64
	attrO64
	attrW0
	attrW1
	attrB0
	attrLock
)

var attributeNames = map[string]attribute{
	"d64": attrD64, "f64": attrF64, "i64": attrI64, "o64": attrO64,
	"w0": attrW0, "w1": attrW1, "b0": attrB0, "lock": attrLock,
}

// The values of pattern.prefix that are not a prefix byte.
const (
	anyPrefix = 0
	noPrefix  = 1
)

// The opcode maps, by their escape bytes.
const (
	mapOneByte = iota
	map0F
	map0F38
	map0F3A
	mapCount
)

// A pattern is an encoding, parsed.
type pattern struct {
	encoding
	mnemonic   string
	operands   []operand
	attributes attribute

	prefix                byte
	opcodeMap             int
	first, count          int // the opcode bytes that it covers
	hasModRM              bool
	modRMMask, modRMValue byte
	memoryOnly            bool
	ignoresMod            bool // MOV with a control or debug register
}

// patterns holds the candidates for each opcode byte, best first.
var patterns [mapCount][256][]*pattern

// addEncodings enters an opcode map. It is for init functions: a handler may lead back to the decoder,
// which rules out a variable's initialiser.
func addEncodings(table []encoding) {
	for _, e := range table {
		p := parseEncoding(e)
		for op := p.first; op < p.first+p.count; op++ {
			list := &patterns[p.opcodeMap][op]
			*list = insertPattern(*list, p)
		}
	}
}

func insertPattern(list []*pattern, p *pattern) []*pattern {
	at := len(list)
	for p.prefix != anyPrefix && at > 0 && list[at-1].prefix == anyPrefix {
		at--
	}
	return slices.Insert(list, at, p)
}

func parseEncoding(e encoding) *pattern {
	p := &pattern{encoding: e}
	p.parseOpcode(strings.Fields(e.opcode))
	words := strings.Fields(e.form)
	p.mnemonic = words[0]
	for _, word := range words[1:] {
		if a, ok := attributeNames[word]; ok {
			p.attributes |= a
			continue
		}
		for name := range strings.SplitSeq(word, ",") {
			p.addOperand(name)
		}
	}
	if p.ignoresMod {
		p.modRMMask, p.modRMValue = 0, 0
	}
	return p
}

func (p *pattern) parseOpcode(words []string) {
	switch words[0] {
	case "NP":
		p.prefix, words = noPrefix, words[1:]
	case "66", "F2", "F3":
		p.prefix, words = p.hexByte(words[0]), words[1:]
	}
	if words[0] == "0F" {
		p.opcodeMap, words = map0F, words[1:]
		switch words[0] {
		case "38":
			p.opcodeMap, words = map0F38, words[1:]
		case "3A":
			p.opcodeMap, words = map0F3A, words[1:]
		}
	}
	opcode, suffix, _ := strings.Cut(words[0], "+")
	p.first = int(p.hexByte(opcode))
	p.count = map[string]int{"": 1, "r": 8, "cc": 16}[suffix]
	if len(words) == 1 {
		return
	}
	p.hasModRM = true
	if digit, ok := strings.CutPrefix(words[1], "/"); ok {
		p.modRMMask, p.modRMValue = 0x38, p.hexByte(digit)<<3
	} else if base, ok := strings.CutSuffix(words[1], "+i"); ok {
		p.modRMMask, p.modRMValue = 0xf8, p.hexByte(base)
	} else {
		p.modRMMask, p.modRMValue = 0xff, p.hexByte(words[1])
	}
}

func (p *pattern) hexByte(text string) byte {
	n, err := strconv.ParseUint(text, 16, 8)
	if err != nil {
		panic(fmt.Sprintf("x86: bad opcode %q for %s", p.opcode, p.form))
	}
	return byte(n)
}

func (p *pattern) addOperand(name string) {
	o, ok := namedOperands[name]
	if !ok {
		o = operand{method: name[0], kind: name[1:]}
		_, fixed := fixedSizes[o.kind]
		known := fixed || len(o.kind) == 1 && strings.Contains("vzyp", o.kind)
		if !known || !strings.Contains("EMRGZIJAOSCDXYVWUPQN", name[:1]) {
			panic(fmt.Sprintf("x86: bad operand %q in %s", name, p.form))
		}
	}
	p.operands = append(p.operands, o)
	switch o.method {
	case 'E', 'G', 'S', 'V', 'W', 'P', 'Q':
		p.hasModRM = true
	case 'C', 'D':
		p.hasModRM, p.ignoresMod = true, true
	case 'M':
		p.hasModRM, p.memoryOnly = true, true
	case 'R', 'U', 'N', methodSTi:
		p.hasModRM = true
		p.modRMMask |= 0xc0
		p.modRMValue |= 0xc0
	}
}

func (p *pattern) has(a attribute) bool { return p.attributes&a != 0 }
