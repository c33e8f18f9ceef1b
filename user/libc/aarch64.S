/* ssr_call(code, block, result) on AArch64: see rexos.h. */

    .text
    .globl ssr_call
    .type ssr_call, %function
ssr_call:
    mov x9, x2
    mov x8, x0
    mov x0, x1
    adr x10, failed
    str x10, [x0]
    svc #0
    mov x10, #0
    b store
failed:
    and x10, x0, #0xff
store:
    cbz x9, 1f
    stp x0, x1, [x9]
    str x2, [x9, #16]
1:  mov x0, x10
    ret

    .section .note.GNU-stack, "", %progbits
