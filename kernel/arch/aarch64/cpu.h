/* The types and inline functions of arch.h for AArch64. Included from there only. */
#pragma once

#define ARCH_NAME        "AArch64"
#define ARCH_ELF_MACHINE 183
#define ARCH_BREAKPOINT  ((uint32_t)0xd4200000) /* BRK */

/* As entry.S stores it. */
struct frame {
    uint64_t x[29];
    uint64_t fp, lr, sp, pc, status;
} __attribute__((aligned(16)));

struct fpu_state {
    uint64_t vectors[64];
    uint64_t control, status, thread;
} __attribute__((aligned(16)));

#define SYSTEM_READ(name)                                                                          \
    __extension__({                                                                                \
        uint64_t value_read;                                                                       \
        __asm__ volatile("mrs %0, " #name : "=r"(value_read) : : "memory");                        \
        value_read;                                                                                \
    })

#define SYSTEM_WRITE(name, value)                                                                  \
    __asm__ volatile("msr " #name ", %0; isb" : : "r"((uint64_t)(value)) : "memory")

/* A status of 0 is EL0 with no exception masked. */
static inline void frame_init(struct frame *frame, uint64_t pc, uint64_t sp)
{
    *frame = (struct frame){.pc = pc, .sp = sp};
}

static inline uint64_t frame_ssr_code(const struct frame *frame)
{
    return frame->x[8];
}

static inline uint64_t frame_ssr_block(const struct frame *frame)
{
    return frame->x[0];
}

static inline void frame_set_results(struct frame *frame, uint64_t ra, uint64_t rq, uint64_t rh)
{
    frame->x[0] = ra;
    frame->x[1] = rq;
    frame->x[2] = rh;
}

/* The boot stage sets MAIR_EL1 so that index 0 is cached memory and index 1 a device. */
#define PTE_PRESENT        0x001UL
#define PTE_TABLE_OR_PAGE  0x002UL
#define PTE_DEVICE         0x004UL
#define PTE_USER           0x040UL
#define PTE_READ_ONLY      0x080UL
#define PTE_SHARED         0x300UL
#define PTE_ACCESSED       0x400UL
#define PTE_NOT_GLOBAL     0x800UL
#define PTE_KERNEL_NO_CODE (1UL << 53)
#define PTE_USER_NO_CODE   (1UL << 54)
#define PTE_NO_CODE        (PTE_KERNEL_NO_CODE | PTE_USER_NO_CODE)
#define PTE_ADDRESS        0x0000fffffffff000UL

static inline uint64_t pte_for_table(uint64_t table)
{
    return table | PTE_PRESENT | PTE_TABLE_OR_PAGE;
}

static inline uint64_t pte_for_page(uint64_t page, unsigned access, bool large)
{
    uint64_t entry = page | PTE_PRESENT | PTE_SHARED | PTE_ACCESSED | PTE_NO_CODE;

    entry |= access & PAGE_WRITE ? 0 : PTE_READ_ONLY;
    entry |= access & PAGE_USER ? PTE_USER | PTE_NOT_GLOBAL : 0;
    entry |= access & PAGE_DEVICE ? PTE_DEVICE : 0;
    if (access & PAGE_EXECUTE)
        entry &= ~(access & PAGE_USER ? PTE_USER_NO_CODE : PTE_KERNEL_NO_CODE);
    return entry | (large ? 0 : PTE_TABLE_OR_PAGE);
}

static inline bool pte_is_present(uint64_t entry)
{
    return entry & PTE_PRESENT;
}

/* For a present entry above the lowest level. */
static inline bool pte_is_table(uint64_t entry)
{
    return entry & PTE_TABLE_OR_PAGE;
}

static inline unsigned pte_access(uint64_t entry)
{
    return (entry & PTE_READ_ONLY ? 0 : PAGE_WRITE) | (~entry & PTE_NO_CODE ? PAGE_EXECUTE : 0) |
           (entry & PTE_USER ? PAGE_USER : 0);
}

static inline uint64_t arch_ticks(void)
{
    __asm__ volatile("isb");
    return SYSTEM_READ(cntvct_el0);
}

/* Writes a range back from the data caches to memory, and empties the instruction cache. */
static inline void caches_write_back(const void *memory, size_t length)
{
    uint64_t line = 4UL << (SYSTEM_READ(ctr_el0) >> 16 & 15);

    for (uint64_t at = round_down((uint64_t)memory, line); at < (uint64_t)memory + length;
         at += line)
        __asm__ volatile("dc cvac, %0" : : "r"(at) : "memory");
    __asm__ volatile("dsb sy; ic iallu; dsb sy; isb" : : : "memory");
}
