#include "board.h"

#define TSTR (*(volatile unsigned char *)0xfffffe92)
#define TCOR0 (*(volatile unsigned *)0xfffffe94)
#define TCNT0 (*(volatile unsigned *)0xfffffe98)
#define TCR0 (*(volatile unsigned short *)0xfffffe9c)
#define IPRA (*(volatile unsigned short *)0xfffffee2)

enum {
	TSTR_STR0 = 1 << 0,
	TCR_P_BY_16 = 1,
	TCR_UNIE = 1 << 5,
	TCR_UNF = 1 << 8,
	SR_I = 0xf << 4,

	TICKS_PER_MILLISECOND = 33200 / 16,
	TIMER_LEVEL = 4,
	EVENT_TUNI0 = 0x400,

	STUB_PRINT = 0,
	STUB_SET_HANDLER = 8,
};

void timer_entry(void);

static void stub_call(unsigned function, unsigned first, unsigned second)
{
	register unsigned r0 __asm__("r0") = function;
	register unsigned r4 __asm__("r4") = first;
	register unsigned r5 __asm__("r5") = second;

	__asm__ volatile("trapa #0x3f" : "+r"(r0) : "r"(r4), "r"(r5) : "memory");
}

void print(const char *text)
{
	while (*text)
		stub_call(STUB_PRINT, *text++, 0);
}

void print_number(unsigned number)
{
	/* A division by ten that needs nothing from libgcc. */
	unsigned tens = number * 0xcccccccdull >> 35;

	if (tens)
		print_number(tens);
	stub_call(STUB_PRINT, '0' + number - tens * 10, 0);
}

void timer_start(void)
{
	unsigned sr;

	stub_call(STUB_SET_HANDLER, EVENT_TUNI0, (unsigned)timer_entry);
	TCOR0 = TICKS_PER_MILLISECOND - 1;
	TCNT0 = TICKS_PER_MILLISECOND - 1;
	TCR0 = TCR_UNIE | TCR_P_BY_16;
	IPRA = TIMER_LEVEL << 12;
	TSTR = TSTR_STR0;

	__asm__ volatile("stc sr, %0" : "=r"(sr));
	__asm__ volatile("ldc %0, sr" : : "r"(sr & ~SR_I) : "memory");
}

void timer_acknowledge(void)
{
	TCR0 &= ~TCR_UNF;
}

void wait_for_interrupt(void)
{
	__asm__ volatile("sleep" : : : "memory");
}
