#include "kernel.h"

enum { GATE_WORDS = sizeof(word) / 4, PAGE_FAULT = 14, IO_PORTS = 0x100 };

uint64_t idt[256 * GATE_WORDS];
uint32_t tss[26 + IO_PORTS / 32 + 1];
void *recovery[5];
void (*volatile handler)(struct frame *);

static void out(uint16_t port, uint8_t value) { __asm__ volatile("outb %0, %1" : : "a"(value), "Nd"(port)); }

void print(const char *text) {
  while (*text) out(0x3f8, *text++);
}

void show(const char *name, uint64_t value) {
  int shift = 60;
  print(" "), print(name), print("=");
  while (shift && !(value >> shift)) shift -= 4;
  for (; shift >= 0; shift -= 4) out(0x3f8, "0123456789abcdef"[value >> shift & 15]);
}

/* QEMU does not set RF for a fault, so that is left out. */
void show_frame(struct frame *f) {
  show("vector", f->vector), show("code", f->code), show("ip", f->ip), show("cs", f->cs & 0xffff);
  show("flags", f->flags & ~FLAG_RF), show("frame", (word)f);
  if (sizeof(word) == 8 || f->cs & 3 || f->flags & FLAG_VM) show("sp", f->sp), show("ss", f->ss & 0xffff);
  if (f->vector == PAGE_FAULT) show("cr2", READ(cr2));
  if (f->vector == 0x80) show("ax", ((word *)f)[-1]);
}

void dispatch(struct frame *f) {
  if (handler) return handler(f);
  show_frame(f);
  __asm__ volatile("mov %0, %%ss; mov %0, %%ds; mov %0, %%es" : : "r"(DATA));
  __builtin_longjmp(recovery, 1);
}

uint64_t segment(uint32_t base, uint32_t limit, uint32_t attributes) {
  uint32_t high = (base & 0xff000000) | (limit & 0xf0000) | attributes << 8 | (base >> 16 & 0xff);
  return (uint64_t)high << 32 | base << 16 | (limit & 0xffff);
}

void set_gate(uint64_t *at, int selector, word offset, int type, int extra) {
  at[0] = (uint64_t)((offset & 0xffff0000) | type << 8 | extra) << 32 | selector << 16 | (offset & 0xffff);
  if (GATE_WORDS == 2) at[1] = (uint64_t)offset >> 32;
}

void set_vector(int vector, int type, int ist) {
  set_gate(&idt[vector * GATE_WORDS], KERNEL_CODE, (word)stubs + 16 * vector, type, ist);
}

__attribute__((weak)) void test_other_cpu(void) {}

void start(void) {
  static int started;
  struct __attribute__((packed)) {
    uint16_t limit;
    void *base;
  } table = {sizeof idt - 1, idt};
  __asm__ volatile("lidt %0" : : "m"(table));
  if (__atomic_exchange_n(&started, 1, __ATOMIC_SEQ_CST))
    for (test_other_cpu();;) __asm__ volatile("hlt");

  out(0x21, 0xff), out(0xa1, 0xff);
  for (int vector = 0; vector < 256; vector++) set_vector(vector, INTERRUPT_GATE | (vector == 0x80 ? DPL3 : 0), 0);
  tss[1] = 0x80000;
  tss[2] = sizeof(word) == 4 ? DATA : 0;
  tss[25] = 104 << 16;
  for (unsigned i = 26; i < sizeof tss / 4; i++) tss[i] = ~0u;
  gdt[TSS >> 3] = segment((word)tss, sizeof tss - 1, 0x89);
  __asm__ volatile("ltr %w0" : : "r"(TSS) : "memory");
  test();
  print("\nend\n");
  out(0xf4, 0);
}
