/* Joins a subsystem's objects into one with few sections, which is quicker to read and to link. */
SECTIONS {
    .text 0 : { *(.text .text.*) }
    .rodata 0 : { *(.rodata .rodata.*) }
    .data 0 : { *(.data .data.*) }
    .bss 0 : { *(.bss .bss.* COMMON) }
    /DISCARD/ : { *(.comment) }
}
