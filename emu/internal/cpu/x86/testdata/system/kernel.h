/* What the test kernels share. They print what the CPU did, and the tests compare that with QEMU. */

#define CODE64 0x08
#define DATA 0x10
#define CODE32 0x18
#define USER_CODE32 0x23
#define USER_DATA 0x2b
#define USER_CODE64 0x33
#define TSS 0x38
#define SPARE 0x48 /* and those after it, for a test's own descriptors */
#define SPARE2 0x58
#define SPARE3 0x68
#define GDT_ENTRIES 16

#define P 0x01
#define RW 0x02
#define US 0x04
#define PS 0x80
#define NX (1ull << 63)

#define CR0_PE 0x1
#define CR0_TS 0x8
#define CR0_WP 0x10000
#define CR0_PG 0x80000000
#define CR4_TSD 0x4
#define CR4_PSE 0x10
#define CR4_PAE 0x20
#define CR4_FSGSBASE 0x10000
#define CR4_SMEP 0x100000
#define CR4_SMAP 0x200000
#define FLAG_RF 0x10000
#define FLAG_VM 0x20000
#define EFER 0xc0000080
#define EFER_SCE 0x1
#define EFER_LME 0x100
#define EFER_NXE 0x800

#ifdef __x86_64__
#define USER_ALIAS 0x200000 /* where ring 3 sees the first 2 MiB */
#define KERNEL_CODE CODE64
#define USER_CODE USER_CODE64
#define IRET "iretq"
#define STACK_POINTER "rsp"
#define COUNTER "rcx"
#else
#define USER_ALIAS 0
#define KERNEL_CODE CODE32
#define USER_CODE USER_CODE32
#define IRET "iret"
#define STACK_POINTER "esp"
#define COUNTER "ecx"
#endif

#ifndef __ASSEMBLER__
#include <stdint.h>

typedef uintptr_t word;

struct frame {
  word vector, code, ip, cs, flags, sp, ss;
};

enum { CALL_GATE = 0x8c, INTERRUPT_GATE = 0x8e, TRAP_GATE = 0x8f, TASK_GATE = 0x85, DPL3 = 0x60, PRESENT = 0x80 };
enum { APIC_ID = 0x20, TPR = 0x80, PPR = 0xa0, EOI = 0xb0, SPURIOUS = 0xf0, ISR = 0x100, IRR = 0x200 };
enum { ICR = 0x300, ICR_HIGH = 0x310, TIMER = 0x320, TIMER_COUNT = 0x380 };
#define APIC(offset) (*(volatile uint32_t *)(word)(0xfee00000 + (offset)))

extern uint64_t gdt[], idt[], pml4[], pdpt[], directory[];
extern uint32_t tss[];
extern char stubs[];
extern void *recovery[5];
/* If set, this handles interrupts, and they return. Otherwise one is printed and ends its TRY. */
extern void (*volatile handler)(struct frame *);

void test(void);
void test_other_cpu(void);
void print(const char *text);
void show(const char *name, uint64_t value);
void show_frame(struct frame *f);
uint64_t segment(uint32_t base, uint32_t limit, uint32_t attributes);
void set_gate(uint64_t *at, int selector, word offset, int type, int extra);
void set_vector(int vector, int type, int ist);

#define TEXT(x) #x
#define STRING(x) TEXT(x)
#define READ(cr) ({ word v_; __asm__ volatile("mov %%" #cr ", %0" : "=r"(v_)); v_; })
#define WRITE(cr, v) ({ __asm__ volatile("mov %0, %%" #cr : : "r"((word)(v)) : "memory"); })

static inline void wrmsr(uint32_t msr, uint64_t v) {
  __asm__ volatile("wrmsr" : : "c"(msr), "a"((uint32_t)v), "d"((uint32_t)(v >> 32)) : "memory");
}

static inline uint64_t rdmsr(uint32_t msr) {
  uint32_t low, high;
  __asm__ volatile("rdmsr" : "=a"(low), "=d"(high) : "c"(msr));
  return (uint64_t)high << 32 | low;
}

/* Runs assembly with a value in rAX and the status flags clear, and prints rAX or the exception. */
#define TRY(name, value, code)                                                                      \
  ({                                                                                                \
    print("\n" name ":");                                                                           \
    if (!__builtin_setjmp(recovery)) {                                                              \
      word a_ = (word)(value);                                                                      \
      __asm__ volatile("push $2; popf; " code : "+a"(a_) : : "ecx", "edx", "esi", "edi", "memory"); \
      show("ax", a_);                                                                               \
    }                                                                                               \
  })

/* The same in ring 3, from which INT 0x80 is the way back. */
#define TRY_AT(name, cs, flags, value, code)                                                    \
  TRY(name, value,                                                                              \
      "push $" STRING(USER_DATA) "; push $0x90000 + " STRING(USER_ALIAS) "; push $" #flags ";" \
      "push $" STRING(cs) "; push $9f + " STRING(USER_ALIAS) "; " IRET "; 9: " code "; int $0x80")
#define TRY_USER(name, value, code) TRY_AT(name, USER_CODE, 2, value, code)
#endif
