/* Waits a second in each of the ways that firmware does, and prints how long that took. */
#include "pi.h"

static uint32_t began;

static void report(const char *how)
{
	printf("%s: %u ms\n", how, (unsigned)(SYSTIMER(0x04) - began + 500) / 1000);
	began = SYSTIMER(0x04);
}

static uint32_t cntpct(void)
{
	uint32_t low, high;
	asm volatile("mrrc p15, 0, %0, %1, c14" : "=r"(low), "=r"(high));
	return low;
}

int main(void)
{
	began = SYSTIMER(0x04);
	while (SYSTIMER(0x04) != began + 1000000)
		;
	report("until the system timer is equal");

	for (uint32_t start = cntpct(); cntpct() - start < 19200000;)
		;
	report("by the generic timer");

	LOCAL(0x40) = 1 << 1;
	asm volatile("mcr p15, 0, %0, c14, c2, 0" ::"r"(1000000)); /* CNTP_TVAL */
	asm volatile("mcr p15, 0, %0, c14, c2, 1" ::"r"(1));
	LOCAL(0x08) = LOCAL(0x08); /* as a real board has it: dividing by 19.2 */
	asm volatile("wfi");
	LOCAL(0x40) = 0;
	report("by the prescaled generic timer");

	INTC(0x18) = 1;
	ARMTIMER(0x1c) = 249;
	ARMTIMER(0x00) = 1000000;
	ARMTIMER(0x08) = 0xa2;
	asm volatile("wfi");
	report("by the ARM timer");
	return 0;
}
