/* Modes, banked registers, exceptions, exclusives and the generic timer of the Cortex-A7. */
#include "vectors.h"

uint32_t out[16], frame[2];

static void show_out(const char *name, int count) {
  for (int i = 0; i < count; i++) show(name, out[i]);
}

NAKED(undefined_arm, "udf #5")
NAKED(undefined_thumb, "adr r0, 1f + 1\n bx r0\n .thumb\n 1: cmp r0, r0\n itte eq\n nopeq\n .inst.w 0xf7f1a000\n nopne\n .balign 4\n .arm")
NAKED(call_in_it, "adr r0, 1f + 1\n bx r0\n .thumb\n 1: cmp r0, r0\n itte eq\n svceq 1\n nopeq\n nopne\n .balign 4\n .arm")
NAKED(call_from_user, "cpsie aif, #0x10\n svc 7")
NAKED(break_point, "bkpt 3")
NAKED(load_multiple, "ldm r0, {r1, r2}\n bx lr")
NAKED(load_word, "ldr r1, [r0]\n bx lr")
NAKED(jump, "bx r0")
NAKED(cp15_from_user, "cps #0x10\n mrc p15, 0, r0, c1, c0, 0\n udf")
NAKED(thread_id_from_user, "mcr p15, 0, r0, c13, c0, 3\n cps #0x10\n mrc p15, 0, r1, c13, c0, 3\n ldr r0, =out\n str r1, [r0]\n"
                           "mcr p15, 0, r1, c13, c0, 2\n mcr p15, 0, r1, c13, c0, 3\n .ltorg")
NAKED(counter_from_user, "mcr p15, 0, r0, c14, c1, 0\n cps #0x10\n mrrc p15, 1, r0, r1, c14\n svc 0")
NAKED(msr_from_user, "cps #0x10\n msr cpsr_fsc, r0\n svc 0")
NAKED(msr_privileged, "msr cpsr_fsxc, r0\n svc 0")
NAKED(float_with_cpacr, "mcr p15, 0, r0, c1, c0, 2\n isb\n vmov r0, s0\n cps #0x10\n vmov r0, s0\n svc 0")
NAKED(banks, "ldr r0, =out\n"
             ".irp mode, 0x1f, 0x11, 0x12, 0x17, 0x1b\n cps #\\mode\n mov r8, #\\mode\n mov r12, #\\mode + 0x20\n mov sp, #\\mode + 0x40\n"
             "mov lr, #\\mode + 0x60\n .endr\n"
             "cps #0x11\n stm r0!, {r8, r12, lr}\n stm r0, {r8, r12, sp, lr}^\n add r0, #16\n cps #0x13\n"
             ".irp name, r8_fiq, sp_fiq, sp_irq, lr_abt, lr_und, sp_usr, lr_usr\n mrs r1, \\name\n str r1, [r0], #4\n .endr\n"
             "msr spsr_abt, r0\n cps #0x17\n mrs r1, spsr\n str r1, [r0]\n cps #0x13\n bx lr\n .ltorg")
NAKED(store_and_return, "ldr r1, =frame + 8\n msr sp_irq, r1\n msr spsr_fsxc, r0\n adr lr, 1f\n srsdb #0x12!\n"
                        "mrs r1, sp_irq\n rfeia r1!\n 1: svc 0\n .ltorg")
NAKED(load_and_return, "msr spsr_fsxc, r0\n adr r1, 1f\n push {r0, r1}\n ldm sp!, {r2, pc}^\n 1: svc 0")
NAKED(big_endian, "ldr r0, =out\n ldr r1, =0x11223344\n ldr r2, =0x55667788\n setend be\n str r1, [r0]\n strh r1, [r0, #4]\n"
                  "ldrexd r4, r5, [r0]\n add r0, #8\n stm r0, {r1, r2}\n setend le\n strd r4, r5, [r0, #8]\n setend be\n svc 0\n .ltorg")
NAKED(exclusives, "ldr r0, =out\n ldr r1, =0x01020304\n add r12, r0, #8\n mov r4, #1\n mov r5, #2\n strd r4, r5, [r0]\n"
                  "ldrexd r2, r3, [r0]\n strexd r6, r4, r5, [r0]\n strexd r7, r4, r5, [r0]\n"
                  "ldrexb r8, [r0]\n strexb r9, r1, [r0]\n ldrexh r10, [r0]\n clrex\n strexh r11, r1, [r0]\n"
                  "stm r12, {r2, r3, r6-r11}\n bx lr\n .ltorg")
NAKED(sleep, "mcr p15, 0, r0, c14, c3, 0\n mov r0, #1\n mcr p15, 0, r0, c14, c3, 1\n wfi\n"
             "1: mrc p15, 0, r0, c12, c1, 0\n cmp r0, #0\n beq 1b\n cpsie if\n isb\n udf")
NAKED(monitor_call, "smc 0")

