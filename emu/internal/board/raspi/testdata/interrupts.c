/* The system timer through both interrupt controllers, as IRQ and as FIQ; then the generic timer. */
#include "pi.h"

static volatile uint32_t taken, basic, pending, source;

void on_irq(void)
{
	basic = INTC(0x00), pending = INTC(0x04), source = LOCAL(0x60);
	SYSTIMER(0x00) = 0xf;
	asm volatile("mcr p15, 0, %0, c14, c3, 1" ::"r"(0)); /* CNTV_CTL */
	taken++;
}

void on_fiq(void)
{
	source = LOCAL(0x70);
	SYSTIMER(0x00) = 0xf;
	taken++;
}

int main(void)
{
	INTC(0x10) = 1 << 1 | 1 << 3;
	INTC(0x1c) = 1 << 1;
	SHOW(INTC(0x10)), SHOW(INTC(0x1c));

	uint32_t due = SYSTIMER(0x04) + 200000;
	SYSTIMER(0x18) = due;
	AWAIT(taken == 1);
	SHOW(basic), SHOW(pending), SHOW(source), SHOW(SYSTIMER(0x04) >= due), SHOW(SYSTIMER(0x00));

	INTC(0x1c) = 1 << 3;
	INTC(0x0c) = 0x80 | 1;
	SYSTIMER(0x10) = SYSTIMER(0x04) + 200000;
	AWAIT(taken == 2);
	SHOW(source), SHOW(INTC(0x0c));

	LOCAL(0x40) = 1 << 3;
	asm volatile("mcr p15, 0, %0, c14, c3, 0" ::"r"(10000)); /* CNTV_TVAL */
	asm volatile("mcr p15, 0, %0, c14, c3, 1" ::"r"(1));
	AWAIT(taken == 3);
	SHOW(source), SHOW(basic);
	return 0;
}
