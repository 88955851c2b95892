/* A-profile exception handling for the system tests. A test runs its code through
 * attempt, which gives the mode of the exception that ended it, or 0. */
#include "guest.h"

struct { uint32_t vector, lr, spsr, cpsr, saved_sp; } caught;
extern char vectors[];
uint32_t attempt(void (*code)(uint32_t), uint32_t argument);

__asm__(".arm\n .balign 4096\n vectors: .irp n, 0, 1, 2, 3, 4, 5, 6, 7\n b 1\\n\\()f\n .endr\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7\n 1\\n: mov r0, #4 * \\n\n b catch\n .endr\n"
        "catch: ldr r12, =caught\n mov r1, lr\n mrs r2, spsr\n mrs r3, cpsr\n stm r12, {r0-r3}\n and r0, r3, #31\n"
        "2: cpsid aif, #0x13\n ldr r12, =caught\n ldr sp, [r12, #16]\n pop {r4-r11, r12, pc}\n"
        ".type attempt, %function\n attempt: push {r4-r11, r12, lr}\n ldr r12, =caught\n str sp, [r12, #16]\n"
        "mov r2, r0\n mov r0, r1\n msr apsr_nzcvqg, #0\n blx r2\n mov r0, #0\n b 2b\n .ltorg");

#define NAKED(name, code) __attribute__((naked)) static void name(uint32_t unused) { __asm__(".syntax unified\n" code); }

static inline void try(const char *name, void (*code)(uint32_t), uint32_t argument) {
  uint32_t mode = attempt(code, argument);
  show(name, mode);
  if (!mode) return;
  show("  vector", caught.vector), show("  lr", caught.lr), show("  spsr", caught.spsr), show("  cpsr", caught.cpsr);
}
