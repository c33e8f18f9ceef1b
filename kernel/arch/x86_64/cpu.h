/* The types and inline functions of arch.h for x86-64. Included from there only. */
#pragma once

#define ARCH_NAME        "x86-64"
#define ARCH_ELF_MACHINE 62
#define ARCH_BREAKPOINT  ((uint8_t)0xf4) /* HLT, which unlike INT3 leaves the PC on itself */

/* In the order in which entry.S and the CPU push them. */
struct frame {
    uint64_t r15, r14, r13, r12, r11, r10, r9, r8, fp, rdi, rsi, rdx, rcx, rbx, rax;
    uint64_t vector, error;
    uint64_t pc, cs, flags, sp, ss;
} __attribute__((aligned(16)));

/* FXSAVE's area. AVX is switched off, so this is all there is. */
struct fpu_state {
    uint16_t control;
    uint8_t x87_status[22];
    uint32_t sse_control;
    uint8_t registers[484];
} __attribute__((aligned(16)));

#define USER_DATA_SELECTOR 0x1b
#define USER_CODE_SELECTOR 0x23
#define FLAG_INTERRUPTS    0x200

static inline void frame_init(struct frame *frame, uint64_t pc, uint64_t sp)
{
    *frame = (struct frame){
        .pc = pc,
        .cs = USER_CODE_SELECTOR,
        .flags = FLAG_INTERRUPTS | 2,
        .sp = sp - 8, /* as after a call, so that the entry can be a C function */
        .ss = USER_DATA_SELECTOR,
    };
}

static inline uint64_t frame_ssr_code(const struct frame *frame)
{
    return frame->rax;
}

static inline uint64_t frame_ssr_block(const struct frame *frame)
{
    return frame->rdi;
}

static inline void frame_set_results(struct frame *frame, uint64_t ra, uint64_t rq, uint64_t rh)
{
    frame->rax = ra;
    frame->rdx = rq;
    frame->rsi = rh;
}

#define PTE_PRESENT    0x001UL
#define PTE_WRITE      0x002UL
#define PTE_USER       0x004UL
#define PTE_UNCACHED   0x018UL
#define PTE_USED       0x060UL /* accessed and dirty, set so that the CPU need not */
#define PTE_LARGE      0x080UL
#define PTE_GLOBAL     0x100UL
#define PTE_NO_EXECUTE (1UL << 63)
#define PTE_ADDRESS    0x000ffffffffff000UL

static inline uint64_t pte_for_table(uint64_t table)
{
    return table | PTE_PRESENT | PTE_WRITE | PTE_USER;
}

static inline uint64_t pte_for_page(uint64_t page, unsigned access, bool large)
{
    uint64_t entry = page | PTE_PRESENT | PTE_USED;

    entry |= access & PAGE_WRITE ? PTE_WRITE : 0;
    entry |= access & PAGE_EXECUTE ? 0 : PTE_NO_EXECUTE;
    entry |= access & PAGE_USER ? PTE_USER : PTE_GLOBAL;
    entry |= access & PAGE_DEVICE ? PTE_UNCACHED : 0;
    return entry | (large ? PTE_LARGE : 0);
}

static inline bool pte_is_present(uint64_t entry)
{
    return entry & PTE_PRESENT;
}

/* For a present entry above the lowest level. */
static inline bool pte_is_table(uint64_t entry)
{
    return !(entry & PTE_LARGE);
}

static inline unsigned pte_access(uint64_t entry)
{
    return (entry & PTE_WRITE ? PAGE_WRITE : 0) | (entry & PTE_NO_EXECUTE ? 0 : PAGE_EXECUTE) |
           (entry & PTE_USER ? PAGE_USER : 0);
}

static inline uint64_t arch_ticks(void)
{
    return __builtin_ia32_rdtsc();
}
