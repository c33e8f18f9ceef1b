/* The ways into and out of the kernel on AArch64: start, exceptions and the task switch.
 *
 * While a program runs, the kernel's stack pointer is the end of its struct frame. An exception so
 * saves the program's registers in place, and then returns from enter_user(). */

#define FRAME_SIZE (34 * 8)
#define FRAME_LR   (30 * 8)
#define FRAME_PC   (32 * 8)
#define KEPT_SIZE  (12 * 8)

.macro function name
    .globl \name
    .type \name, %function
\name:
.endm

.macro address_of register, symbol
    adrp \register, \symbol
    add \register, \register, :lo12:\symbol
.endm

/* Applies ldp or stp to a list of register pairs, upwards from base + offset. */
.macro pairs operation, base, offset, step, first, second, rest:vararg
    \operation \first, \second, [\base, #\offset]
    .ifnb \rest
    pairs \operation, \base, (\offset + \step), \step, \rest
    .endif
.endm

.macro x2_to_x29 operation
    pairs \operation, sp, 16, 16, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15
    pairs \operation, sp, 128, 16, x16, x17, x18, x19, x20, x21, x22, x23, x24, x25, x26, x27
    pairs \operation, sp, 224, 16, x28, x29
.endm

.macro kept_registers operation
    pairs \operation, sp, 0, 16, x29, x30, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28
.endm

.macro vector_registers operation
    pairs \operation, x0, 0, 32, q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13
    pairs \operation, x0, 224, 32, q14, q15, q16, q17, q18, q19, q20, q21, q22, q23, q24, q25
    pairs \operation, x0, 416, 32, q26, q27, q28, q29, q30, q31
.endm

.macro vector kind, target
    .balign 128
    sub sp, sp, #FRAME_SIZE
    stp x0, x1, [sp]
    mov x1, #\kind
    b \target
.endm

/* A fault in the kernel is final, and its cause may be the stack. So it moves to the fault stack,
 * with x0 parked in a thread register and the old stack pointer in SP_EL0. */
.macro fatal_vector kind
    .balign 128
    msr tpidr_el1, x0
    mov x0, sp
    msr sp_el0, x0
    address_of x0, fault_stack_top
    sub sp, x0, #FRAME_SIZE
    mrs x0, tpidr_el1
    stp x0, x1, [sp]
    mov x1, #\kind
    b from_kernel
.endm

/* Completes a frame that has x0 and x1, and keeps x1. */
.macro save_frame
    x2_to_x29 stp
    mrs x2, sp_el0
    stp x30, x2, [sp, #FRAME_LR]
    mrs x2, elr_el1
    mrs x3, spsr_el1
    stp x2, x3, [sp, #FRAME_PC]
.endm

    .text
function start
    address_of x1, idle_stack_top
    msr spsel, #1
    mov sp, x1
    mov x29, #0
    bl kernel_main

    .balign 2048
function vectors
    .irp kind, 0, 1, 2, 3, 0 /* from the kernel: on SP_EL0, which it never uses; then on SP_EL1 */
    fatal_vector \kind
    .endr
    vector 1, from_kernel
    fatal_vector 2
    fatal_vector 3
    .irp kind, 0, 1, 2, 3, 0, 1, 2, 3 /* from a program: 64-bit; then 32-bit, which none is */
    vector \kind, from_user
    .endr

from_kernel:
    save_frame
    mov x0, sp
    bl trap_in_kernel
restore_frame:
    ldp x2, x3, [sp, #FRAME_PC]
    msr elr_el1, x2
    msr spsr_el1, x3
    ldp x30, x2, [sp, #FRAME_LR]
    msr sp_el0, x2
    x2_to_x29 ldp
    ldp x0, x1, [sp]
    add sp, sp, #FRAME_SIZE
    eret

function enter_user
    sub sp, sp, #KEPT_SIZE
    kept_registers stp
    mov x1, sp
    msr tpidr_el1, x1
    mov sp, x0
    b restore_frame

from_user:
    save_frame
    mov x0, x1
    mrs x1, tpidr_el1
    b resume_stack

function arch_switch
    sub sp, sp, #KEPT_SIZE
    kept_registers stp
    mov x2, sp
    str x2, [x0]
resume_stack:
    mov sp, x1
    kept_registers ldp
    add sp, sp, #KEPT_SIZE
    ret

    .arch armv8-a+fp+simd
function arch_fpu_save
    vector_registers stp
    mrs x1, fpcr
    mrs x2, fpsr
    mrs x3, tpidr_el0
    add x0, x0, #512
    stp x1, x2, [x0]
    str x3, [x0, #16]
    ret

function arch_fpu_load
    vector_registers ldp
    add x0, x0, #512
    ldp x1, x2, [x0]
    ldr x3, [x0, #16]
    msr fpcr, x1
    msr fpsr, x2
    msr tpidr_el0, x3
    ret

    .section .note.GNU-stack, "", %progbits
