/* A byte from the console is trusted to be a digit. */
#include "board/board.h"

volatile unsigned channel;
volatile unsigned char *volatile window;

static NOINLINE void select_channel(void) { channel = receive() - '0'; }

int main(void)
{
	select_channel();
	work(100);
	window = (unsigned char *)0x100000ul + (channel << 24);
	return *window;
}
