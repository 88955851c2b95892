/* Protected mode: gates, tasks, virtual-8086 and real mode, and 32-bit and PAE paging. */
#include "kernel.h"

#define WINDOW 0x400000
#define FRAME 0x300000

__asm__("gate_entry: mov 8(%esp), %eax; shl $8, %eax; add 12(%esp), %eax; add %esp, %eax; lret $8\n"
        "conforming: mov %cs, %eax; lret\n"
        "sysenter_entry: mov %cs, %eax; add %esp, %eax; sysexit\n"
        "task_entry: pushf; pop 0x5000; mov %eax, 0x5004; mov %esp, 0x5008; iret; jmp task_entry\n"
        /* These two are copied to 0x6000. */
        ".code16\n"
        "virtual8086: mov $0x1234, %ax; push %ax; mov %cs, %ax; int $0x80\n"
        "real: mov $0x58, %cx; mov %cx, %ss; mov %cr0, %ecx; dec %cx; mov %ecx, %cr0; ljmp $0x600, $1f - virtual8086\n"
        "1: sidt %cs:0x100; lidt %cs:3f - virtual8086; xor %cx, %cx; mov %cx, %ds; mov %cx, %ss;"
        "  mov %esp, %edx; mov $0x7000, %esp; movl $0x6000000 + 2f - virtual8086, 4 * 0x60; int $0x60;"
        "  add 0x100000(, %ecx, 1), %ax; lidtl %cs:0x100; mov %cr0, %ecx; inc %cx; mov %ecx, %cr0;"
        "  mov $0x10, %cx; mov %cx, %ss; mov %cx, %ds; mov %edx, %esp; ljmpl $0x18, $back_from_real\n"
        "2: mov %sp, %ax; iret\n"
        "3: .word 0x3ff, 0, 0\n"
        "end_of_16: .code32\n"
        "back_from_real: ret");
extern char gate_entry[], conforming[], sysenter_entry[], task_entry[], virtual8086[], real[], end_of_16[];

static void transfers(void) {
  static const int32_t bounds[2] = {-1, 5};
  TRY("within bounds", bounds, "mov $5, %%ecx; bound %%ecx, (%0)");
  TRY("out of bounds", bounds, "mov $6, %%ecx; bound %%ecx, (%0)");
  TRY("into", 0x7fffffff, "into; inc %0; into");
  TRY("arpl", 0x11, "mov $2, %%ecx; arpl %%cx, %%ax");
  set_gate(&gdt[SPARE >> 3], CODE32, (word)gate_entry, CALL_GATE | DPL3, 2);
  TRY_USER("call gate", 0, "push $1; push $2; lcall $0x4b, $0");
  TRY_USER("jump through a gate", 0, "ljmp $0x4b, $0");
  TRY_USER("call to ring 0", 0, "lcall $0x18, $0");
  gdt[SPARE >> 3] = segment(0, 0xfffff, 0xc09e);
  TRY_USER("conforming code", 0, "lcall $0x48, $conforming");
  gdt[SPARE >> 3] = segment(0x1000, 0xfffff, 0xc09a);
  TRY("code with a base", 0, "ljmp $0x48, $1f - 0x1000; 1: call 2f; 2: ud2");
  gdt[SPARE >> 3] = gdt[CODE32 >> 3], gdt[(SPARE >> 3) + 1] = gdt[DATA >> 3];
  gdt[SPARE2 >> 3] = gdt[USER_CODE32 >> 3], gdt[(SPARE2 >> 3) + 1] = gdt[USER_DATA >> 3];
  wrmsr(0x174, SPARE), wrmsr(0x175, 0x78000), wrmsr(0x176, (word)sysenter_entry);
  TRY_USER("sysenter", 0, "mov %%esp, %%ecx; mov $1f, %%edx; sysenter; 1:");
}

static void tasks(void) {
  static uint32_t other[26] = {
      [8] = (word)task_entry, [9] = 2, [10] = 0x77, [14] = 0x68000, [18] = DATA, CODE32, DATA, DATA};
  volatile uint32_t *seen = (uint32_t *)0x5000;
  __asm__ volatile("lldt %w0; mov %0, %%fs; mov %0, %%gs" : : "r"(0));
  gdt[SPARE >> 3] = segment((word)other, sizeof other - 1, 0x89);
  TRY("task call", 9, "lcall $0x48, $0"), show("flags", seen[0]), show("eax", seen[1]), show("link", other[0]);
  show("type", gdt[SPARE >> 3] >> 40), show("cr0", READ(cr0) & 15);
  set_gate(&idt[0x42], SPARE, 0, TASK_GATE, 0);
  TRY("task gate", 9, "int $0x42; clts"), show("esp", seen[2]), show("eip", other[8]);
  TRY("jump to a busy task", 0, "ljmp $0x38, $0");
}

static void sixteen_bits(void) {
  volatile char *to = (char *)0x6000;
  for (char *from = virtual8086; from < end_of_16; from++) *to++ = *from;
#define VIRTUAL_8086(flags) \
  "push $1; push $2; push $3; push $4; push $0x700; push $0x100; push $" #flags "; push $0x600; push $0; iret"
  TRY("virtual-8086 mode", 0, VIRTUAL_8086(0x23002));
  TRY("INT without IOPL", 0, VIRTUAL_8086(0x20002));
  gdt[SPARE >> 3] = segment(0x6000, 0xffff, 0x9a);
  gdt[SPARE2 >> 3] = segment(0, 0xffff, 0x92);
  TRY("real mode", 0, "push $1f; ljmp $0x48, $real - virtual8086; 1:");
}

static void paging(void) {
  static uint32_t narrow[2][1024] __attribute__((aligned(4096)));
  static uint64_t wide[512] __attribute__((aligned(4096)));
  narrow[0][0] = P | RW | US | PS;
  narrow[0][1] = (word)narrow[1] | P | RW;
  narrow[1][0] = FRAME | P | RW | US;
  narrow[1][1] = FRAME | P;
  WRITE(cr3, narrow), WRITE(cr4, CR4_PSE), WRITE(cr0, CR0_PG | CR0_WP | CR0_PE);
  TRY("32-bit paging", WINDOW, "movl $0xc3, (%0); mov 0x1000(%0), %0");
  show("entries", narrow[0][0]), show("", narrow[0][1] & 0xfff), show("", narrow[1][0]), show("", narrow[1][1]);
  TRY("read-only", WINDOW + 0x1000, "incl (%0)");
  TRY("no table", 0x800000, "jmp *%0");
  TRY_USER("supervisor directory entry", WINDOW, "push (%%esp); mov %%ss:(%0), %0");

  WRITE(cr0, CR0_PE);
  wrmsr(EFER, EFER_NXE);
  pdpt[4] = (word)directory | P;
  directory[0] = P | RW | US | PS;
  directory[2] = (word)wide | P | RW;
  wide[0] = FRAME | P | RW | NX;
  WRITE(cr3, &pdpt[4]), WRITE(cr4, CR4_PAE), WRITE(cr0, CR0_PG | CR0_WP | CR0_PE);
  TRY("PAE", WINDOW, "incl 4(%0); mov (%0), %0"), show("pde", directory[0]), show("pte", wide[0]);
  TRY("PAE with NX", WINDOW, "call *%0");
  TRY("no directory", 0x40000000, "mov (%0), %0");
}

void test_mode(void) {
  transfers();
  tasks();
  sixteen_bits();
  paging();
}
