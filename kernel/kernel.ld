/* The kernel's layout on both architectures. The boot stage maps each segment with its own rights
 * and nothing between them, so the gaps are the guard pages of the two fixed stacks. */
ENTRY(start)

PHDRS {
    text        PT_LOAD FLAGS(5);
    rodata      PT_LOAD FLAGS(4);
    data        PT_LOAD FLAGS(6);
    idle_stack  PT_LOAD FLAGS(6);
    fault_stack PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 0xffffffff80000000;
    .text : { *(.text .text.*) } :text

    . = ALIGN(4K);
    .rodata : { *(.rodata .rodata.*) KEEP(*(SORT(.table.*))) } :rodata

    . = ALIGN(4K);
    .data : { *(.data .data.*) *(.got .got.plt) } :data
    .bss : { *(.bss .bss.*) *(COMMON) } :data

    . = ALIGN(4K) + 4K;
    .idle_stack (NOLOAD) : { . += 16K; idle_stack_top = .; } :idle_stack

    . += 4K;
    .fault_stack (NOLOAD) : { . += 16K; fault_stack_top = .; } :fault_stack

    /DISCARD/ : { *(.eh_frame .note.* .comment) }
}
