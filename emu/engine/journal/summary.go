package journal

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// EncodeSummary gives a summary's stored form.
func EncodeSummary(s *engine.Summary) []byte {
	data := appendNumbers(nil, uint64(len(s.Code)))
	var base uint64
	for i := range s.Code {
		run := &s.Code[i]
		data = appendNumbers(data, (run.Base-base)/ir.BlockSpan, uint64(len(run.Blocks)))
		data = append(appendNumbers(data, run.Blocks...), run.Starts[:]...)
		base = run.Base
	}
	data = appendNumbers(appendSpans(appendSpans(data, s.Reads), s.Writes), uint64(len(s.Written)))
	var end uint64
	for _, span := range s.Written {
		data = appendNumbers(data, span.Offset-end, span.Size)
		end = span.Offset + span.Size
	}
	return data
}

func appendSpans(data []byte, spans []engine.Span) []byte {
	data = appendNumbers(data, uint64(len(spans)))
	var last engine.Span
	for _, span := range spans {
		data = appendSigned(appendNumbers(data, span.Virt-last.Virt, span.Size), span.Offset-last.Offset)
		last = span
	}
	return data
}

// DecodeSummary reads a stored summary.
func DecodeSummary(data []byte) (*engine.Summary, error) {
	in, s := input{data: data}, &engine.Summary{}
	s.Code = make([]engine.CodeRun, in.count(ir.BlockSpan/8))
	var base uint64
	for i := range s.Code {
		run := &s.Code[i]
		base += in.number() * ir.BlockSpan
		run.Base, run.Blocks = base, make([]uint64, in.count(1))
		for n := range run.Blocks {
			run.Blocks[n] = in.number()
		}
		if len(in.data) < len(run.Starts) {
			return nil, ErrMalformed
		}
		in.data = in.data[copy(run.Starts[:], in.data):]
	}
	s.Reads, s.Writes = in.spans(), in.spans()
	s.Written = make([]engine.Span, in.spanCount())
	var end uint64
	for i := range s.Written {
		s.Written[i] = engine.Span{Offset: end + in.number(), Size: in.number()}
		end = s.Written[i].Offset + s.Written[i].Size
	}
	return s, in.finish()
}

func (in *input) spanCount() int {
	n := in.count(2)
	if n > engine.MaxSpans {
		in.fail()
		return 0
	}
	return n
}

func (in *input) spans() []engine.Span {
	spans := make([]engine.Span, in.spanCount())
	var last engine.Span
	for i := range spans {
		last = engine.Span{Virt: last.Virt + in.number(), Size: in.number(), Offset: last.Offset + in.signed()}
		spans[i] = last
	}
	return spans
}
