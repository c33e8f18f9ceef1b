/* ssr_call(code, block, result) on x86-64: see rexos.h. */

    .text
    .globl ssr_call
    .type ssr_call, @function
ssr_call:
    mov %rdx, %r9
    mov %rdi, %rax
    mov %rsi, %rdi
    lea failed(%rip), %rcx
    mov %rcx, (%rdi)
    syscall
    xor %ecx, %ecx
    jmp store
failed:
    movzbl %al, %ecx
store:
    test %r9, %r9
    jz 1f
    mov %rax, (%r9)
    mov %rdx, 8(%r9)
    mov %rsi, 16(%r9)
1:  mov %ecx, %eax
    ret

    .section .note.GNU-stack, "", @progbits
