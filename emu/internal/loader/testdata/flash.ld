ENTRY(reset)
MEMORY {
	FLASH : ORIGIN = 0x08000400, LENGTH = 512K
	RAM : ORIGIN = 0x20000000, LENGTH = 64K
}
SECTIONS {
	.text : { *(.text) } > FLASH
	.data : { *(.data) } > RAM AT > FLASH
	.bss : { *(.bss) } > RAM AT > FLASH
}
