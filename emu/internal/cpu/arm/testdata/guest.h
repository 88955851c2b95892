/* What the test programs share. They run unchanged on QEMU and on Hindsight. */
#include <stdint.h>

#define M_PROFILE (__ARM_ARCH_PROFILE == 'M')
#define REG(addr) (*(volatile uint32_t *)(addr))

static inline uint32_t semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
#if M_PROFILE
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
#elif __thumb__
  __asm__ volatile("svc 0xab" : "+r"(r0) : "r"(r1) : "memory", "lr");
#else
  __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "memory", "lr");
#endif
  return r0;
}

static inline void emit(const void *data, uint32_t size) {
  static uint32_t console;
  if (!console) console = semihost(1, (uint32_t[]){(uint32_t) ":tt", 4, 3});
  semihost(5, (uint32_t[]){console, (uint32_t)data, size});
}

/* show prints one line of a transcript. */
static inline void show(const char *name, uint32_t value) {
  char line[80], *p = line;
  while (*name) *p++ = *name++;
  *p++ = ' ';
  for (int shift = 28; shift >= 0; shift -= 4) *p++ = "0123456789abcdef"[value >> shift & 15];
  *p++ = '\n';
  emit(line, p - line);
}

#define BARRIER() ({ __asm__ volatile("dsb\n isb" ::: "memory"); })
#define MRS(name) ({ uint32_t v_; __asm__ volatile("mrs %0, " #name : "=r"(v_)); v_; })
#define MSR(name, v) ({ __asm__ volatile("msr " #name ", %0\n isb" ::"r"(v) : "memory"); })
#define MRC(at) ({ uint32_t v_; __asm__ volatile("mrc p15, " at : "=r"(v_)); v_; })
#define MCR(at, v) ({ __asm__ volatile("mcr p15, " at "\n isb" ::"r"(v) : "memory"); })

#define SCTLR "0, %0, c1, c0, 0"
#define TTBR0 "0, %0, c2, c0, 0"
#define TTBR1 "0, %0, c2, c0, 1"
#define TTBCR "0, %0, c2, c0, 2"
#define DACR "0, %0, c3, c0, 0"
#define DFSR "0, %0, c5, c0, 0"
#define IFSR "0, %0, c5, c0, 1"
#define DFAR "0, %0, c6, c0, 0"
#define IFAR "0, %0, c6, c0, 2"
#define TLBIALL "0, %0, c8, c7, 0"
#define VBAR "0, %0, c12, c0, 0"

#define ICSR REG(0xe000ed04)
#define AIRCR REG(0xe000ed0c)
#define CCR REG(0xe000ed14)
#define SHCSR REG(0xe000ed24)
#define CFSR REG(0xe000ed28)
#define HFSR REG(0xe000ed2c)
#define MMFAR REG(0xe000ed34)
#define BFAR REG(0xe000ed38)
#define MPU_CTRL REG(0xe000ed94)
#define MPU_RBAR REG(0xe000ed9c)
#define MPU_RASR REG(0xe000eda0)
#define FPCCR REG(0xe000ef34)
#define FPCAR REG(0xe000ef38)
