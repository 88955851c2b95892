/* CPUS processors count under a spinlock, and then pass an interrupt round a ring. The kernel prints
 * the totals, and a digest of the order in which the CPUs got the lock. */
#include "kernel.h"

enum { ROUNDS = 640 / CPUS, LAPS = 3, TOKEN = 0x40, TRAMPOLINE = 0x8000 };
enum { NMI = 0x400, INIT = 0x4500, STARTUP = 0x4600, ALL_OTHERS = 0xc0000 };

static volatile uint32_t lock, arrived, counted, passes, nmis;
static volatile uint64_t count, order;

static uint32_t cpu(void) { return APIC(APIC_ID) >> 24; }

static uint32_t x2apic_id(void) {
  uint32_t leaf = 0xb, level = 0, id;
  __asm__("cpuid" : "+a"(leaf), "+c"(level), "=d"(id) : : "ebx");
  return id;
}

static void barrier(volatile uint32_t *cpus) {
  __atomic_add_fetch(cpus, 1, __ATOMIC_SEQ_CST);
  while (*cpus < CPUS) __builtin_ia32_pause();
}

static void pass_token(void) {
  APIC(ICR_HIGH) = (cpu() + 1) % CPUS << 24;
  APIC(ICR) = TOKEN;
}

static void take_token(struct frame *f) {
  if (f->vector == 2) nmis++;
  if (f->vector == TOKEN && passes % CPUS == (cpu() + CPUS - 1) % CPUS && ++passes < LAPS * CPUS) pass_token();
  APIC(EOI) = 0;
}

static void work(void) {
  uint32_t self = cpu();
  if (x2apic_id() != self) print(" wrong ID");
  APIC(SPURIOUS) = 0x1ff;
  barrier(&arrived);
  for (int round = 0; round < ROUNDS; round++) {
    while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE)) __builtin_ia32_pause();
    for (int i = 0; i < 20; i++) count++;
    order = order * 31 + self;
    __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
    for (volatile int i = 0; i < 20; i++) continue;
  }
  barrier(&counted);
}

void test_other_cpu(void) {
  work();
  __asm__ volatile("sti");
}

void test(void) {
  extern char trampoline[], trampoline_end[];
  volatile char *to = (char *)TRAMPOLINE;
  for (char *from = trampoline; from < trampoline_end; from++) *to++ = *from;
  handler = take_token;
  APIC(ICR) = ALL_OTHERS | INIT;
  APIC(ICR) = ALL_OTHERS | STARTUP | TRAMPOLINE >> 12;
  work();
  pass_token();
  while (passes < LAPS * CPUS) __asm__ volatile("sti; hlt; cli");
  APIC(ICR_HIGH) = 1 << 24;
  APIC(ICR) = NMI, APIC(ICR) = NMI;
  while (nmis < 2) __builtin_ia32_pause();
  show("count", count), show("passes", passes), show("order", order);
}
