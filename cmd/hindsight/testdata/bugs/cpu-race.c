/* Two CPUs count, rarely. The window between the load and the store is two instructions. */
#include "board/board.h"

#ifndef EACH
#define EACH 4
#endif

volatile unsigned count, finished;

static NOINLINE void add(unsigned pause)
{
	for (int i = 0; i < EACH; i++) {
		work(pause);
#ifdef FIXED
		__atomic_add_fetch(&count, 1, __ATOMIC_SEQ_CST);
#else
		count = count + 1; /* BUG */
#endif
	}
}

void second(void)
{
	add(701);
	finished = 1;
}

int main(void)
{
	start_second();
	add(1000);
	while (!finished)
		;
	return count != 2 * EACH;
}
