/* Long mode: four-level paging, IST, fast system calls and compatibility mode. */
#include "kernel.h"

#define WINDOW 0x400000 /* the first page of `table` */
#define FRAME 0x300000

static uint64_t table[512] __attribute__((aligned(4096)));

static void map(uint64_t entry) {
  table[0] = entry;
  __asm__ volatile("invlpg (%0)" : : "r"((word)WINDOW) : "memory");
}

static void paging(void) {
  directory[WINDOW >> 21] = (word)table | P | RW | US;
  TRY("read of no page", WINDOW + 8, "mov (%0), %0");
  TRY("write to no page", WINDOW, "movb $1, (%0)");
  TRY("jump to no page", WINDOW, "jmp *%0");
  TRY("not canonical", 1ull << 47, "mov (%0), %0");
  map(FRAME | P | RW);
  TRY("accessed", WINDOW, "cmpb $0, (%0); xor %0, %0"), show("pte", table[0]), show("pde", directory[2] & 0xfff);
  TRY("dirty", WINDOW, "movq $0xc3, (%0); movq $0, 0xff8(%0)"), show("pte", table[0]);
  TRY("write across pages", WINDOW + 0xffc, "movq $-1, (%0)");
  TRY("which left no trace", WINDOW + 0xffc, "mov (%0), %%eax");
  TRY("rep stos into no page", 0, "mov $0x400ffe, %%edi; mov $5, %%ecx; rep stosb");
  TRY("instruction across pages", WINDOW + 0xfff, "movb $0xb8, (%0); jmp *%0");
  TRY_USER("supervisor page", WINDOW, "mov (%0), %0");
  map(FRAME | P | US);
  TRY("write protect", WINDOW, "movb $0xc3, (%0)");
  TRY_USER("read-only page", WINDOW, "movb $0xc3, (%0)");
  WRITE(cr0, READ(cr0) & ~CR0_WP);
  TRY("without write protect", WINDOW, "movb $0xc3, (%0)");
  WRITE(cr0, READ(cr0) | CR0_WP);
  map(FRAME | P | NX);
  wrmsr(EFER, rdmsr(EFER) | EFER_NXE);
  TRY("read with NX", WINDOW, "mov (%0), %0");
  TRY("call with NX", WINDOW, "call *%0");
  map(FRAME | P | US);
  TRY("call", WINDOW, "call *%0");
  WRITE(cr4, READ(cr4) | CR4_SMEP | CR4_SMAP);
  TRY("SMEP", WINDOW, "call *%0");
  TRY("SMAP", WINDOW, "mov (%0), %0");
  TRY("SMAP lifted", WINDOW, "stac; mov (%0), %0; clac");
  TRY("SMAP again", WINDOW, "stac; mov (%0), %%cl; clac; mov (%0), %0");
  WRITE(cr4, READ(cr4) & ~(CR4_SMEP | CR4_SMAP));
  pdpt[1] = P | RW | PS;
  TRY("1 GiB page", 0x40000000 + FRAME, "incq (%0); mov (%0), %0"), show("entry", pdpt[1]);
  pml4[511] = pml4[0];
  TRY("higher half", 0xffffff8000000000, "add $1f, %0; jmp *%0; 1: lea 0(%%rip), %0; mov $2f, %%ecx; jmp *%%rcx; 2:");
  TRY("self-modifying code", 0, "movb $7, 1f + 1; jmp 1f; 1: mov $0, %%al");
}

__asm__("syscall_entry: swapgs; mov %gs:0, %rax; swapgs; pushf; pop %rdx; add %rdx, %rax; add %r11, %rax;"
        "  mov %cs, %edx; add %rdx, %rax; sysretq\n"
        "gate_entry: mov 8(%rsp), %rax; add 24(%rsp), %rax; add %rsp, %rax; lretq");
extern char syscall_entry[], gate_entry[];

static void transfers(void) {
  static uint64_t per_cpu = 0x1000000;
  TRY_USER("syscall without SCE", 0, "syscall");
  wrmsr(EFER, rdmsr(EFER) | EFER_SCE);
  wrmsr(0xc0000081, (uint64_t)USER_CODE32 << 48 | (uint64_t)CODE64 << 32);
  wrmsr(0xc0000082, (word)syscall_entry);
  wrmsr(0xc0000084, 0x400);
  wrmsr(0xc0000102, (word)&per_cpu);
  TRY_USER("syscall", 0, "std; syscall");
  TRY_USER("sysret in ring 3", 0, "sysretq");
  TRY_USER("swapgs in ring 3", 0, "swapgs");
  TRY("wrfsbase without CR4", &per_cpu, "wrfsbase %0");
  WRITE(cr4, READ(cr4) | CR4_FSGSBASE);
  TRY("wrfsbase", &per_cpu, "wrfsbase %0; mov %%fs:0, %0"), show("msr", rdmsr(0xc0000100));
  TRY("cr8", 3, "mov %0, %%cr8; mov %%cr8, %0"), show("tpr", APIC(TPR));
  TRY("cmpxchg16b, misaligned", FRAME + 8, "cmpxchg16b (%0)");

  tss[9 + 2 * 2] = 0x70008;
  set_vector(6, INTERRUPT_GATE, 3);
  TRY("IST", 0, "ud2");
  TRY_USER("IST from ring 3", 0, "ud2");
  set_vector(8, INTERRUPT_GATE, 3);
  TRY("stack overflow", WINDOW + 0x2000, "mov %0, %%rsp; push %0");
  TRY("iret with NT", 0, "push $0x4002; popf; iretq");

  set_gate(&gdt[SPARE >> 3], CODE64, (word)gate_entry, CALL_GATE | DPL3, 0);
  TRY_USER("call gate", (uint64_t)(SPARE | 3) << 32, "push %0; lcall *(%%rsp)");
  TRY_AT("compatibility mode", USER_CODE32, 2, 5, ".code32; inc %%eax; push %%eax; aaa; .code64");
  TRY("far return to 32-bit code and back", 0,
      "push $0x18; push $1f; lretq; .code32; 1: dec %%eax; ljmp $8, $2f; .code64; 2:");
}

void test_mode(void) {
  paging();
  transfers();
}
