/* The timer is never started, so the time that a delay waits for never comes. */
#include "board/board.h"

volatile unsigned ticks;

void tick(void) { ticks++; }

int main(void)
{
	while (ticks < 10) /* BUG */
		work(100);
	return 0;
}
