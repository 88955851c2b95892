/* One run of bytes from 1 MiB, as the Multiboot header's address fields describe it. */
ENTRY(_start)
SECTIONS {
  . = 0x100000;
  .text : { *(.text.start) *(.text*) *(.rodata*) }
  . = ALIGN(4096);
  .data : { *(.data*) }
  _edata = .;
  .bss : { *(.bss*) *(COMMON) }
  _end = .;
  /DISCARD/ : { *(.note*) *(.eh_frame) *(.comment) }
}
