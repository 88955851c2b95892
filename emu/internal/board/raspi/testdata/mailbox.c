/* Asks the VideoCore about the board, and for a framebuffer: with an argument, on channel 1 too. */
#include <string.h>

#include "pi.h"

static uint32_t buffer[64] __attribute__((aligned(16)));

static uint32_t call(unsigned channel)
{
	asm volatile("dsb" ::: "memory");
	while (MBOX(0x38) >> 31)
		;
	MBOX(0x20) = 0xc0000000 | (uint32_t)buffer | channel;
	while (MBOX(0x18) >> 30 & 1)
		;
	asm volatile("dsb" ::: "memory");
	return MBOX(0x00);
}

static void dump(unsigned words)
{
	for (unsigned i = 0; i < words; i++)
		printf("%x%c", (unsigned)buffer[i], i + 1 < words ? ' ' : '\n');
}

#define ASK(...) do { \
	uint32_t message[] = {0, 0, __VA_ARGS__, 0}; \
	memcpy(buffer, message, sizeof message); \
	buffer[0] = sizeof message; \
	SHOW(call(8) & 15); \
	dump(sizeof message / 4); \
} while (0)

int main(int argc, char **argv)
{
	SHOW(MBOX(0x18));
	ASK(0x10002, 4, 0, 0, 0x10005, 8, 0, 0, 0, 0x10006, 8, 0, 0, 0);
	ASK(0x28001, 8, 8, 3, 3);
	ASK(0x48003, 8, 8, 320, 200, 0x48004, 8, 8, 320, 400, 0x48005, 4, 4, 32, 0x48006, 4, 4, 1,
	    0x48009, 8, 8, 0, 200, 0x40001, 8, 4, 16, 0, 0x40008, 4, 0, 0);

	MBOX(0x1c) = 1;
	INTC(0x18) = 2;
	MBOX(0x20) = (uint32_t)buffer | 8;
	SHOW(INTC(0x00)), SHOW(MBOX(0x00) & 15), SHOW(INTC(0x00));
	if (argc < 2)
		return 0;

	uint32_t legacy[10] = {800, 600, 800, 600, 0, 16};
	memcpy(buffer, legacy, sizeof legacy);
	SHOW(call(1));
	dump(10);
	REG(buffer[8] & 0x3fffffff) = 0xf800;
	return 0;
}
