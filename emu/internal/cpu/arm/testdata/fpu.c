/* Tries VFP and NEON instructions under each setting of the CPACR and FPEXC.EN,
 * in both privileges, and prints which exception each one takes. */
#include "guest.h"

#define CPACR "0, %0, c1, c0, 2"

/* An exception leaves its mode in r0 and skips the instruction. SVC regains privilege. */
extern char vectors[];
__asm__(".balign 32\n vectors: b .\n b 1f\n bx lr\n b .\n sub lr, #4\n"
        "1: mrs r0, cpsr\n and r0, #31\n movs pc, lr");

static uint64_t buffer[8] __attribute__((aligned(32)));

#define TRY(code) do { \
    register uint32_t r0 __asm__("r0") = 0; \
    register uint32_t r1 __asm__("r1") = (uint32_t)buffer; \
    register uint32_t r2 __asm__("r2") = (uint32_t)buffer + 1; \
    __asm__ volatile("cmp %3, #0\n beq 2f\n cps #0x10\n 2:" code "\n svc 0" \
                     : "+r"(r0) : "r"(r1), "r"(r2), "r"(user) : "lr", "cc", "memory"); \
    show(code, r0); \
  } while (0)

static void try_all(int user) {
  TRY("vadd.f32 s0, s1, s2");
  TRY("vadd.i8 q0, q1, q2");
  TRY("vmov d0, r1, r2");
  TRY("vdup.8 d0, r1");
  TRY("vldr d0, [r1, #4]");
  TRY("vldr s0, [r2]");
  TRY("vld1.8 {d0}, [r2]");
  TRY("vmsr fpscr, r0");
  TRY("vmrs r0, fpscr");
  TRY("vmrs r0, fpexc");
  TRY("vmrs r0, fpsid");
  TRY("vmrs r0, mvfr0");
  TRY("vmrs r0, mvfr1");
  TRY("vmsr fpsid, r0");
}

int main(void) {
  static const uint32_t access[] = {0, 5 << 20, 15 << 20};
  MCR(VBAR, vectors);
  for (int setting = 0; setting < 3 * 4; setting++) {
    MCR(CPACR, 15 << 20);
    __asm__ volatile("vmsr fpexc, %0" ::"r"((setting & 1) << 30));
    MCR(CPACR, access[setting / 4]);
    show("setting", setting);
    try_all(setting & 2);
  }
  return 0;
}
