/* What the oracles and sample_test.go exchange: the state before one instruction, and then after it. */
#include <stdint.h>

enum { CODE_PAGE = 0x10000000, DATA_PAGE = 0x10002000, PAGE = 4096, OFFSET = 0x800, TRAP_FLAG = 0x100 };

struct sample {
  uint64_t gpr[16], rip, rflags;
  uint64_t code_size; /* 2, 4 or 8 */
  uint64_t base;      /* of every segment */
  uint64_t vector;    /* the exception that ended the instruction: the single-step trap if it completed */
  uint8_t code[16], data[256], fxsave[512];
};
