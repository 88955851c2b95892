/* A driver is used before it is given its settings. */
#include "board/board.h"

struct {
	volatile unsigned baud, parity;
} settings;

static NOINLINE int open_port(void)
{
	unsigned baud = settings.baud; /* BUG */

	if (baud < 300)
		return 3;
	work(10);
	return 0;
}

int main(void)
{
	int status = open_port();

	settings.baud = 9600;
	return status;
}
