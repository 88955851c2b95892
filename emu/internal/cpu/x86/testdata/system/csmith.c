/* Runs a csmith program whose main is named csmith_main, with the little of libc that it needs. */
#include <stddef.h>

#include "kernel.h"

enum { CR4_OSFXSR = 0x200 };

int csmith_main(void);

int putchar(int c) {
  print((char[]){c, 0});
  return c;
}

void *memcpy(void *to, const void *from, size_t n) {
  void *at = to;
  __asm__ volatile("rep movsb" : "+D"(at), "+S"(from), "+c"(n) : : "memory");
  return to;
}

void *memset(void *to, int c, size_t n) {
  void *at = to;
  __asm__ volatile("rep stosb" : "+D"(at), "+c"(n) : "a"(c) : "memory");
  return to;
}

void test(void) {
  static char stack[1 << 19] __attribute__((aligned(16)));
  WRITE(cr4, READ(cr4) | CR4_OSFXSR);
  __asm__ volatile("xchg %0, %%" STACK_POINTER "; call csmith_main; mov %0, %%" STACK_POINTER
                   :
                   : "b"(stack + sizeof stack)
                   : "eax", "ecx", "edx", "esi", "edi", "memory");
}
