#include "board.h"

#define PL011(offset) (*(volatile unsigned *)(0x3f201000 + (offset)))
#define UARTDR    PL011(0x00)
#define UARTFR    PL011(0x18)
#define UARTIBRD  PL011(0x24)
#define UARTFBRD  PL011(0x28)
#define UARTLCR_H PL011(0x2c)
#define UARTCR    PL011(0x30)

enum {
	FR_TXFF = 1 << 5,
	LCR_H_FEN = 1 << 4,
	LCR_H_WLEN8 = 3 << 5,
	CR_UARTEN = 1 << 0,
	CR_TXE = 1 << 8,
};

void uart_init(void)
{
	UARTIBRD = 26; /* 115200 baud from 48 MHz */
	UARTFBRD = 3;
	UARTLCR_H = LCR_H_WLEN8 | LCR_H_FEN;
	UARTCR = CR_UARTEN | CR_TXE;
}

static void put(char c)
{
	while (UARTFR & FR_TXFF)
		;
	UARTDR = c;
}

void print(const char *text)
{
	while (*text)
		put(*text++);
}

void print_number(unsigned n)
{
	if (n >= 10)
		print_number(n / 10);
	put('0' + n % 10);
}

/* A simulated sensor: a noisy morning that warms by a degree every 2,000 samples. */
unsigned read_temperature(void)
{
	static unsigned samples, noise = 1;

	noise = noise * 1103515245 + 12345;
	return 18 + samples++ / 2000 + (noise >> 31);
}
