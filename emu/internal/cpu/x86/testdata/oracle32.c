/* A Multiboot kernel that runs single 16- and 32-bit instructions in ring 3, for the tests that compare
 * with QEMU: few hosts still run such code. It finds a count and that many samples in memory, and
 * replaces each with the state one instruction later. */
#include "sample.h"

enum { SAMPLES = 0x1000000, EXCEPTIONS = 20 };
enum { KERNEL_CODE = 0x08, KERNEL_DATA = 0x10, USER_CODE = 0x1b, USER_DATA = 0x23, TSS = 0x28 };

/* As PUSHA and a change of ring leave it. The CPU's error code, if any, is dropped. */
struct frame {
  uint32_t gpr[8], vector, eip, cs, eflags, esp, ss;
};

__asm__(".pushsection .text.start, \"ax\"\n"
        "header: .long 0x1badb002, 0, -0x1badb002\n"
        ".global _start\n"
        "_start: mov $0x9000, %esp; call main\n"
        ".balign 16\n"
        "stubs: .set n, 0\n"
        ".rept 20\n"
        "  .if n == 8 || (n >= 10 && n <= 14) || n == 17\n"
        "    add $4, %esp\n"
        "  .endif\n"
        "  push $n; jmp entry; .balign 16; .set n, n + 1\n"
        ".endr\n"
        "entry: pusha; cld; mov %ss, %eax; mov %eax, %ds; mov %eax, %es\n"
        "  push %esp; call exception; pop %eax\n"
        "  mov $0x23, %eax; mov %eax, %ds; mov %eax, %es\n"
        "  popa; add $4, %esp; iret\n"
        ".popsection");

static uint64_t gdt[6] = {0, 0x00cf9b000000ffff, 0x00cf93000000ffff}, idt[EXCEPTIONS];
/* The kernel's stack is below 64 KiB, since IRET to a 16-bit stack keeps the upper half of ESP. */
static uint32_t tss[26] = {[1] = 0x8000, [2] = KERNEL_DATA};
static struct sample *current;

static uint64_t descriptor(uint64_t base, uint64_t limit, uint64_t attributes) {
  return (limit & 0xffff) | (base & 0xffffff) << 16 | attributes << 40 | (limit >> 16) << 48 | (base >> 24) << 56;
}

static void copy(void *to, const void *from, unsigned n) {
  __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(n) : : "memory");
}

static void save(struct sample *s, const struct frame *f) {
  for (int i = 0; i < 8; i++) s->gpr[i] = i == 4 ? f->esp : f->gpr[7 - i];
  s->rip = f->eip;
  s->rflags = f->eflags & ~TRAP_FLAG;
  s->vector = f->vector;
  copy(s->data, (void *)(DATA_PAGE + OFFSET), sizeof s->data);
}

static void load(const struct sample *s, struct frame *f) {
  uint64_t big = s->code_size == 4 ? 0x4000 : 0;
  gdt[USER_CODE >> 3] = descriptor(s->base, 0xfffff, 0x80fb | big);
  gdt[USER_DATA >> 3] = descriptor(s->base, 0xfffff, 0x80f3 | big);
  for (int i = 0; i < 8; i++) f->gpr[7 - i] = s->gpr[i];
  f->eip = s->rip, f->cs = USER_CODE, f->eflags = s->rflags | TRAP_FLAG, f->esp = s->gpr[4], f->ss = USER_DATA;
  copy((void *)(CODE_PAGE + OFFSET), s->code, sizeof s->code);
  copy((void *)(DATA_PAGE + OFFSET), s->data, sizeof s->data);
}

void exception(struct frame *f) {
  struct sample *first = (struct sample *)(SAMPLES + 8);
  if (current) save(current, f);
  current = current ? current + 1 : first;
  if (current == first + *(uint32_t *)SAMPLES) __asm__ volatile("outb %%al, $0xf4" : : "a"(0));
  load(current, f);
}

void main(void) {
  extern char stubs[];
  for (int i = 0; i < EXCEPTIONS; i++) {
    uint64_t at = (uint32_t)stubs + 16 * i;
    idt[i] = (at & 0xffff) | KERNEL_CODE << 16 | 0x8eull << 40 | (at >> 16) << 48;
  }
  gdt[TSS >> 3] = descriptor((uint32_t)tss, sizeof tss - 1, 0x89);
  uint64_t gdtr = (uint64_t)(uint32_t)gdt << 16 | (sizeof gdt - 1), idtr = (uint64_t)(uint32_t)idt << 16 | (sizeof idt - 1);
  /* The first exception comes from ring 0, so two pushes make room for a whole frame. */
  __asm__ volatile("lgdt %0; lidt %1; ltr %w2; mov %3, %%ss; outb %%al, $0x21; outb %%al, $0xa1; push $0; push $0; ud2"
                   :
                   : "m"(gdtr), "m"(idtr), "r"(TSS), "r"(KERNEL_DATA), "a"(0xff)
                   : "memory");
}
