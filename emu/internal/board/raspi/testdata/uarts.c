/* Echoes a line in upper case from each UART's receive interrupt. With no argument, the PL011. */
#include <ctype.h>

#include "pi.h"

static volatile uint32_t done, basic, cause;
static int mini;

void on_irq(void)
{
	basic = INTC(0x00);
	cause = mini ? AUX(0x48) & 0xc7 : PL011(0x40) & 0x10;
	int c = mini ? AUX(0x40) : PL011(0x00);
	*(mini ? &AUX(0x40) : &PL011(0x00)) = toupper(c);
	done = c == '\n';
}

int main(int argc, char **argv)
{
	puts("printing by semihosting leaves the input to the UART");
	if ((mini = argc > 1)) {
		AUX(0x04) = 1;
		AUX(0x44) = 1;
		INTC(0x10) = 1 << 29;
	} else {
		PL011(0x30) = 0x301;
		PL011(0x38) = 1 << 4;
		INTC(0x14) = 1 << (57 - 32);
	}
	AWAIT(done);
	SHOW(basic), SHOW(cause), SHOW(AUX(0x54)), SHOW(AUX(0x64)), SHOW(PL011(0x18)), SHOW(PL011(0x34));
	for (unsigned id = 0xfe0; id < 0x1000; id += 4)
		SHOW(PL011(id));
	return 0;
}
