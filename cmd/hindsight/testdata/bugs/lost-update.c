/* Two CPUs count without a lock. Its window is wide, so that every schedule loses some. */
#include "board/board.h"

enum { EACH = 200 };

volatile unsigned count, finished;

static NOINLINE void add(void)
{
	for (int i = 0; i < EACH; i++) {
		unsigned seen = count;
		work(100);
		count = seen + 1; /* BUG */
	}
}

void second(void)
{
	add();
	finished = 1;
}

int main(void)
{
	start_second();
	add();
	while (!finished)
		;
	return count != 2 * EACH;
}
