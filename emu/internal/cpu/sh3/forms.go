package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// forms is the instruction set, in the families of the programming manual.
var forms = []form{
	// Data transfer.
	{"1110nnnniiiiiiii", movImm, 0},                    // MOV #imm,Rn
	{"1001nnnndddddddd", loadRn(sizeW, atDispPC), 0},   // MOV.W @(disp,PC),Rn
	{"1101nnnndddddddd", loadRn(sizeL, atDispPC), 0},   // MOV.L @(disp,PC),Rn
	{"0110nnnnmmmm0011", mov, 0},                       // MOV Rm,Rn
	{"0010nnnnmmmm0000", storeRm(sizeB, atRn), 0},      // MOV.B Rm,@Rn
	{"0010nnnnmmmm0001", storeRm(sizeW, atRn), 0},      // MOV.W Rm,@Rn
	{"0010nnnnmmmm0010", storeRm(sizeL, atRn), 0},      // MOV.L Rm,@Rn
	{"0110nnnnmmmm0000", loadRn(sizeB, atRm), 0},       // MOV.B @Rm,Rn
	{"0110nnnnmmmm0001", loadRn(sizeW, atRm), 0},       // MOV.W @Rm,Rn
	{"0110nnnnmmmm0010", loadRn(sizeL, atRm), 0},       // MOV.L @Rm,Rn
	{"0010nnnnmmmm0100", movPush(sizeB), 0},            // MOV.B Rm,@-Rn
	{"0010nnnnmmmm0101", movPush(sizeW), 0},            // MOV.W Rm,@-Rn
	{"0010nnnnmmmm0110", movPush(sizeL), 0},            // MOV.L Rm,@-Rn
	{"0110nnnnmmmm0100", movPop(sizeB), 0},             // MOV.B @Rm+,Rn
	{"0110nnnnmmmm0101", movPop(sizeW), 0},             // MOV.W @Rm+,Rn
	{"0110nnnnmmmm0110", movPop(sizeL), 0},             // MOV.L @Rm+,Rn
	{"0000nnnnmmmm0100", storeRm(sizeB, atR0Rn), 0},    // MOV.B Rm,@(R0,Rn)
	{"0000nnnnmmmm0101", storeRm(sizeW, atR0Rn), 0},    // MOV.W Rm,@(R0,Rn)
	{"0000nnnnmmmm0110", storeRm(sizeL, atR0Rn), 0},    // MOV.L Rm,@(R0,Rn)
	{"0000nnnnmmmm1100", loadRn(sizeB, atR0Rm), 0},     // MOV.B @(R0,Rm),Rn
	{"0000nnnnmmmm1101", loadRn(sizeW, atR0Rm), 0},     // MOV.W @(R0,Rm),Rn
	{"0000nnnnmmmm1110", loadRn(sizeL, atR0Rm), 0},     // MOV.L @(R0,Rm),Rn
	{"10000000mmmmdddd", storeR0(sizeB, atDispRm), 0},  // MOV.B R0,@(disp,Rm)
	{"10000001mmmmdddd", storeR0(sizeW, atDispRm), 0},  // MOV.W R0,@(disp,Rm)
	{"0001nnnnmmmmdddd", storeRm(sizeL, atDispRn), 0},  // MOV.L Rm,@(disp,Rn)
	{"10000100mmmmdddd", loadR0(sizeB, atDispRm), 0},   // MOV.B @(disp,Rm),R0
	{"10000101mmmmdddd", loadR0(sizeW, atDispRm), 0},   // MOV.W @(disp,Rm),R0
	{"0101nnnnmmmmdddd", loadRn(sizeL, atDispRm), 0},   // MOV.L @(disp,Rm),Rn
	{"11000000dddddddd", storeR0(sizeB, atDispGBR), 0}, // MOV.B R0,@(disp,GBR)
	{"11000001dddddddd", storeR0(sizeW, atDispGBR), 0}, // MOV.W R0,@(disp,GBR)
	{"11000010dddddddd", storeR0(sizeL, atDispGBR), 0}, // MOV.L R0,@(disp,GBR)
	{"11000100dddddddd", loadR0(sizeB, atDispGBR), 0},  // MOV.B @(disp,GBR),R0
	{"11000101dddddddd", loadR0(sizeW, atDispGBR), 0},  // MOV.W @(disp,GBR),R0
	{"11000110dddddddd", loadR0(sizeL, atDispGBR), 0},  // MOV.L @(disp,GBR),R0
	{"11000111dddddddd", mova, 0},                      // MOVA @(disp,PC),R0
	{"0000nnnn00101001", movt, 0},                      // MOVT Rn
	{"0110nnnnmmmm1000", swapB, 0},                     // SWAP.B Rm,Rn
	{"0110nnnnmmmm1001", swapW, 0},                     // SWAP.W Rm,Rn
	{"0010nnnnmmmm1101", xtrct, 0},                     // XTRCT Rm,Rn

	// Arithmetic.
	{"0111nnnniiiiiiii", addImm, 0},                        // ADD #imm,Rn
	{"10001000iiiiiiii", cmpEqImm, 0},                      // CMP/EQ #imm,R0
	{"0011nnnnmmmm1100", onRegisters(ir.Value.Add), 0},     // ADD Rm,Rn
	{"0011nnnnmmmm1110", addc, 0},                          // ADDC Rm,Rn
	{"0011nnnnmmmm1111", addv, 0},                          // ADDV Rm,Rn
	{"0011nnnnmmmm1000", onRegisters(ir.Value.Sub), 0},     // SUB Rm,Rn
	{"0011nnnnmmmm1010", subc, 0},                          // SUBC Rm,Rn
	{"0011nnnnmmmm1011", subv, 0},                          // SUBV Rm,Rn
	{"0011nnnnmmmm0000", compare(ir.Equal), 0},             // CMP/EQ Rm,Rn
	{"0011nnnnmmmm0010", compare(ir.GreaterEqualU), 0},     // CMP/HS Rm,Rn
	{"0011nnnnmmmm0011", compare(ir.GreaterEqualS), 0},     // CMP/GE Rm,Rn
	{"0011nnnnmmmm0110", compare(ir.GreaterU), 0},          // CMP/HI Rm,Rn
	{"0011nnnnmmmm0111", compare(ir.GreaterS), 0},          // CMP/GT Rm,Rn
	{"0011nnnnmmmm0100", div1, 0},                          // DIV1 Rm,Rn
	{"0011nnnnmmmm1101", dmulsL, 0},                        // DMULS.L Rm,Rn
	{"0011nnnnmmmm0101", dmuluL, 0},                        // DMULU.L Rm,Rn
	{"0100nnnn00010001", compareZero(ir.GreaterEqualS), 0}, // CMP/PZ Rn
	{"0100nnnn00010101", compareZero(ir.GreaterS), 0},      // CMP/PL Rn
	{"0100nnnn00010000", dt, 0},                            // DT Rn
	{"0010nnnnmmmm1100", cmpStr, 0},                        // CMP/STR Rm,Rn
	{"0010nnnnmmmm0111", div0s, 0},                         // DIV0S Rm,Rn
	{"0010nnnnmmmm1111", mulsW, 0},                         // MULS.W Rm,Rn
	{"0010nnnnmmmm1110", muluW, 0},                         // MULU.W Rm,Rn
	{"0000000000011001", div0u, 0},                         // DIV0U
	{"0110nnnnmmmm1110", exts(sizeB), 0},                   // EXTS.B Rm,Rn
	{"0110nnnnmmmm1111", exts(sizeW), 0},                   // EXTS.W Rm,Rn
	{"0110nnnnmmmm1100", extu(sizeB), 0},                   // EXTU.B Rm,Rn
	{"0110nnnnmmmm1101", extu(sizeW), 0},                   // EXTU.W Rm,Rn
	{"0110nnnnmmmm1011", neg, 0},                           // NEG Rm,Rn
	{"0110nnnnmmmm1010", negc, 0},                          // NEGC Rm,Rn
	{"0000nnnnmmmm0111", mulL, 0},                          // MUL.L Rm,Rn
	{"0000nnnnmmmm1111", macL, 0},                          // MAC.L @Rm+,@Rn+
	{"0100nnnnmmmm1111", macW, 0},                          // MAC.W @Rm+,@Rn+

	// Logic.
	{"0010nnnnmmmm1000", tst, 0},                       // TST Rm,Rn
	{"0010nnnnmmmm1001", onRegisters(ir.Value.And), 0}, // AND Rm,Rn
	{"0010nnnnmmmm1010", onRegisters(ir.Value.Xor), 0}, // XOR Rm,Rn
	{"0010nnnnmmmm1011", onRegisters(ir.Value.Or), 0},  // OR Rm,Rn
	{"0110nnnnmmmm0111", not, 0},                       // NOT Rm,Rn
	{"11001000iiiiiiii", tstImm, 0},                    // TST #imm,R0
	{"11001001iiiiiiii", onR0(ir.Value.And), 0},        // AND #imm,R0
	{"11001010iiiiiiii", onR0(ir.Value.Xor), 0},        // XOR #imm,R0
	{"11001011iiiiiiii", onR0(ir.Value.Or), 0},         // OR #imm,R0
	{"11001100iiiiiiii", tstByte, 0},                   // TST.B #imm,@(R0,GBR)
	{"11001101iiiiiiii", onByte(ir.Value.And), 0},      // AND.B #imm,@(R0,GBR)
	{"11001110iiiiiiii", onByte(ir.Value.Xor), 0},      // XOR.B #imm,@(R0,GBR)
	{"11001111iiiiiiii", onByte(ir.Value.Or), 0},       // OR.B #imm,@(R0,GBR)
	{"0100nnnn00011011", tas, 0},                       // TAS.B @Rn

	// Shifts.
	{"0100nnnn00000100", rotl, 0},                       // ROTL Rn
	{"0100nnnn00000101", rotr, 0},                       // ROTR Rn
	{"0100nnnn00100100", rotcl, 0},                      // ROTCL Rn
	{"0100nnnn00100101", rotcr, 0},                      // ROTCR Rn
	{"0100nnnn00100000", shll, 0},                       // SHAL Rn
	{"0100nnnn00100001", shar, 0},                       // SHAR Rn
	{"0100nnnn00000000", shll, 0},                       // SHLL Rn
	{"0100nnnn00000001", shlr, 0},                       // SHLR Rn
	{"0100nnnn00001000", shiftBy(ir.Value.Shl, 2), 0},   // SHLL2 Rn
	{"0100nnnn00001001", shiftBy(ir.Value.Shr, 2), 0},   // SHLR2 Rn
	{"0100nnnn00011000", shiftBy(ir.Value.Shl, 8), 0},   // SHLL8 Rn
	{"0100nnnn00011001", shiftBy(ir.Value.Shr, 8), 0},   // SHLR8 Rn
	{"0100nnnn00101000", shiftBy(ir.Value.Shl, 16), 0},  // SHLL16 Rn
	{"0100nnnn00101001", shiftBy(ir.Value.Shr, 16), 0},  // SHLR16 Rn
	{"0100nnnnmmmm1100", shiftDynamic(ir.Value.Sar), 0}, // SHAD Rm,Rn
	{"0100nnnnmmmm1101", shiftDynamic(ir.Value.Shr), 0}, // SHLD Rm,Rn

	// Branches.
	{"10001011dddddddd", branchIf(ir.Equal), notInSlot},    // BF label
	{"10001111dddddddd", delayIf(ir.Equal), notInSlot},     // BF/S label
	{"10001001dddddddd", branchIf(ir.NotEqual), notInSlot}, // BT label
	{"10001101dddddddd", delayIf(ir.NotEqual), notInSlot},  // BT/S label
	{"1010dddddddddddd", bra, notInSlot},                   // BRA label
	{"1011dddddddddddd", bsr, notInSlot},                   // BSR label
	{"0000nnnn00100011", braf, notInSlot},                  // BRAF Rn
	{"0000nnnn00000011", bsrf, notInSlot},                  // BSRF Rn
	{"0100nnnn00101011", jmp, notInSlot},                   // JMP @Rn
	{"0100nnnn00001011", jsr, notInSlot},                   // JSR @Rn
	{"0000000000001011", rts, notInSlot},                   // RTS

	// System control.
	{"0000000000101000", clrmac, 0},                       // CLRMAC
	{"0000000001001000", clrs, 0},                         // CLRS
	{"0000000000001000", clrt, 0},                         // CLRT
	{"0000000001011000", sets, 0},                         // SETS
	{"0000000000011000", sett, 0},                         // SETT
	{"0000000000111000", ldtlb, privileged},               // LDTLB
	{"0000000000001001", nop, 0},                          // NOP
	{"0000000000101011", rte, privileged | notInSlot},     // RTE
	{"0000000000011011", sleep, privileged},               // SLEEP
	{"0000nnnn10000011", nop, 0},                          // PREF @Rn
	{"11000011iiiiiiii", trapa, notInSlot},                // TRAPA #imm
	{"0100nnnn00001110", sr.load, privileged | notInSlot}, // LDC Rn,SR
	{"0100nnnn00011110", gbr.load, 0},                     // LDC Rn,GBR
	{"0100nnnn00101110", vbr.load, privileged},            // LDC Rn,VBR
	{"0100nnnn00111110", ssr.load, privileged},            // LDC Rn,SSR
	{"0100nnnn01001110", spc.load, privileged},            // LDC Rn,SPC
	{"0100nnnn1bbb1110", bank.load, privileged},           // LDC Rn,Rb_BANK
	{"0100nnnn00000111", sr.pop, privileged | notInSlot},  // LDC.L @Rn+,SR
	{"0100nnnn00010111", gbr.pop, 0},                      // LDC.L @Rn+,GBR
	{"0100nnnn00100111", vbr.pop, privileged},             // LDC.L @Rn+,VBR
	{"0100nnnn00110111", ssr.pop, privileged},             // LDC.L @Rn+,SSR
	{"0100nnnn01000111", spc.pop, privileged},             // LDC.L @Rn+,SPC
	{"0100nnnn1bbb0111", bank.pop, privileged},            // LDC.L @Rn+,Rb_BANK
	{"0000nnnn00000010", sr.store, privileged},            // STC SR,Rn
	{"0000nnnn00010010", gbr.store, 0},                    // STC GBR,Rn
	{"0000nnnn00100010", vbr.store, privileged},           // STC VBR,Rn
	{"0000nnnn00110010", ssr.store, privileged},           // STC SSR,Rn
	{"0000nnnn01000010", spc.store, privileged},           // STC SPC,Rn
	{"0000nnnn1bbb0010", bank.store, privileged},          // STC Rb_BANK,Rn
	{"0100nnnn00000011", sr.push, privileged},             // STC.L SR,@-Rn
	{"0100nnnn00010011", gbr.push, 0},                     // STC.L GBR,@-Rn
	{"0100nnnn00100011", vbr.push, privileged},            // STC.L VBR,@-Rn
	{"0100nnnn00110011", ssr.push, privileged},            // STC.L SSR,@-Rn
	{"0100nnnn01000011", spc.push, privileged},            // STC.L SPC,@-Rn
	{"0100nnnn1bbb0011", bank.push, privileged},           // STC.L Rb_BANK,@-Rn
	{"0100nnnn00001010", mach.load, 0},                    // LDS Rn,MACH
	{"0100nnnn00011010", macl.load, 0},                    // LDS Rn,MACL
	{"0100nnnn00101010", pr.load, 0},                      // LDS Rn,PR
	{"0100nnnn00000110", mach.pop, 0},                     // LDS.L @Rn+,MACH
	{"0100nnnn00010110", macl.pop, 0},                     // LDS.L @Rn+,MACL
	{"0100nnnn00100110", pr.pop, 0},                       // LDS.L @Rn+,PR
	{"0000nnnn00001010", mach.store, 0},                   // STS MACH,Rn
	{"0000nnnn00011010", macl.store, 0},                   // STS MACL,Rn
	{"0000nnnn00101010", pr.store, 0},                     // STS PR,Rn
	{"0100nnnn00000010", mach.push, 0},                    // STS.L MACH,@-Rn
	{"0100nnnn00010010", macl.push, 0},                    // STS.L MACL,@-Rn
	{"0100nnnn00100010", pr.push, 0},                      // STS.L PR,@-Rn
}
