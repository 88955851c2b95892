# Needs Debian's gcc-sh4-linux-gnu and binutils-sh-elf. That compiler drops comparisons when it
# optimises, so keep -O0. The prefix map keeps the builder's paths out of the image.

CFLAGS := -m4-nofpu -ml -Wa,--isa=sh3 -O0 -g -Wall -Wextra -ffreestanding -fno-pic \
	-fdebug-prefix-map=$(CURDIR)=.
LDFLAGS := -m shlelf -EL -T link.ld --nmagic -z noexecstack --no-warn-rwx-segments
OBJECTS := start.o main.o board.o

demo.elf: start.S main.c board.c board.h link.ld
	PWD=$(CURDIR) sh4-linux-gnu-gcc $(CFLAGS) -c start.S main.c board.c
	sh-elf-ld $(LDFLAGS) $(OBJECTS) -o $@
	rm $(OBJECTS)
	chmod -x $@
