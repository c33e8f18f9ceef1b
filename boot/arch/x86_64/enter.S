/* enter_kernel(handover, page_table, entry) on x86-64. It touches no memory after the switch. */

#define MSR_EFER        0xc0000080
#define EFER_NO_EXECUTE 0x800

    .text
    .globl enter_kernel
    .hidden enter_kernel
enter_kernel:
    cli
    mov %rdx, %r8
    mov $MSR_EFER, %ecx
    rdmsr
    or $EFER_NO_EXECUTE, %eax
    wrmsr
    mov %rsi, %cr3
    jmp *%r8

    .section .note.GNU-stack, "", @progbits
