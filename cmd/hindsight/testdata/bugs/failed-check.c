/* A limit is computed wrongly, kept in a register for long, and then fails a check. */
#include "board/board.h"

volatile unsigned width = 6, height = 7, ticks;

void tick(void) { ticks += width * height; }

NOINLINE void check_failed(void)
{
	for (;;)
		;
}

int main(void)
{
	unsigned area = width + height; /* BUG */

	start_timer(5000);
	work(20000);
	if (area != 42)
		check_failed();
	return 0;
}
