# Needs Debian's gcc-arm-none-eabi. The prefix map keeps the builder's paths out of the image.

CFLAGS := -mcpu=cortex-a7 -marm -Og -g -Wall -Wextra -ffreestanding -fdebug-prefix-map=$(CURDIR)=.
LDFLAGS := -nostdlib -T link.ld -Wl,--nmagic,--build-id=none,--no-warn-rwx-segments

demo.elf: start.S main.c board.c board.h link.ld
	PWD=$(CURDIR) arm-none-eabi-gcc $(CFLAGS) $(LDFLAGS) start.S main.c board.c -o $@
	chmod -x $@
