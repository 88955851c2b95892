/* Exceptions, segments and rings: what protected mode and long mode have in common. */
#include "kernel.h"

#define SET_ZF "; setz %%cl; shl $8, %%eax; mov %%cl, %%al"

static void step(struct frame *f) {
  show("step", f->ip), show("dr6", READ(dr6));
  WRITE(dr6, 0);
  f->flags |= FLAG_RF;
}

static void exceptions(void) {
  TRY("divide by zero", 0, "div %%eax");
  TRY("divide overflow", 0x80000000, "cltd; mov $-1, %%ecx; idiv %%ecx");
  TRY("int3", 0, "int3");
  TRY("ud2", 0, "ud2");
  TRY("sixteen bytes", 0, ".fill 15, 1, 0x66; nop");
  TRY("int n", 0, "int $0x40");
  set_vector(13, INTERRUPT_GATE & ~PRESENT, 0);
  TRY("double fault", 0x1000, "mov %%eax, %%ds");
  set_vector(13, INTERRUPT_GATE, 0);
  TRY("x87 with TS", READ(cr0) | CR0_TS, "mov %0, %%cr0; fninit");
  TRY("clts", 0, "clts; fninit; smsw %%eax; and $15, %%eax");
  TRY("cr1", 0, ".byte 0x0f, 0x20, 0xc8");

  handler = step;
  TRY("trap flag", 0, "push $0x102; popf; nop; jmp 1f; nop; 1: push $2; popf; nop");
  TRY("trap flag over mov ss", DATA, "push $0x102; popf; nop; mov %%eax, %%ss; nop; push $2; popf");
  static uint32_t watched[2];
  WRITE(dr1, &watched[1]), WRITE(dr7, 0xd00004);
  TRY("write breakpoint", watched, "mov 4(%0), %%ecx; mov %%ecx, (%0); mov %%ecx, 2(%0); nop");
  WRITE(dr7, 0);
  TRY("instruction breakpoint", 2, "mov $1f, %%ecx; mov %%" COUNTER ", %%dr0; mov %0, %%dr7; nop; 1: nop");
  WRITE(dr7, 0);
  handler = 0;
}

static void segments(void) {
  TRY("selector beyond the GDT", 0x1000, "mov %%eax, %%ds");
  TRY("selector in no LDT", 0x0c, "xor %%ecx, %%ecx; lldt %%cx; mov %%eax, %%ds");
  TRY("TSS as data", TSS, "mov %%eax, %%es");
  TRY("code as stack", KERNEL_CODE, "mov %%eax, %%ss");
  TRY("user stack in ring 0", USER_DATA, "mov %%eax, %%ss");
  TRY("null stack", 0, "mov %%eax, %%ss");
  TRY("busy TSS", TSS, "ltr %%ax");
  gdt[SPARE >> 3] = segment(0, 0xfff, 0x4012);
  TRY("absent data", SPARE, "mov %%eax, %%fs");
  TRY("absent stack", SPARE, "mov %%eax, %%ss");
  gdt[SPARE >> 3] = segment((word)&gdt, 0x123, 0xc092);
  TRY("base", SPARE, "mov %%eax, %%fs; mov %%fs:12, %%eax");
  show("accessed", gdt[SPARE >> 3] >> 40 & 1);
  TRY("lsl", SPARE, "lsl %%ax, %%eax" SET_ZF);
  TRY("lar", USER_CODE, "lar %%ax, %%eax" SET_ZF);
  TRY("lar of nothing", 0x1000, "lar %%ax, %%eax" SET_ZF);
  TRY("verr", KERNEL_CODE, "verr %%ax" SET_ZF);
  TRY("verw", KERNEL_CODE, "verw %%ax" SET_ZF);
  gdt[SPARE >> 3] = segment((word)&gdt[2], 15, 0x82);
  TRY("LDT", SPARE, "lldt %%ax; mov $4, %%eax; mov %%eax, %%fs; mov %%fs, %%ecx; sldt %%eax; add %%ecx, %%eax");
  TRY("beyond the LDT", 0x14, "mov %%eax, %%fs");
}

static void rings(void) {
  TRY_USER("system call", 7, "inc %%eax");
  TRY_USER("data segments are dropped", 0, "mov %%es, %%eax");
  TRY_USER("hlt", 0, "hlt");
  TRY_USER("cli", 0, "cli");
  TRY_AT("cli with IOPL 3", USER_CODE, 0x3202, 0, "cli");
  TRY_USER("popf keeps IF and IOPL", 0, "push $0x3603; popf");
  TRY_USER("control register", 0, "mov %%cr3, %0");
  TRY_USER("rdmsr", 0, "rdmsr");
  TRY_USER("kernel data", DATA, "mov %%eax, %%ds");
  TRY_USER("return inward", 0, "push $0; push $0; push $2; push $" STRING(KERNEL_CODE) "; push $0; " IRET);
  TRY_USER("denied port", 0, "out %%al, $0x80");
  tss[26 + 0x80 / 32] &= ~1;
  TRY_USER("allowed port", 0, "out %%al, $0x80");
  TRY_USER("half allowed port", 0, "out %%ax, $0x80");
  TRY_USER("port beyond the bitmap", 0, "mov $0x3f8, %%dx; in %%dx, %%al");
  WRITE(cr4, READ(cr4) | CR4_TSD);
  TRY_USER("rdtsc with TSD", 0, "rdtsc");
}

static void acknowledge(struct frame *f) {
  show("interrupt", f->vector), show("ip", f->ip), show("ppr", APIC(PPR));
  if (f->vector >= 32) APIC(EOI) = 0;
}

static void apic(void) {
  enum { SELF = 0x40000, NMI = 0x400 };
  handler = acknowledge;
  APIC(SPURIOUS) = 0x1ff;
  APIC(ICR) = SELF | 0x50, APIC(ICR) = SELF | 0x61;
  TRY("pending", APIC(IRR + 0x20) | APIC(IRR + 0x30), "sti; cli");
  TRY("by priority, after the instruction that follows sti", 0, "sti; nop; nop; cli");
  APIC(TPR) = 0x50;
  APIC(ICR) = SELF | 0x50, APIC(ICR) = SELF | 0x61;
  TRY("task priority", 0, "sti; hlt; nop; cli");
  APIC(TPR) = 0;
  TRY("popf", 0, "push $0x202; popf; nop; cli");
  APIC(TIMER) = 0x70, APIC(TIMER_COUNT) = 1000;
  TRY("timer", 0, "sti; hlt; cli");
  APIC(ICR_HIGH) = 0;
  TRY("NMI", &APIC(ICR), "movl $0x400, (%0); jmp 1f; 1: nop");
  handler = 0;
}

void test_mode(void);

void test(void) {
  exceptions();
  segments();
  rings();
  apic();
  test_mode();
}
