/* A kernel with one more step of start-up, which breaks in the way that the machine's name says. */
#include <string.h>

#include "kernel/rex/clock.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "tests/system/kernels/hooks.h"

static uint32_t data[4];

__attribute__((noinline)) static void overflow_stack(const volatile char *outer)
{
    volatile char filler[256] = {*outer};

    if (data[0] == 0)
        overflow_stack(filler);
    filler[1] = 1;
}

/* On AArch64, reading where nothing answers is such an error. A PC waits for the test's NMI. */
static void await_machine_error(void)
{
    volatile uint32_t *nothing = map_registers(1UL << 38 | 1UL << 37, sizeof *nothing);

    report("WAITING %x", *nothing);
    task_sleep(1000 * SECOND);
}

__attribute__((noinline)) static enum status go_wrong(void)
{
    const char *way = system_config()->name;

    if (strcmp(way, "write-code") == 0)
        *(volatile char *)go_wrong = 0;
    if (strcmp(way, "run-data") == 0)
        ((void (*)(void))data)();
    if (strcmp(way, "overflow") == 0)
        overflow_stack(way);
    if (strcmp(way, "silent-memory") == 0)
        await_machine_error();
    ASSERT(data[0] == 1);
    return data[1]++;
}

enum status before_subsystems(void)
{
    return go_wrong();
}
