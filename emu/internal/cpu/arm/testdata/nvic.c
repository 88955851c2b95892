/* The M profile's exceptions: priorities, masks, faults, the MPU, stacking, and the MPS2's timers. */
#include "guest.h"

#define ISER REG(0xe000e100)
#define ICER REG(0xe000e180)
#define ISPR REG(0xe000e200)
#define ICPR REG(0xe000e280)
#define IABR REG(0xe000e300)
#define IPR ((volatile uint8_t *)0xe000e400)
#define SHPR ((volatile uint8_t *)0xe000ed14)
#define SYSTICK ((volatile uint32_t *)0xe000e010)

static void (*volatile inside)(uint32_t number, uint32_t *frame);
static uint32_t resume;
static uint64_t process_stack[128];

static uint32_t random(void) {
  static uint32_t x = 1;
  x ^= x << 13, x ^= x >> 17;
  return x ^= x << 5;
}

/* The return is a POP, so that exception returns by a load are tried too. */
__attribute__((naked)) void exception(void) {
  __asm__("tst lr, #4\n ite eq\n mrseq r0, msp\n mrsne r0, psp\n mov r1, lr\n push {r4, lr}\n mov r4, #0\n bl handle\n pop {r4, pc}");
}

void handle(uint32_t *frame, uint32_t exc_return) {
  uint32_t number = MRS(ipsr);
  show("enter", number), show("  EXC_RETURN", exc_return), show("  ICSR", ICSR & ~0x1ff000);
  if (inside) inside(number, frame);
  show("leave", number);
}

static void pend_more(uint32_t number, uint32_t *frame) {
  show("  active", IABR);
  if (random() % 3 == 0) ISPR = 1 << (random() % 6 + 24), BARRIER();
  if (random() % 8 == 0) ICSR = 1 << 28, BARRIER();
}

static void priorities(void) {
  inside = pend_more;
  for (int round = 0; round < 60; round++) {
    AIRCR = 0x05fa0000 | (random() % 8) << 8;
    for (int n = 24; n < 30; n++) IPR[n] = random() & 0xe1;
    SHPR[14] = random();
    MSR(primask, 1), ISER = 0x3f << 24, ISPR = random() & 0x3f << 24;
    MSR(basepri, random() % 2 ? random() : 0), MSR(basepri_max, random() & 0xff);
    show("BASEPRI", MRS(basepri)), show("pending", ICSR);
    MSR(primask, 0), show("left", ISPR);
    MSR(faultmask, 1), MSR(basepri, 0), show("masked", ISPR);
    MSR(faultmask, 0), show("left", ISPR);
  }
  AIRCR = 0x05fa0000;
  inside = 0, ICSR = 1u << 31, BARRIER();
}

static void recover(uint32_t number, uint32_t *frame) {
  uint32_t status = CFSR;
  show("  CFSR", status), show("  HFSR", HFSR), show("  SHCSR", SHCSR), show("  pc", frame[6]), show("  xPSR", frame[7] & 0x0700ffff);
  if (status & 0x80) show("  MMFAR", MMFAR);
  if (status & 0x8000) show("  BFAR", BFAR);
  CFSR = status, HFSR = HFSR;
  frame[6] = resume, frame[7] = 1 << 24 | (frame[7] & 0x3ff);
  MSR(control, MRS(control) & ~1);
}

#define TRY(name, code, argument)                                                                              \
  ({                                                                                                           \
    show(name, argument);                                                                                      \
    __asm__ volatile("adr r1, 9f\n str r1, %0\n mov r0, %1\n" code "\n .balign 4\n 9:" : "=m"(resume) : "r"(argument) \
                     : "r0", "r1", "r2", "r3", "lr", "cc", "memory");                                          \
  })
#define UNPRIVILEGED "mrs r1, control\n orr r1, #1\n msr control, r1\n isb\n"
#define ON_PROCESS_STACK "msr psp, r0\n movs r1, #2\n msr control, r1\n isb\n svc 0\n .balign 4\n 9: movs r1, #0\n msr control, r1\n isb"

