/* The ways into and out of the kernel on x86-64: start, traps, SSRs and the task switch.
 *
 * While a program runs, the TSS's stack pointer is the end of its struct frame. A trap so saves
 * the program's registers in place, and then returns from enter_user(). */

#define FRAME_SIZE (22 * 8)
#define TSS_RSP0   4

.macro push_all registers:vararg
    .irp register, \registers
    push %\register
    .endr
.endm

.macro pop_all registers:vararg
    .irp register, \registers
    pop %\register
    .endr
.endm

.macro function name
    .globl \name
    .type \name, @function
\name:
.endm

    .text
function start
    lea idle_stack_top(%rip), %rsp
    xor %ebp, %ebp
    call kernel_main

/* 256 stubs of 16 bytes. Some exceptions push an error code; the rest get a zero in its place. */
    .balign 16
function trap_stubs
    .set vector, 0
    .rept 256
    .balign 16
    .if vector != 8 && (vector < 10 || vector > 14) && vector != 17 && vector != 21
    push $0
    .endif
    push $vector
    jmp save_frame
    .set vector, vector + 1
    .endr

/* SYSCALL switches no stack and pushes nothing, so push what a trap would have. */
function ssr_entry
    mov %rsp, user_sp(%rip)
    mov tss + TSS_RSP0(%rip), %rsp
    push $0x1b
    push user_sp(%rip)
    push %r11
    push $0x23
    push %rcx
    push $0
    push $0x100
save_frame:
    push_all rax, rbx, rcx, rdx, rsi, rdi, rbp, r8, r9, r10, r11, r12, r13, r14, r15
    cld
    /* A trap that came on the fault stack is the kernel's, even if a program was running. */
    lea FRAME_SIZE(%rsp), %rax
    cmp tss + TSS_RSP0(%rip), %rax
    je leave_user
    mov %rsp, %rdi
    call trap_in_kernel
restore_frame:
    pop_all r15, r14, r13, r12, r11, r10, r9, r8, rbp, rdi, rsi, rdx, rcx, rbx, rax
    add $16, %rsp
    iretq

function enter_user
    push_all rbp, rbx, r12, r13, r14, r15
    mov %rsp, kernel_sp(%rip)
    lea FRAME_SIZE(%rdi), %rax
    mov %rax, tss + TSS_RSP0(%rip)
    mov %rdi, %rsp
    jmp restore_frame

leave_user:
    movq $0, tss + TSS_RSP0(%rip)
    mov kernel_sp(%rip), %rsp
    pop_all r15, r14, r13, r12, rbx, rbp
    ret

function arch_switch
    push_all rbp, rbx, r12, r13, r14, r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop_all r15, r14, r13, r12, rbx, rbp
    ret

    .bss
    .balign 8
user_sp:
    .skip 8
kernel_sp:
    .skip 8

    .section .note.GNU-stack, "", @progbits
