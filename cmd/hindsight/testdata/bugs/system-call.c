/* A bad pointer goes into a handler and out again, in the frame that the CPU itself saves and restores. */
#include "board/board.h"

volatile unsigned window = 0xdead0000, offset = 0xbeef;

void service(unsigned *frame) { frame[0] = frame[2]; }

static NOINLINE int *echo(unsigned value)
{
	register unsigned r0 __asm__("r0") = 0, r2 __asm__("r2") = value;

	__asm__ volatile("svc 0" : "+r"(r0) : "r"(r2));
	return (int *)r0;
}

int main(void)
{
	int *p = echo(window + offset); /* BUG */

	return *p;
}
