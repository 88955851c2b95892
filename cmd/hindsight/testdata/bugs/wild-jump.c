/* An opcode is not checked against the size of the table of handlers. */
#include "board/board.h"

static int start(void) { return 0; }
static int stop(void) { return 0; }

int (*handlers[2])(void) = { start, stop };
unsigned long limits[4] = { 0x75757575, 0x75757575, 0x75757575, 0x75757575 };
volatile unsigned char script[] = { 0, 1, 4 };

static NOINLINE int dispatch(unsigned opcode)
{
	return handlers[opcode]() + 1; /* BUG */
}

int main(void)
{
	for (unsigned i = 0; i < sizeof script; i++)
		dispatch(script[i]);
	return 0;
}
