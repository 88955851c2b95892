/* A chain of DMA control blocks: a copy, a fill, and a rectangle. */
#include "pi.h"

#define BUS(p) (0xc0000000 | (uint32_t)(p))

static char text[] __attribute__((aligned(4))) = "abcdefghijklmnopqrstuvwx";
static char out[] __attribute__((aligned(4))) = "........................................";
static uint32_t blocks[3][8] __attribute__((aligned(32)));

static void describe(uint32_t *block, uint32_t ti, void *to, uint32_t length, uint32_t stride, uint32_t next)
{
	block[0] = ti, block[1] = BUS(text), block[2] = BUS(to);
	block[3] = length, block[4] = stride, block[5] = next;
}

int main(void)
{
	describe(blocks[0], 0x110, out, 8, 0, BUS(blocks[1]));
	describe(blocks[1], 0x010, out + 8, 12, 0, BUS(blocks[2]));
	describe(blocks[2], 0x113, out + 20, 1 << 16 | 4, 8 << 16 | 4, 0);
	asm volatile("dsb" ::: "memory");

	INTC(0x10) = 1 << (16 + 5);
	DMA(0x504) = BUS(blocks[0]);
	DMA(0x500) = 1;
	while (DMA(0x500) & 1)
		;
	asm volatile("dsb" ::: "memory");
	puts(out);
	SHOW(DMA(0x500) & 7), SHOW(DMA(0xfe0)), SHOW(INTC(0x04));
	DMA(0x500) = 6;
	SHOW(DMA(0x500) & 7), SHOW(INTC(0x04));
	return 0;
}
