/* enter_kernel(handover, page_table, entry) on AArch64, from EL2 or EL1 to EL1.
 *
 * The translation registers may change only while the MMU is off. That also turns the data cache
 * off, so this code touches no data, and has itself been written back to memory. */

#define AT_EL2        8
#define HCR_EL1_64BIT (1 << 31)
#define CPTR_NO_TRAPS 0x33ff
#define SPSR_EL1      0x3c5      /* on its own stack, with everything masked */
#define SCTLR_OFF     0x30d00800 /* only the bits that must be 1 */
#define SCTLR_ON      0x100d     /* MMU, both caches, stack alignment check */
#define MAIR          0x04ff     /* 0: cached memory, 1: device (nGnRE) */
#define TCR           0xb5103510 /* both halves: 48 bits, 4 KiB pages, cached tables */

.macro constant register, value
    movz \register, #(\value & 0xffff)
    movk \register, #(\value >> 16), lsl #16
.endm

    .text
    .globl enter_kernel
    .hidden enter_kernel
enter_kernel:
    msr daifset, #15
    dsb sy
    constant x3, SCTLR_OFF
    msr sctlr_el1, x3
    isb
    mrs x4, CurrentEL
    cmp x4, #AT_EL2
    b.ne at_el1

    /* Leave the whole machine to EL1: timer, floating point, identity and interrupts. */
    mov x4, #HCR_EL1_64BIT
    msr hcr_el2, x4
    mov x4, #3
    msr cnthctl_el2, x4
    mov x4, #CPTR_NO_TRAPS
    msr cptr_el2, x4
    msr hstr_el2, xzr
    msr vttbr_el2, xzr
    mrs x4, midr_el1
    msr vpidr_el2, x4
    mrs x4, mpidr_el1
    msr vmpidr_el2, x4
    mrs x4, id_aa64pfr0_el1
    ubfx x4, x4, #24, #4
    cbz x4, 1f
    mrs x4, icc_sre_el2
    mov x5, #9
    orr x4, x4, x5
    msr icc_sre_el2, x4
1:  mov x4, #SPSR_EL1
    msr spsr_el2, x4
    adr x4, at_el1
    msr elr_el2, x4
    eret

at_el1:
    mov x4, #MAIR
    msr mair_el1, x4
    /* Physical addresses are as wide as the CPU's, up to 48 bits. */
    mrs x5, id_aa64mmfr0_el1
    and x5, x5, #15
    mov x6, #5
    cmp x5, x6
    csel x5, x5, x6, lo
    constant x4, TCR
    orr x4, x4, x5, lsl #32
    msr tcr_el1, x4
    msr ttbr0_el1, x1
    msr ttbr1_el1, x1
    isb
    tlbi vmalle1
    dsb nsh
    isb
    mov x4, #SCTLR_ON
    orr x3, x3, x4
    msr sctlr_el1, x3
    isb
    br x2

    .section .note.GNU-stack, "", %progbits
