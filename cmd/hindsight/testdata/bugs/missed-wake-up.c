/* The only interrupt comes between the test of its flag and the sleep. */
#include "board/board.h"

volatile int done;

void tick(void)
{
	stop_timer();
	done = 1;
}

int main(void)
{
	start_timer(1000);
	while (!done) { /* BUG */
		work(2000);
		idle();
	}
	return 0;
}