/* Goes to Hyp mode by way of Monitor mode, calls itself there, drops to SVC, and calls up again. */
NAKED(hypervisor, "adr r0, 2f\n mcr p15, 0, r0, c12, c0, 1\n ldr r4, =out\n smc 0\n"
                  "1: mrs r0, cpsr\n str r0, [r4], #4\n hvc 0x12\n mov r0, #0x1d0\n orr r0, #3\n msr spsr_fsxc, r0\n"
                  "adr r0, 4f\n msr elr_hyp, r0\n eret\n 4: hvc 0x34\n bx lr\n"
                  ".balign 32\n 2: nop\n nop\n ldr r0, =0x131\n mcr p15, 0, r0, c1, c1, 0\n isb\n adr r0, 3f\n mcr p15, 4, r0, c12, c0, 0\n"
                  "ldr r0, =0x1da\n msr spsr_fsxc, r0\n movs pc, lr\n"
                  ".balign 32\n 3: nop\n nop\n nop\n nop\n nop\n mrc p15, 4, r0, c5, c2, 0\n mrs r1, elr_hyp\n mrs r2, spsr\n"
                  "stm r4!, {r0-r2}\n eret\n .ltorg")

static void timer(const char *name, uint32_t route) {
  REG(0x40000040) = route;
  try(name, sleep, 20000);
  show("  control", MRC("0, %0, c14, c3, 1"));
  show("  overdue", (int32_t)MRC("0, %0, c14, c3, 0") <= 0);
  MCR("0, %0, c14, c3, 1", 0);
}

#define PMU(at) "0, %0, c9, " at

static void performance_monitors(void) {
  MCR(PMU("c12, 5"), 2), MCR(PMU("c13, 1"), 0), MCR(PMU("c12, 0"), 7), MCR(PMU("c12, 1"), ~0u), MCR(PMU("c12, 2"), 1);
  uint32_t before = MRC(PMU("c13, 0"));
  for (int i = 0; i < 1000; i++) MCR(PMU("c12, 4"), 1 << 2);
  show("PMCR", MRC(PMU("c12, 0")) & 0xf83f), show("enabled", MRC(PMU("c12, 1"))), show("increments", MRC(PMU("c13, 2")));
  show("cycles pass", MRC(PMU("c13, 0")) != before);
  MCR(PMU("c12, 0"), 4), show("cycles when reset and stopped", MRC(PMU("c13, 0")));
}

int main(void) {
  MCR(VBAR, vectors), MCR("0, %0, c12, c0, 1", vectors);
  show("MIDR", MRC("0, %0, c0, c0, 0")), show("MPIDR", MRC("0, %0, c0, c0, 5"));
  show("ISAR0", MRC("0, %0, c0, c2, 0")), show("MMFR0", MRC("0, %0, c0, c1, 4"));
  try("undefined", undefined_arm, 0);
  try("undefined in an IT block", undefined_thumb, 0);
  try("SVC in an IT block", call_in_it, 0);
  try("SVC from User mode", call_from_user, 0);
  try("BKPT", break_point, 0), show("  IFSR", MRC(IFSR));
  try("misaligned LDM", load_multiple, 0x9002), show("  DFSR", MRC(DFSR)), show("  DFAR", MRC(DFAR));
  try("misaligned LDR", load_word, 0x9002);
  MCR(SCTLR, MRC(SCTLR) | 2), try("the same under SCTLR.A", load_word, 0x9002), MCR(SCTLR, MRC(SCTLR) & ~2);
  try("misaligned PC", jump, 0x9002), show("  IFSR", MRC(IFSR)), show("  IFAR", MRC(IFAR));
  try("CP15 from User mode", cp15_from_user, 0);
  try("thread ids", thread_id_from_user, 77), show_out("  id", 1);
  try("counter barred", counter_from_user, 0), try("counter allowed", counter_from_user, 2);
  try("MSR from User mode", msr_from_user, 0xf80500d3);
  try("MSR to FIQ mode", msr_privileged, 0xa8030151), try("MSR to Hyp mode", msr_privileged, 0x1da);
  try("FPU for nobody", float_with_cpacr, 0), try("FPU for the kernel", float_with_cpacr, 5 << 20);
  try("FPU for all", float_with_cpacr, 15 << 20);
  try("banks", banks, 0), show_out("  register", 15);
  try("SRS and RFE", store_and_return, 0x5001005f), show("  frame", frame[1]);
  try("LDM with ^", load_and_return, 0x88020090);
  try("big-endian data", big_endian, 0), show_out("  word", 6);
  try("exclusives", exclusives, 0), show_out("  word", 10);
  timer("timer as IRQ", 1 << 3), timer("timer as FIQ", 1 << 7);
  try("SMC", monitor_call, 0);
  try("Hyp mode", hypervisor, 0), show_out("  word", 7);
  performance_monitors(); /* they do not count in the Secure state that QEMU starts in */
  return 0;
}
