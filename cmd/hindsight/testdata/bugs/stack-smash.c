/* A name that is longer than its buffer overwrites the return address. */
#include "board/board.h"

const char *volatile name = "zzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzz";

static NOINLINE void copy(volatile char *to, const char *from)
{
	while (*from)
		*to++ = *from++; /* BUG */
}

static NOINLINE int initial(void)
{
	volatile char buffer[8];

	copy(buffer, name);
	return buffer[0];
}

int main(void)
{
	volatile char room[64];

	room[0] = initial();
	return room[0] != 'z';
}
