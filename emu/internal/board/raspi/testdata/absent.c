/* Waits for the SD controller, which is not there. */
#include "pi.h"

int main(void)
{
	while (!(REG(0x3f300024) & 1 << 16))
		;
}