static void faults(void) {
  inside = recover;
  for (int enabled = 0; enabled < 2; enabled++) {
    SHCSR = enabled * 7 << 16, CCR = 0x200;
    TRY("undefined", "udf 9", 0);
    TRY("no Thumb bit", "bx r0", 0x1000);
    TRY("bus error", "ldr r0, [r0]", 0x60000000);
    TRY("fetch from nothing", "bx r0", 0x60000001);
    TRY("fetch from a device", "bx r0", 0x40000001);
    TRY("EXC_RETURN in Thread mode", "blx r0", 0xfffffff9);
    TRY("misaligned LDRD", "ldrd r1, r2, [r0]", 0x20000002);
    TRY("coprocessor", "mcr p3, 0, r0, c0, c0, 0", 0);
    TRY("unprivileged SCS", UNPRIVILEGED "ldr r0, [r0]", 0xe000ed00);
    TRY("padded frame", "sub sp, #4\n svc 0\n .balign 4\n 9: add sp, #4", 0);
    TRY("SVC under PRIMASK", "cpsid i\n svc 0", 0), MSR(primask, 0);
    TRY("division", "udiv r0, r0, r0", 0);
    CCR = 0x218;
    TRY("trapped division", "udiv r0, r0, r0", 0);
    TRY("trapped misalignment", "ldrh r0, [r0]", 0x20000001);
  }
  CCR = 0x200;
}

static void regions(void) {
  const uint32_t area = 0x21000000;
  for (int i = 0; i < 4096; i += 4) REG(area + i) = 0xde00de00;
  MPU_RBAR = 0x10, MPU_RASR = 3 << 24 | 19 << 1 | 1;
  MPU_RBAR = 0x20000011, MPU_RASR = 3 << 24 | 20 << 1 | 1;
  for (int round = 0; round < 60; round++) {
    for (int n = 2; n < 8; n++) {
      uint32_t size = 4 + random() % 8, access = random() % 7;
      MPU_RBAR = (area + (random() & 0xfff & -(2 << size))) | 0x10 | n;
      MPU_RASR = (random() & 1 << 28) | (access + (access > 3)) << 24 | (size > 6 ? random() & random() & 0xff00 : 0) | size << 1 | (random() % 4 != 0);
    }
    MPU_CTRL = 1 | (random() & 4), BARRIER();
    for (int i = 0; i < 3; i++) {
      uint32_t addr = area + (random() & 0xffc);
      TRY("read", "ldr r1, [r0]", addr);
      TRY("write", "movw r1, 0xde00\n strh r1, [r0]", addr);
      TRY("unprivileged read", "ldrt r1, [r0]", addr);
      TRY("unprivileged write", "movw r1, 0xde00\n strht r1, [r0]", addr);
      TRY("execute", "bx r0", addr | 1);
      TRY("under FAULTMASK", "cpsid f\n ldr r1, [r0]\n cpsie f", addr);
    }
  }
  MPU_CTRL = 0, BARRIER();
}

static void stacks(void) {
  inside = recover;
  TRY("process stack", ON_PROCESS_STACK, (uint32_t)(process_stack + 128));
}

static void bit_banding(void) {
  volatile uint32_t *word = (uint32_t *)0x20000010, *alias = (uint32_t *)0x22000200;
  *word = 0x0000ff00, alias[3] = 1, alias[9] = 2, ((volatile uint8_t *)alias)[4 * 31] = 1;
  show("bit-banded", *word), show("bits", alias[8] << 1 | alias[9]);
}

static void acknowledge(uint32_t number, uint32_t *frame) {
  SYSTICK[0] = 0, ICSR = 1 << 25;
  REG(0x40000000) = 0, REG(0x4000000c) = 1;
  REG(0x40002008) = 0, REG(0x4000200c) = 1;
  inside = 0;
}

static void await(void) {
  inside = acknowledge;
  while (inside) __asm__ volatile("wfi\n cpsie i\n isb\n cpsid i");
}

static void timers(void) {
  MSR(primask, 1), ISER = 1 << 8 | 1 << 10;
  show("calibration", SYSTICK[3]);
  SYSTICK[1] = 250000, SYSTICK[2] = 0, SYSTICK[0] = 7, await();
  REG(0x40000008) = 250000, REG(0x40000000) = 9, await();
  REG(0x40002000) = 250000, REG(0x40002008) = 0xa3, await();
  MSR(primask, 0);
}

