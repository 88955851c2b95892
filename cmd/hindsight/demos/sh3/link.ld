/* RAM is area 3, seen through P1. The ROM stub keeps its data in the first pages. */
ENTRY(_start)

SECTIONS {
	. = 0x8c010000;
	.text : { *(.text.start) *(.text*) }
	.rodata : { *(.rodata*) }

	. = ALIGN(4096);
	.data : { *(.data*) }
	.bss (NOLOAD) : ALIGN(4) {
		__bss_start = .;
		*(.bss*) *(COMMON)
		. = ALIGN(4);
		__bss_end = .;
	}

	/DISCARD/ : { *(.comment) *(.eh_frame) }
}
