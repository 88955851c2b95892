/* Streaming: each pass rewrites a buffer far larger than any cache with data that will not compress. */
#include "report.h"

#ifdef __sh__ /* these boards have 64 MiB in all */
#define BUFFER ((u32 *)0x8d000000)
#define WORDS (48 << 18)
#else
#ifdef QEMU_VIRT
#define BUFFER ((u32 *)0x44000000)
#else
#define BUFFER ((u32 *)0x04000000)
#endif
#define WORDS (64 << 18)
#endif

static NOINLINE u32 scramble(u32 key) {
  for (u32 *p = BUFFER; p < BUFFER + WORDS; p++) {
    key = key * 1664525 + 1013904223;
    *p = (*p << 5 | *p >> 27) ^ key;
  }
  return key;
}

static NOINLINE u32 checksum(void) {
  u32 low = 0, high = 0;
  for (const u32 *p = BUFFER; p < BUFFER + WORDS; p++) high += low += *p;
  return high ^ low;
}

int main(void) {
  u32 sum = 1;
  for (int pass = 0; pass <= ROUNDS / 500; pass++) sum = scramble(sum) + checksum();
  return report(sum);
}
