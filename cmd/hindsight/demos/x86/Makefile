# Needs a gcc for x86-64. The prefix map keeps the builder's paths out of the image.

CC := x86_64-linux-gnu-gcc
CFLAGS := -O1 -g -Wall -Wextra -fdebug-prefix-map=$(CURDIR)=. -ffreestanding -fno-pie -fno-stack-protector \
	-fno-asynchronous-unwind-tables -fcf-protection=none -mgeneral-regs-only -mno-red-zone
LDFLAGS := -nostdlib -static -no-pie -T link.ld -Wl,--build-id=none,--no-warn-rwx-segments

demo.elf: start.S main.c link.ld
	PWD=$(CURDIR) $(CC) $(CFLAGS) $(LDFLAGS) start.S main.c -o $@
	chmod -x $@
