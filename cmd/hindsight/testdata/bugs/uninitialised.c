/* A pointer is set only on a path that is not taken, and has what an earlier call left. */
#include "board/board.h"

volatile int verbose, log_word;

static NOINLINE void scramble(void)
{
	volatile unsigned long key[16];

	for (int i = 0; i < 16; i++)
		key[i] = 0xdeadbeef;
}

static NOINLINE int note(void)
{
	volatile int *volatile slots[8];

	if (verbose)
		slots[3] = &log_word;
	return *slots[3]; /* BUG */
}

int main(void)
{
	scramble();
	return note() + 1;
}
