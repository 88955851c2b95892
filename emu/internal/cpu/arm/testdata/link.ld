ENTRY(_start)
SECTIONS {
  . = base;
  .text : { *(.text.start) *(.text*) }
  .rodata : { *(.rodata*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  .data : ALIGN(4096) { *(.data*) }
  .bss : { *(.bss*) *(COMMON) }
  end = .;
}
