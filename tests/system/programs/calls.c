/* Checks the SSRs from user mode. `CALLS NAME` runs one check, and prints "passed" if it holds. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "lib/ssr/system.h"
#include "user/libc/rexos.h"

#define KERNEL_CODE 0xffffffff80000000UL

static struct ssr_result result;

/* Makes the call by hand, and says whether FA was entered with all else as it was. */
static bool enters_fa(struct ssr_time *block, uint64_t *ra, uint64_t *rq, uint64_t *behind)
{
    uint64_t kept = 0x1234;
    uint64_t entered;

#ifdef __aarch64__
    __asm__ volatile(
        "adr x9, 2f; str x9, [%[block]]; mov x0, %[block]; mov x8, %[code]; svc #0\n"
        "1: mov %[entered], #0; b 3f\n"
        "2: mov %[entered], #1\n"
        "3: mov %[ra], x0; mov %[rq], x1; adr %[behind], 1b"
        : [entered] "=&r"(entered), [ra] "=&r"(*ra), [rq] "=&r"(*rq), [behind] "=&r"(*behind),
          "+r"(kept)
        : [block] "r"(block), [code] "i"(SSR_time)
        : "x0", "x1", "x2", "x3", "x8", "x9", "memory");
#else
    __asm__ volatile("movq $2f, (%%rdi); mov %[code], %%eax; syscall\n"
                     "1: mov $0, %[entered]; jmp 3f\n"
                     "2: mov $1, %[entered]\n"
                     "3: mov $1b, %[behind]"
                     : [entered] "=&r"(entered), "=&a"(*ra), "=&d"(*rq), [behind] "=&r"(*behind),
                       "+b"(kept)
                     : "D"(block), [code] "i"(SSR_time)
                     : "rcx", "rsi", "r8", "r11", "memory");
#endif
    ASSERT(kept == 0x1234);
    return entered;
}

static void check_convention(void)
{
    struct ssr_time block = {.t = 2};
    uint64_t ra;
    uint64_t rq;
    uint64_t behind;

    ASSERT(!enters_fa(&block, &ra, &rq, &behind));
    ASSERT(ra / 100000 - time(NULL) + 1 <= 1);
    block.t = 99;
    ASSERT(enters_fa(&block, &ra, &rq, &behind));
    ASSERT(ra == behind * 256 + ERR_PARAMETER && rq == (uintptr_t)&block.t && block.t == 99);
}

static void check_areas(void)
{
    static const uint64_t constant[8];
    uint64_t words[8] = {0};

    ASSERT(ssr_call(SSR_time, (char *)words + 4, NULL) == ERR_BLOCK_ALIGN);
    ASSERT(SSR(store_info, NULL, .area = (uintptr_t)words + 4, .words = 1) == ERR_AREA_ALIGN);
    ASSERT(SSR(store_info, NULL, .area = 8, .words = 1) == ERR_AREA);
    ASSERT(SSR(store_info, NULL, .area = (uintptr_t)words, .words = 128) == ERR_PARAMETER);
    ASSERT(SSR(port_write, NULL, .area = KERNEL_CODE, .length = 8) == ERR_AREA);
    ASSERT(SSR(port_write, NULL, .area = (uintptr_t)words, .length = UINT64_MAX) == ERR_AREA);
    ASSERT(SSR(system_info, NULL, AREA_OF(constant)) == ERR_AREA);
    ASSERT(SSR(spool_create, NULL, .queue = KERNEL_CODE) == ERR_AREA);
    ASSERT(SSR(read, NULL, .channel = UINT64_MAX) == ERR_NOT_OPEN);
}

