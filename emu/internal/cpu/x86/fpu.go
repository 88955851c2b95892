package x86

// fpuState is the state of the x87, MMX and SSE units.
type fpuState struct{}

func (s *state) resetFPU() {}

// fpuMode is the part of the mode word that follows from fpuState.
func (s *state) fpuMode() mode { return 0 }

// fpuRegisters are the x87 registers, which end gdb's core feature, and then the SSE ones.
func fpuRegisters() []register { return nil }
