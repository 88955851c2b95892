/* Drives pins in both banks, draws random numbers, and powers off through the watchdog. */
#include "pi.h"

int main(void)
{
	GPIO(0x04) = 1 << 21 | 4 << 12; /* 17 is an output, 14 has its first other function */
	GPIO(0x10) = 1 << 21;           /* 47, the activity LED */
	GPIO(0x1c) = 1 << 17;
	GPIO(0x20) = 1 << 15;
	SHOW(GPIO(0x04)), SHOW(GPIO(0x34) >> 17 & 1), SHOW(GPIO(0x38) >> 15 & 1);
	GPIO(0x2c) = 1 << 15;
	SHOW(GPIO(0x34) >> 17 & 1), SHOW(GPIO(0x38) >> 15 & 1);

	RNG(0x04) = 0x40000;
	RNG(0x00) = 1;
	SHOW(RNG(0x04)), SHOW(RNG(0x08) != RNG(0x08));

	SHOW(POWER(0x1c)), SHOW(POWER(0x20));
	POWER(0x20) = 0x5a000555;
	POWER(0x24) = 0x5a00000a;
	POWER(0x1c) = 0x5a000020;
	AWAIT(0);
}
