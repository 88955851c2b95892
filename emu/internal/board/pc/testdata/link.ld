ENTRY(_start)
SECTIONS {
  . = 0x100000;
  .text : { *(.text.start) *(.text*) *(.rodata*) }
  . = ALIGN(4096);
  .data : { *(.data*) *(.bss*) }
  /DISCARD/ : { *(.note*) *(.eh_frame) }
}
