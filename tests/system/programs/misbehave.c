/* Does what no program may, as its argument says. Started with none, as a service is, it waits
 * until a connection comes and then faults. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/libc/rexos.h"

#define KERNEL_CODE 0xffffffff80000000UL
#define ALL_RAM     0xffff800000100000UL

int main(int argc, char **argv);

static void write_null(void)
{
    char *volatile nowhere = NULL;

    *(volatile char *)nowhere = 1; // NOLINT(clang-analyzer-core.NullDereference): that is the test
}

static void read_kernel(void)
{
    putchar(*(volatile char *)KERNEL_CODE);
}

static void read_ram(void)
{
    putchar(*(volatile char *)ALL_RAM);
}

static void write_code(void)
{
    *(volatile char *)main = 0;
}

static void run_data(void)
{
    static uint32_t code[4] = {0xd65f03c0};

    ((void (*)(void))code)();
}

static void run_stack(void)
{
    volatile uint32_t code[4] = {0xd65f03c0};

    ((void (*)(void))code)();
}

static void overflow_stack(void)
{
    for (volatile char *at = __builtin_frame_address(0);; at -= 1024)
        (void)*at;
}

static void stop_interrupts(void)
{
#ifdef __aarch64__
    __asm__ volatile("msr daifset, #2");
#else
    __asm__ volatile("cli");
#endif
}

static void call_nothing(void)
{
    uint64_t block[2];

    ssr_call(99 * 256, block, NULL);
}

static void spin(void)
{
    puts("spinning");
    for (;;)
        __asm__ volatile("");
}

static void fault_when_called(void)
{
    struct ssr_result result;

    SSR(listen, &result, .port = 9100);

    struct channel_wait wait = {result.ra, READY_READ, 0};

    SSR(wait, NULL, .area = (uintptr_t)&wait, .count = 1, .milliseconds = WAIT_FOREVER);
    write_null();
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*carry_out)(void);
    } deeds[] = {
        {"null", write_null},
        {"kernel", read_kernel},
        {"ram", read_ram},
        {"code", write_code},
        {"data", run_data},
        {"stack", run_stack},
        {"overflow", overflow_stack},
        {"privileged", stop_interrupts},
        {"ssr", call_nothing},
        {"spin", spin},
    };

    if (argc < 2)
        fault_when_called();
    for (size_t i = 0; i < COUNT_OF(deeds); i++) {
        if (strcmp(argv[1], deeds[i].name) == 0)
            deeds[i].carry_out();
    }
    puts("got away with it");
    return 0;
}
