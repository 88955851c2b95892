/* For mps2-an385. A timer interrupt stirs a number, and the UART's interrupt prints a letter of it for
 * each byte typed, so the output depends on the very instruction at which each byte arrived. */
#define SYSTICK ((volatile unsigned *)0xe000e010)
#define NVIC_ENABLE (*(volatile unsigned *)0xe000e100)
#define UART ((volatile unsigned *)0x40004000)

static volatile unsigned stirred, last;

static void tick(void) { stirred = stirred * 31 + 7; }

static void receive(void) {
  UART[3] = 2; /* acknowledge */
  last = UART[0];
  UART[0] = 'a' + (stirred + last) % 26;
}

void reset(void) {
  SYSTICK[1] = 997;
  SYSTICK[0] = 7;
  UART[4] = 16;
  UART[2] = 0xb; /* send, receive, and interrupt on receiving */
  NVIC_ENABLE = 1;
  while (last != '\n') stirred++;
  __asm__ volatile("movs r0, #0x18\n ldr r1, =0x20026\n bkpt 0xab"); /* semihosting: exit */
}

__attribute__((used, section(".vectors"))) static void (*const vectors[17])(void) = {
    (void (*)(void))0x20010000, reset, [15] = tick, receive};
