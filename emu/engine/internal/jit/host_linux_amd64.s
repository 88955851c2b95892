#include "textflag.h"

// func enter(entry uintptr, frame unsafe.Pointer, budget int64) (result uint32, left int64)
//
// Generated code may change every register but SP. Having a frame makes the
// assembler save and restore BP, and the ABI0 wrapper restores R14 and X15.
// It touches neither the stack, FS, the direction flag nor MXCSR's controls.
TEXT ·enter(SB), NOSPLIT, $8-40
	MOVQ entry+0(FP), AX
	MOVQ frame+8(FP), BX
	MOVQ budget+16(FP), R15
	MOVQ BP, 0(SP)
	CALL AX
	MOVQ 0(SP), BP
	MOVL AX, result+24(FP)
	MOVQ R15, left+32(FP)
	RET
