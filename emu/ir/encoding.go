package ir

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
)

// Block is instructions that are stored together: those of one page of
// BlockSpan bytes that first ran in one segment.
type Block []*Insn

// BlockSpan is the size and alignment of the virtual addresses of one Block.
const BlockSpan = 4096

// Limits of one Block.
const (
	MaxBlockInsns = 4096
	MaxBlockOps   = 1 << 17
)

// Encode gives the block's stored form.
func (block Block) Encode() []byte {
	data := binary.AppendUvarint(nil, uint64(len(block)))
	var pc, mode uint64
	for _, insn := range block {
		data = binary.AppendVarint(data, int64(insn.PC-pc))
		data = binary.AppendUvarint(data, insn.Mode^mode)
		data = append(append(data, byte(insn.Marks), byte(len(insn.Bytes))), insn.Bytes...)
		data = binary.AppendVarint(data, int64(insn.NextPC-insn.PC))
		data = binary.AppendUvarint(data, insn.NextMode^insn.Mode)
		data = appendOps(data, insn.Ops)
		pc, mode = insn.NextPC, insn.NextMode
	}
	return data
}

func appendOps(data []byte, ops []Op) []byte {
	data = binary.AppendUvarint(data, uint64(len(ops)))
	for i, op := range ops {
		data = append(data, byte(op.Code), op.Size, op.Aux)
		for _, arg := range op.Operands() {
			data = binary.AppendUvarint(data, uint64(i-int(arg)))
		}
		if shapes[op.Code].hasImm {
			data = binary.AppendUvarint(data, op.Imm)
		}
	}
	return data
}

// DecodeBlock reads a stored block, and validates each instruction for a state
// of the given number of words.
func DecodeBlock(data []byte, words int) (Block, error) {
	d := decoder{data: data}
	block := make(Block, d.count(MaxBlockInsns))
	var pc, mode uint64
	ops := 0
	for i := range block {
		insn := &Insn{PC: pc + d.signed(), Mode: mode ^ d.number(), Marks: Marks(d.byte())}
		insn.Bytes = d.bytes(int(d.byte()))
		insn.NextPC, insn.NextMode = insn.PC+d.signed(), insn.Mode^d.number()
		insn.Ops = d.ops()
		if ops += len(insn.Ops); d.bad || ops > MaxBlockOps {
			return nil, errMalformed
		}
		if err := insn.Validate(words); err != nil {
			return nil, err
		}
		block[i], pc, mode = insn, insn.NextPC, insn.NextMode
	}
	if d.bad || len(d.data) > 0 {
		return nil, errMalformed
	}
	return block, nil
}

var errMalformed = fmt.Errorf("%w: the encoding is cut or malformed", ErrInvalid)

// MarshalText gives the expression's stored form, in base64.
func (e Expr) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, appendOps(nil, e)), nil
}

// UnmarshalText reads what MarshalText gave. The result is not yet validated.
func (e *Expr) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	d := decoder{data: data}
	if *e = d.ops(); err != nil || d.bad || len(d.data) > 0 {
		return errMalformed
	}
	return nil
}

// decoder gives zeros, and sets bad, once its data has proved malformed.
type decoder struct {
	data []byte
	bad  bool
}

func (d *decoder) bytes(n int) []byte {
	if n > len(d.data) {
		d.bad, d.data = true, make([]byte, n)
	}
	taken := d.data[:n:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) byte() byte { return d.bytes(1)[0] }

func (d *decoder) number() uint64 {
	value, n := binary.Uvarint(d.data)
	if n <= 0 {
		d.bad, d.data = true, nil
		return 0
	}
	d.data = d.data[n:]
	return value
}

func (d *decoder) signed() uint64 {
	zigzag := d.number()
	return zigzag>>1 ^ -(zigzag & 1)
}

func (d *decoder) count(limit int) int {
	n := d.number()
	if n > uint64(limit) {
		d.bad = true
		return 0
	}
	return int(n)
}

func (d *decoder) ops() []Op {
	ops := make([]Op, d.count(min(MaxOps, len(d.data))))
	for i := range ops {
		op := &ops[i]
		if op.Code, op.Size, op.Aux = Code(d.byte()), d.byte(), d.byte(); op.Code >= numCodes {
			d.bad = true
			return nil
		}
		for n := range op.Operands() {
			op.Args[n] = uint16(i - d.count(i))
		}
		if shapes[op.Code].hasImm {
			op.Imm = d.number()
		}
	}
	return ops
}
