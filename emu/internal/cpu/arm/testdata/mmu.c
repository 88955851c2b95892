/* Probes random page tables of both formats, with every kind of access. The
 * program itself lies in the lowest 128 MiB, which stay mapped to themselves. */
#include "vectors.h"

#define ALIGNED(n) __attribute__((aligned(n)))
#define TARGET 0x10000000 /* 16 MiB that the probed pages map into */

static uint32_t low[4096] ALIGNED(16384), high[4096] ALIGNED(16384), pages[256] ALIGNED(1024);
static uint64_t roots[2][512] ALIGNED(4096), blocks[512] ALIGNED(4096), middle[512] ALIGNED(4096), leaves[512] ALIGNED(4096);

static uint32_t random(void) {
  static uint32_t x = 1;
  x ^= x << 13, x ^= x >> 17;
  return x ^= x << 5;
}

uint32_t value;
NAKED(read, "ldr r0, [r0, #4]\n ldr r1, =value\n str r0, [r1]\n bx lr\n .ltorg")
NAKED(write, "str r0, [r0, #8]\n bx lr")
NAKED(user_read, "ldrt r1, [r0]\n bx lr")
NAKED(user_write, "add r0, #8\n strt r1, [r0]\n bx lr")
NAKED(execute, "bx r0")
NAKED(user_execute, "mov r1, #0x1d0\n msr spsr_fsxc, r1\n movs pc, r0")

static void probe(uint32_t addr, uint32_t par_mask) {
  static void (*const probes[])(uint32_t) = {read, write, user_read, user_write, execute, user_execute};
  MCR(TLBIALL, 0);
  show("address", addr);
  for (int i = 0; i < 6; i++) {
    MCR(DFSR, 0), MCR(IFSR, 0), value = 0;
    uint32_t mode = attempt(probes[i], addr), status = MRC(DFSR) | MRC(IFSR);
    show("  outcome", mode << 24 | (i < 4 ? status : status & 0x60f));
    if (i == 0) show("  value", value);
  }
  MCR("0, %0, c7, c8, 0", addr);
  uint32_t par = MRC("0, %0, c7, c4, 0");
  show("  PAR", par & (par & 1 ? 0x7f : par_mask));
}

static uint32_t random_address(void) { return (random() | 0x20000000) & 0xfffff000; }

static void set_control(uint32_t on) { MCR(SCTLR, (MRC(SCTLR) & ~(1 << 29 | 3 << 19 | 1)) | on); }

static void short_round(void) {
  uint32_t addr = random_address(), n = random() % 4, bits = random(), kind = random() % 5;
  uint32_t *entry = (n && addr >> (32 - n) ? high : low) + (addr >> 20), target = TARGET | (random() & 0xfff000);
  uint32_t domain = (1 + random() % 15) << 5, second = random(), control = random() & 1 << 29;
  /* QEMU checks XN, PXN and the domain before the access flag, and the domain before the second
   * level. The manual has them after, so those faults are not made to coincide. */
  if (control >> 29 && bits & 1 << 30) bits &= ~0x15, second &= ~0x8001;
  else if (control >> 29) bits |= 1 << 10, second |= 1 << 4;
  if (kind == 0) *entry = (target & 0xfff00000) | (bits & 0x8c11) | domain | 2;
  if (kind == 1) *entry = TARGET | (bits & 0x8c11) | 1 << 18 | 2;
  if (kind > 1) *entry = bits % 16 ? (uint32_t)pages | (bits & 4) | domain | 1 : 0;
  if (kind == 2) second = (target & 0xffff0000) | (second & 0x8230) | 1;
  if (kind > 2) second = second % 7 ? target | (second & 0x231) | 2 : 0;
  pages[addr >> 12 & 255] = second;
  uint32_t only_clients = control >> 29 || !second;
  MCR(TTBCR, n), MCR(DACR, only_clients ? 0x55555555 : (random() & ~3) | (random() % 2 ? 0x55555555 : 1));
  set_control(control | 1);
  probe(addr, kind == 1 ? 0xff000000 : 0xfffff000);
  set_control(0), *entry = 0;
}

#define MCRR(opc1, v) ({ __asm__ volatile("mcrr p15, " #opc1 ", %0, %1, c2" ::"r"(v), "r"(0) : "memory"); })

static void long_round(void) {
  uint32_t addr = random_address() | 0x40000000, kind = random() % 4, t1sz = random() % 3;
  uint64_t attributes = (uint64_t)(random() & 3 << 21) << 32 | (random() & 0xc0) | (random() % 8 ? 1 << 10 : 0);
  uint64_t table = (uint64_t)(random() & random() & 3 << 27) << 32 | 3, target = TARGET | (random() & 0xfff000);
  int upper = t1sz && !(~addr >> (32 - t1sz)), skips_root = upper && t1sz == 2;
  uint64_t *root = &roots[upper][(addr >> 30) & (3 >> (upper ? t1sz : 0))];
  *root = (uint32_t)middle | table;
  middle[addr >> 21 & 511] = kind == 0 ? (target & 0xffe00000) | attributes | 1 : (uint32_t)leaves | (random() % 8 ? 3 : 0);
  leaves[addr >> 12 & 511] = target | attributes | (random() % 8 ? 3 : 1);
  MCR(TTBCR, 1u << 31 | t1sz << 16 | (random() % 16 ? 0 : 1 << 23));
  MCRR(0, roots[0]), MCRR(1, skips_root ? middle : roots[1]);
  set_control((random() & 1 << 20) | 1);
  probe(addr, 0xfffff000);
  set_control(0), *root = 0;
}

NAKED(call, "svc 0")

int main(void) {
  for (uint32_t page = TARGET; page < TARGET + (16 << 20); page += 4096) REG(page) = 0xe7f000f0, REG(page + 4) = page;
  for (uint32_t i = 0; i < 128; i++) low[i] = i << 20 | 1 << 10 | 2;
  for (uint32_t i = 0; i < 64; i++) blocks[i] = i << 21 | 1 << 10 | 1;
  roots[0][0] = (uint32_t)blocks | 3;
  MCR(VBAR, vectors), MCR(TTBR0, low), MCR(TTBR1, high);
  for (int i = 0; i < ROUNDS; i++) short_round();

  low[0xfff] = (uint32_t)pages | 1, pages[0xf0] = (uint32_t)vectors | 1 << 4 | 2;
  MCR(TTBCR, 0), MCR(DACR, 1), MCR(VBAR, 0), MCR(TLBIALL, 0);
  set_control(1 << 13 | 1), try("high vectors", call, 0), set_control(0);
  MCR(SCTLR, MRC(SCTLR) & ~(1 << 13)), MCR(VBAR, vectors);

  for (int i = 0; i < ROUNDS; i++) long_round();
  return 0;
}
