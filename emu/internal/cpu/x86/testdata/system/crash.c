/* Ends the run through the function that CRASH names. */
#include "kernel.h"

static void no_handlers(void) {
  static const uint16_t empty[5];
  __asm__ volatile("lidt %0" : : "m"(empty));
}

static void halt(struct frame *f) {
  for (;;) __asm__ volatile("cli; hlt");
}

void null_call(void) {
  no_handlers();
  __asm__ volatile("call *%0" : : "r"((word)0x40000000));
}

void bad_selector(void) {
  no_handlers();
  __asm__ volatile("mov %0, %%ds" : : "r"(0x1230));
}

void breakpoint(void) {
  no_handlers();
  __asm__ volatile("int3");
}

void undefined(void) {
  no_handlers();
  __asm__ volatile("ud2");
}

void stray_interrupt(void) {
  idt[0x50 * sizeof(word) / 4] = idt[13 * sizeof(word) / 4] = idt[8 * sizeof(word) / 4] = 0;
  APIC(SPURIOUS) = 0x1ff;
  APIC(ICR) = 0x40050;
  __asm__ volatile("sti; hlt");
}

void bad_stack(void) { __asm__ volatile("mov $0x40000000, %esp; push $0"); }

void halting_handler(void) {
  handler = halt;
  __asm__ volatile("xor %%ecx, %%ecx; div %%ecx" : : : "eax", "ecx", "edx");
}

void test(void) { CRASH(); }