static void registers(void) {
  MPU_RBAR = 0x21000113, MPU_RASR = 0x13070008;
  show("MPU_TYPE", REG(0xe000ed90)), show("MPU_RNR", REG(0xe000ed98)), show("RBAR alias", REG(0xe000eda4)), show("RASR alias", REG(0xe000edb8));
  AIRCR = 0x00000500, show("AIRCR without its key", AIRCR);
  REG(0xe000e418) = 0x11223344, IPR[25] = 0x55, show("IPR", REG(0xe000e418)), show("half", *(volatile uint16_t *)0xe000e41a);
  REG(0xe000ed1c) = ~0u, show("SHPR2", REG(0xe000ed1c)), REG(0xe000ed1c) = 0;
  REG(0x40028000) = 7, show("LEDs", REG(0x40028000)), REG(0x40028010) = 1000, show("seconds", REG(0x40028010) / 100);
  show("SCC", REG(0x4002fffc)), show("UART", REG(0x40004fe0)), show("timer", REG(0x40000fe0));
  SYSTICK[1] = 0xffffff, SYSTICK[2] = 0, SYSTICK[0] = 5;
  while (!SYSTICK[2]) {}
  SYSTICK[0] = 4, show("SysTick", SYSTICK[0] & 0xffff), show("reload", SYSTICK[1]);
  SYSTICK[1] = 100, SYSTICK[2] = 0, SYSTICK[0] = 5;
  while (!(SYSTICK[0] >> 16)) {}
  SYSTICK[0] = 0, SYSTICK[2] = 0, show("COUNTFLAG", SYSTICK[0]);
  inside = 0, REG(0xe000ef00) = 24, BARRIER();
}

/* The process stack is where nothing is, so stacking and unstacking fail. The last handler repairs it. */
static void move_stack(uint32_t number, uint32_t *frame) {
  show("  CFSR", CFSR), show("  HFSR", HFSR), show("  SHCSR", SHCSR);
  CFSR = CFSR, HFSR = HFSR;
  uint32_t *repaired = (uint32_t *)process_stack;
  repaired[6] = resume, repaired[7] = 1 << 24;
  MSR(psp, number == 11 && frame > repaired && frame < repaired + 256 ? (uint32_t *)0x60000000 : repaired);
}

static void stacking_faults(void) {
  inside = move_stack, SHPR[11] = 0x80;
  for (int enabled = 0; enabled < 2; enabled++) {
    SHCSR = enabled * 7 << 16;
    TRY("stacking", ON_PROCESS_STACK, 0x60000000);
    TRY("unstacking", ON_PROCESS_STACK, (uint32_t)(process_stack + 128));
  }
}

#ifdef __ARM_FP
#define UFRDY (1 << 10) /* ARMv8-M's, which QEMU sets on an M4 too */

static void use_fpu(uint32_t number, uint32_t *frame) {
  show("  FPCCR", FPCCR & ~UFRDY), show("  FPCAR", FPCAR - (uint32_t)frame), show("  CONTROL", MRS(control));
  if (frame[0] & 1) {
    uint32_t fpscr;
    __asm__ volatile("vmov s1, %1\n vmrs %0, fpscr" : "=r"(fpscr) : "r"(99) : "memory");
    show("  FPSCR", fpscr), show("  FPCCR", FPCCR & ~UFRDY), show("  CONTROL", MRS(control)), show("  stacked", frame[9]), show("  stacked", frame[24]);
  }
}

static void lazy_stacking(void) {
  inside = use_fpu, REG(0xe000ef3c) = 1 << 24;
  for (uint32_t round = 0; round < 8; round++) {
    uint32_t s1, fpscr;
    FPCCR = round / 2 << 30, MSR(control, 0);
    __asm__ volatile("vmov s1, %2\n vmsr fpscr, %3\n mov r0, %2\n svc 0\n vmov %0, s1\n vmrs %1, fpscr"
                     : "=r"(s1), "=r"(fpscr) : "r"(round), "r"(0x80400001) : "r0", "memory");
    show("s1", s1), show("FPSCR", fpscr), show("CONTROL", MRS(control)), show("lazy", FPCCR & 1);
  }
}
#endif

int main(void) {
  priorities();
  faults();
  regions();
  bit_banding();
  timers();
#ifdef __ARM_FP
  lazy_stacking();
#endif
  stacks();
  stacking_faults();
  registers();
  return 0;
}
