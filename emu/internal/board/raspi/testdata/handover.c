/* Prints the ATAGs that the boot firmware hands over. */
#include "pi.h"

int main(void)
{
	SHOW(boot_registers[0]), SHOW(boot_registers[1]), SHOW(boot_registers[2]);
	for (uint32_t *tag = (uint32_t *)boot_registers[2]; tag[0]; tag += tag[0]) {
		if (tag[1] == 0x54410002)
			printf("memory %#lx at %#lx\n", tag[2], tag[3]);
		if (tag[1] == 0x54410009)
			printf("command line <%s>\n", (char *)(tag + 2));
		if (tag[1] == 0x54420005)
			printf("initrd <%.*s>\n", (int)tag[3], (char *)tag[2]);
	}
	return 0;
}
