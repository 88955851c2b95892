/* Checks that hardware makes and QEMU 7.2 does not, or reports differently. Each name ends with what
 * the manual says must follow it. */
#include "kernel.h"

enum { CR0_AM = 0x40000 };

static void gates(void) {
  TRY_USER("privileged gate -> vector=d code=20a", 0, "int $0x41");
  TRY_USER("int3 through a privileged gate -> vector=d code=1a", 0, "int3");
  set_vector(0x40, INTERRUPT_GATE & ~PRESENT, 0);
  TRY("absent gate -> vector=b code=202", 0, "int $0x40");
  set_vector(0x40, PRESENT | 2, 0);
  TRY("bad gate -> vector=d code=202", 0, "int $0x40");
  set_vector(6, INTERRUPT_GATE & ~PRESENT, 0);
  TRY("absent gate of an exception -> vector=b code=33", 0, "ud2");
  set_vector(6, INTERRUPT_GATE, 0);
}

#ifdef __x86_64__
static void addresses(void) {
  TRY("add to no page -> vector=e code=2", 0x400000, "addb $1, (%0)");
  directory[3] = P | PS | NX;
  TRY("NX without EFER.NXE -> vector=e code=9", 0x600000, "mov (%0), %0");
  TRY("stack that is not canonical -> vector=c code=0", 1ull << 50, "mov (%%rsp, %0), %0");
  TRY("base that is not canonical -> vector=d code=0", 0, "mov $0xc0000100, %%ecx; mov $0x10000, %%edx; wrmsr");
  static const uint16_t table[5] = {[4] = 1};
  TRY("table that is not canonical -> vector=d code=0", table, "lidt (%0)");
  TRY("paging off in 64-bit code -> vector=d code=0", CR0_PE, "mov %0, %%cr0");
}
#else
#define WITH_FS(code) "mov $" STRING(SPARE) ", %%ecx; mov %%ecx, %%fs; " code

static void addresses(void) {
  gdt[SPARE >> 3] = segment(0x5000, 0xff, 0x4090);
  TRY("at the limit -> ax=0", 0xfc, WITH_FS("mov %%fs:(%0), %0"));
  TRY("across the limit -> vector=d code=0", 0xfd, WITH_FS("mov %%fs:(%0), %0"));
  TRY("read-only data -> vector=d code=0", 0, WITH_FS("mov %0, %%fs:(%0)"));
  gdt[SPARE >> 3] = segment(0x5000, 0xff, 0x0096);
  TRY("expand-down, above the limit -> ax=0", 0x100, WITH_FS("mov %%fs:(%0), %0"));
  TRY("expand-down, at the limit -> vector=d code=0", 0xff, WITH_FS("mov %%fs:(%0), %0"));
  TRY("expand-down, past 64 KiB -> vector=d code=0", 0xffff, WITH_FS("mov %%fs:(%0), %0"));
  TRY("null segment -> vector=d code=0", 0, "mov %0, %%fs; mov %%fs:(%0), %0");
  TRY("write to code -> vector=d code=0", 0x5000, "mov %0, %%cs:(%0)");
  gdt[SPARE >> 3] = segment(0, 0x10f, 0xc092);
  TRY("stack limit -> vector=c code=0", SPARE, "mov %0, %%ss; mov 0x10000(%%esp), %0");
  gdt[SPARE >> 3] = segment(0, 0x10f, 0xc09a);
  TRY("code limit -> vector=d code=0", 0x110000, "ljmp $" STRING(SPARE) ", $1f; 1: jmp *%0");
}
#endif

void test(void) {
  TRY("lock on a register -> vector=6 code=0", 0, ".byte 0xf0, 0x89, 0xc0");
  TRY("paging without protection -> vector=d code=0", CR0_PG, "mov %0, %%cr0");
  TRY("reserved bit of CR4 -> vector=d code=0", READ(cr4) | 1 << 15, "mov %0, %%cr4");
  TRY("general detect -> vector=1 code=0", 0x2000, "mov %0, %%dr7; mov %%dr0, %0");
  WRITE(cr0, READ(cr0) | CR0_AM);
  TRY_AT("alignment check -> vector=11 code=0", USER_CODE, 0x40002, USER_ALIAS + 0x5002, "mov %%ss:(%0), %%eax");
  TRY_AT("aligned -> vector=80 code=0", USER_CODE, 0x40002, USER_ALIAS + 0x5002, "mov %%ss:(%0), %%ax");
  gates();
  addresses();
}
