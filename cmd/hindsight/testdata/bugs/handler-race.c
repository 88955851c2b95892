/* A handler and the main loop count, rarely. The window between the load and the store is two instructions. */
#include "board/board.h"

#ifndef ROUNDS
#define ROUNDS 20
#endif

volatile unsigned count, ticks;

void tick(void)
{
	count++;
	ticks++;
}

int main(void)
{
	start_timer(20000);
	for (int i = 0; i < ROUNDS; i++) {
		work(1000);
#ifdef FIXED
		mask();
#endif
		count = count + 1; /* BUG */
		unmask();
	}
	mask();
	return count != ROUNDS + ticks;
}
