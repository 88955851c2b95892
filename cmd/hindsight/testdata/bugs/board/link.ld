ENTRY(_start)
SECTIONS {
	. = base;
	.text : { *(.text.start) *(.text*) *(.rodata*) }
	. = ALIGN(4096);
	.data : { *(.data*) }
	_edata = .;
	.bss : { *(.bss*) *(COMMON) . = ALIGN(16) + 0x18000; stacks = .; }
	_end = .;
	PROVIDE(tick = 0);
	PROVIDE(second = 0);
	PROVIDE(service = 0);
	/DISCARD/ : { *(.note*) *(.eh_frame) *(.comment) }
}
