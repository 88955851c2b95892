/* A flag is cleared after the work, which loses the request that came meanwhile. */
#include "board/board.h"

volatile int requests, pending;

void tick(void)
{
	if (++requests == 2)
		stop_timer();
	pending = 1;
}

int main(void)
{
	start_timer(2000);
	for (int served = 0; served < 2; served++) {
		while (!pending)
			;
		work(4000);
		pending = 0; /* BUG */
	}
	return 0;
}