static void check_pages(void)
{
    volatile char *page = (char *)SSR_PAGE_WINDOW + 100 * SSR_PAGE_SIZE;

    ASSERT(SSR(take_pages, NULL, .first = 100, .count = 2) == OK);
    ASSERT(page[2 * SSR_PAGE_SIZE - 1] == 0);
    *page = 1;
    ASSERT(SSR(take_pages, &result, .first = 99, .count = 2) == ERR_PAGE_HELD);
    ASSERT(result.rq == (uintptr_t)page);
    ASSERT(SSR(take_pages, NULL, .first = 1UL << 40, .count = 2) == ERR_ADDRESS_SPACE);
    ASSERT(SSR(free_pages, &result, .first = 100, .count = 3) == ERR_PAGE_NOT_HELD);
    ASSERT(result.rq == (uintptr_t)page + 2 * SSR_PAGE_SIZE);
    ASSERT(SSR(take_pages, NULL, .first = 100, .count = 1) == OK && *page == 0);
}

static void check_info(void)
{
    uint64_t given[3] = {1, 2, 3};
    uint64_t taken[3] = {0};

    ASSERT(SSR(read_info, NULL, .area = (uintptr_t)taken, .words = 3) == ERR_NO_INFO);
    ASSERT(SSR(store_info, NULL, .area = (uintptr_t)given, .words = 3) == OK);
    ASSERT(SSR(store_info, NULL, .area = (uintptr_t)given, .words = 1) == ERR_INFO_UNREAD);
    ASSERT(SSR(read_info, &result, .area = (uintptr_t)taken, .words = 2) == ERR_AREA_SMALL);
    ASSERT(result.rq == 3);
    ASSERT(SSR(read_info, &result, .area = (uintptr_t)taken, .words = 3) == OK && result.ra == 3);
    ASSERT(memcmp(given, taken, sizeof given) == 0);
    ASSERT(SSR(read_info, NULL, .area = (uintptr_t)taken, .words = 3) == ERR_NO_INFO);
}

static enum status start_self(const char *role, uint64_t k, uint64_t s)
{
    uint64_t info[2] = {0};
    uint64_t name = 0;

    memcpy(&name, "CALLS", 5);
    snprintf((char *)info, sizeof info, "CALLS %s", role);
    return SSR(start_run, &result, .k = k, .on = name, .s = s, .area = (uintptr_t)info, .words = 2);
}

/* Ends with a spool open and memory taken. */
static void be_untidy(void)
{
    SSR(spool_create, NULL, .queue = (uintptr_t) "lp");
    SSR(take_pages, NULL, .first = 100, .count = 50);
    exit(42);
}

static void be_replaced(void)
{
    start_self("untidy", 3, 2);
    exit(1);
}

static uint64_t free_memory(void)
{
    struct system_info info = {0};

    SSR(system_info, NULL, AREA_OF(info));
    return info.free_memory;
}

static void check_runs(void)
{
    ASSERT(start_self("untidy", 2, 3) == ERR_CHILD_FAILED && result.rq == 42);

    uint64_t before = free_memory();

    for (int i = 0; i < 20; i++)
        ASSERT(start_self("replaced", 2, 2) == ERR_CHILD_FAILED && result.rq == 42);
    ASSERT(free_memory() + 64 * KIB > before);
    ASSERT(start_self("untidy", 1, 2) == ERR_PARAMETER);
    ASSERT(run_processor("NOWHERE", "") == ERR_NO_PROGRAM);
    ASSERT(run_processor("FOREIGN", "") == ERR_BAD_PROGRAM);
    ASSERT(run_processor("MISBEHAVE", "MISBEHAVE null") == ERR_CHILD_KILLED);
}

static void check_library(void)
{
    volatile double half = 0.5;
    char *text = malloc(MIB);

    snprintf(text, MIB, "%.4f", sin(half));
    ASSERT(strcmp(text, "0.4794") == 0);
    free(text);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } checks[] = {
        {"convention", check_convention},
        {"areas", check_areas},
        {"pages", check_pages},
        {"info", check_info},
        {"runs", check_runs},
        {"library", check_library},
        {"untidy", be_untidy},
        {"replaced", be_replaced},
    };

    for (size_t i = 0; argc > 1 && i < COUNT_OF(checks); i++) {
        if (strcmp(argv[1], checks[i].name) == 0) {
            checks[i].run();
            puts("passed");
        }
    }
    return 0;
}
