/* The Raspberry Pi's boot firmware starts a kernel at 0x8000. */
ENTRY(_start)

SECTIONS {
	. = 0x8000;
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

	__stack_top = ALIGN(8) + 0x4000;

	/DISCARD/ : { *(.comment) }
}
