/* What the small workloads share. Each prints one checksum, which QEMU must agree with. */
typedef unsigned int u32;

#define NOINLINE __attribute__((noinline))

void board_putc(int c);

static inline int report(u32 sum) {
  for (int shift = 28; shift >= 0; shift -= 4) board_putc("0123456789abcdef"[sum >> shift & 15]);
  board_putc('\n');
  return 0;
}

static inline u32 random_word(void) {
  static u32 state = 0x2545f491;
  state ^= state << 13;
  state ^= state >> 17;
  return state ^= state << 5;
}
