/* Runs single instructions, unprivileged, each from the state that trials.bin
 * gives it, and emits the state at the exception that follows. The slot that
 * holds the instruction is otherwise full of undefined ones. Only the slot and
 * the scratch area are accessible, so a wild jump or access is a result too.
 * The structures and addresses are those of trial_test.go. */
#include "guest.h"

struct fpu {
#if WITH_FPU
  uint32_t fpscr, d[64];
#endif
};
struct trial { uint32_t r[15], code, psr; struct fpu fpu; };
struct outcome { uint32_t r[15], pc, psr, cause, status, address, memory; struct fpu fpu; };

__asm__(".section .rodata\n .balign 4\n trials: .incbin \"trials.bin\"\n trials_end:\n .text");
extern const struct trial trials[], trials_end[];

#define SLOT ((uint32_t *)0x20200000)    /* 4 KiB */
#define SCRATCH ((uint32_t *)0x20210000) /* 16 KiB */
#define WINDOW (SCRATCH + 2048 - 64)     /* 512 bytes that are set and summed for each trial */
#define INSTRUCTION (SLOT + 512)

struct outcome outcome;
void run(const struct trial *);

#if M_PROFILE
static void protect(void) {
  MPU_RBAR = (uint32_t)SLOT | 0x10, MPU_RASR = 2 << 24 | 11 << 1 | 1;
  MPU_RBAR = (uint32_t)SCRATCH | 0x11, MPU_RASR = 1 << 28 | 3 << 24 | 13 << 1 | 1;
  MPU_CTRL = 5;
  SHCSR = 7 << 16;
  CCR = 0;
#ifdef __ARM_FP
  FPCCR = 0;
#endif
}

void run(const struct trial *t) {
  uint32_t *frame = (uint32_t *)t->r[13] - 8;
  for (int i = 0; i < 4; i++) frame[i] = t->r[i];
  frame[4] = t->r[12], frame[5] = t->r[14], frame[6] = (uint32_t)INSTRUCTION, frame[7] = t->psr;
  MSR(psp, frame);
  register const uint32_t *r0 __asm__("r0") = t->r + 4;
  __asm__ volatile("push {r4-r11}\n svc 0\n pop {r4-r11}" ::"r"(r0) : "memory");
  frame = (uint32_t *)MRS(psp);
  outcome.status = CFSR, CFSR = outcome.status;
  outcome.address = outcome.status & 0x80 ? MMFAR : 0;
  outcome.r[13] = (uint32_t)(frame + 8);
  if (outcome.status & 0x10) frame = WINDOW; /* the frame could not be stacked */
  for (int i = 0; i < 4; i++) outcome.r[i] = frame[i];
  outcome.r[12] = frame[4], outcome.r[14] = frame[5], outcome.pc = frame[6], outcome.psr = frame[7];
}

/* An exception from main enters the trial, and one from the trial returns to main. */
__attribute__((naked)) void exception(void) {
  __asm__("tst lr, #4\n bne 1f\n ldm r0, {r4-r11}\n movs r0, #1\n msr control, r0\n mvn r0, #2\n bx r0\n"
          "1: ldr r0, =outcome+16\n stm r0, {r4-r11}\n mrs r1, ipsr\n str r1, [r0, #52]\n"
          "ldr r0, =0xe000ed24\n ldr r1, [r0]\n bic r1, #0xf000\n str r1, [r0]\n"
          "movs r0, #0\n msr control, r0\n mvn r0, #6\n bx r0");
}
#else
static uint32_t sections[4096] __attribute__((aligned(16384))), pages[256] __attribute__((aligned(1024)));
extern char vectors[];

static void protect(void) {
  for (int i = 0; i < 128; i++) sections[i] = i << 20 | 1 << 10 | 0xe;
  sections[(uint32_t)SLOT >> 20] = (uint32_t)pages | 1;
  pages[0] = (uint32_t)SLOT | 2 << 4 | 0xe;
  for (int i = 0; i < 4; i++) pages[16 + i] = ((uint32_t)SCRATCH + 4096 * i) | 3 << 4 | 0xf;
  MCR(VBAR, vectors), MCR(TTBR0, sections), MCR(DACR, 1), MCR(SCTLR, MRC(SCTLR) | 1);
}

void enter(const struct trial *);
__asm__(".balign 32\n vectors: .rept 8\n b leave\n .endr\n"
        "enter: push {r4-r11, lr}\n mcr p15, 0, sp, c13, c0, 4\n ldr r1, [r0, #64]\n msr spsr_fsxc, r1\n"
        "ldr lr, =0x20200800\n mov sp, r0\n ldm sp, {r0-r14}^\n movs pc, lr\n"
        "leave: ldr sp, =outcome\n stm sp, {r0-r14}^\n str lr, [sp, #60]\n mrs r0, spsr\n str r0, [sp, #64]\n"
        "mrs r0, cpsr\n and r0, #31\n str r0, [sp, #68]\n cps #0x13\n mrc p15, 0, sp, c13, c0, 4\n pop {r4-r11, pc}\n .ltorg");

void run(const struct trial *t) {
  MCR(DFSR, 0), MCR(IFSR, 0), MCR(DFAR, 0);
  enter(t);
  outcome.status = MRC(DFSR) | MRC(IFSR) << 16, outcome.address = MRC(DFAR);
}
#endif

#if WITH_FPU && M_PROFILE
#define MOVE_FPU(op, f) __asm__ volatile(op " %0, {d0-d15}" ::"r"((f).d) : "memory")
#elif WITH_FPU
#define MOVE_FPU(op, f) __asm__ volatile(op " %0, {d0-d15}\n" op " %1, {d16-d31}" ::"r"((f).d), "r"((f).d + 32) : "memory")
#endif

static uint32_t sum(const uint32_t *p, int words) {
  uint32_t h = 0;
  while (words--) h = (h << 5 | h >> 27) + *p++;
  return h;
}

static void fill(uint32_t *p, int words, uint32_t seed) {
  while (words--) *p++ = seed = seed * 1664525 + 1013904223;
}

int main(void) {
  for (int i = 0; i < 1024; i++) SLOT[i] = 0xe7ffdef0;
  fill(SCRATCH, 4096, 1);
  protect();
  for (const struct trial *t = trials; t < trials_end; t++) {
    fill(WINDOW, 128, t->code);
    *INSTRUCTION = t->code;
    BARRIER();
#if WITH_FPU
    MOVE_FPU("vldm", t->fpu);
    __asm__ volatile("vmsr fpscr, %0" ::"r"(t->fpu.fpscr));
#endif
    run(t);
#if WITH_FPU
    MOVE_FPU("vstm", outcome.fpu);
    __asm__ volatile("vmrs %0, fpscr" : "=r"(outcome.fpu.fpscr));
#endif
    /* What was stored outside the window shows in every 64th sum. */
    outcome.memory = (t - trials) % 64 == 63 ? sum(SCRATCH, 4096) : sum(WINDOW, 128);
    emit(&outcome, sizeof outcome);
  }
  return 0;
}
