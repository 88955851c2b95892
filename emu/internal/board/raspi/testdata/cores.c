/* Releases the other cores, shares a counter with them, and interrupts each through a mailbox. */
#include "pi.h"

enum { ROUNDS = 2000 };

static volatile uint32_t counter, ready, message[4], source[4];

void on_irq(void)
{
	unsigned n = core();

	source[n] = LOCAL(0x60 + 4 * n);
	uint32_t value = LOCAL(0xc4 + 16 * n);
	LOCAL(0xc4 + 16 * n) = value;
	LOCAL(0x38) = 1u << 31;
	message[n] |= value | 1u << 31;
}

void on_core(unsigned n)
{
	LOCAL(0x50 + 4 * n) = 1 << 1;
	for (int i = 0; i < ROUNDS; i++)
		__atomic_add_fetch(&counter, 1, __ATOMIC_SEQ_CST);
	__atomic_add_fetch(&ready, 1, __ATOMIC_SEQ_CST);
	AWAIT(n == 0);
}

int main(void)
{
	for (unsigned n = 1; n < 4; n++)
		LOCAL(0x8c + 16 * n) = (uint32_t)core_entry;
	asm volatile("dsb; sev");
	on_core(0);
	while (ready < 4)
		asm volatile("yield");
	SHOW(counter);

	for (unsigned n = 1; n < 4; n++) {
		LOCAL(0x84 + 16 * n) = 0x100 * n;
		while (!message[n])
			asm volatile("yield");
		SHOW(message[n]), SHOW(source[n]), SHOW(LOCAL(0xcc + 16 * n));
	}

	LOCAL(0x34) = 3 << 28 | 38400; /* the local timer, every millisecond, to core 0 */
	AWAIT(message[0]);
	SHOW(source[0]);
	return 0;
}
