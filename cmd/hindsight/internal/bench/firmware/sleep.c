/* A Cortex-M3 at 25 MHz that sleeps between the ticks of a 1 kHz SysTick, for an hour. */
#define SYSTICK ((volatile unsigned *)0xe000e010)

static volatile unsigned ticks;

static void tick(void) { ticks++; }

void reset(void) {
  SYSTICK[1] = 25000 - 1;
  SYSTICK[0] = 7; /* run from the CPU's clock, and interrupt */
  while (ticks < 3600 * 1000) __asm__ volatile("wfi");
  __asm__ volatile("movs r0, #0x18\n ldr r1, =0x20026\n bkpt 0xab"); /* semihosting: exit */
}

__attribute__((used, section(".vectors"))) static void (*const vectors[16])(void) = {(void (*)(void))0x20010000, reset, [15] = tick};
