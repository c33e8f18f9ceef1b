/* SIR: the start-up of the system, in order, and its end. It never waits for a person. */
#include "kernel/sir/sir.h"

#include "kernel/iocs/devices.h"
#include "kernel/iocs/units.h"
#include "kernel/port/console.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/info.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/panic.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/space.h"
#include "kernel/rex/task.h"
#include "kernel/sir/checks.h"
#include "kernel/sir/firmware.h"
#include "kernel/sir/steps.h"
#include "kernel/sir/subsystems.h"
#include "kernel/ssr/ssr.h"

/* The part that needs a task, because it waits for devices. */
static void start_system(void *argument)
{
    const struct handover *handover = argument;

    drivers_start();

    enum status status = system_unit_mount(handover->unit_id);

    if (status != OK) {
        report("CANNOT START: logical unit 0: %s",
               status == ERR_NO_UNIT ? "no driver reaches its disc" : status_text(status));
        return;
    }
    check_units();
    settings_read(handover);
    ssr_init();
    status = ports_build(&system_config()->rex);
    if (status == OK)
        status = tick_start();
    if (status != OK) {
        report("CANNOT START: %s", status_text(status));
        return;
    }
    devices_start();
    subsystems_start();
    task_set_priority(PRIORITY_USER); /* the rest must not hold up the first job */
    settings_save();
    discsubs_start();
    active_files_create();
    ports_start();

    bool is_ready = subsystems_await_ready();

    check_device_files(NULL); /* only now have the subsystems attached their drivers */
    report(is_ready ? "SYSTEM READY" : "NO JOBS CAN BE ACCEPTED");
}

void system_shut_down(bool restart)
{
    ports_log_off_others();
    subsystems_shut_down();
    interrupts_off();
    console_poll_from_now();
    report(restart ? "RESTARTING" : "SYSTEM HALTED. THE POWER MAY BE SWITCHED OFF");
    drivers_power_off(restart);
    arch_power_off(restart);
    arch_halt();
}

void kernel_main(const struct handover *handover)
{
    uint64_t ticks_per_second;

    arch_init(direct_map(handover->page_table));
    panic_init(handover);
    memory_init(handover);
    space_init(handover);
    firmware_init(handover);
    /* With no interrupt controller there is no console either, and so nobody to tell. */
    if (arch_interrupts_init(handover, &ticks_per_second) != OK)
        arch_halt();
    clock_init(ticks_per_second, handover->start_ticks, handover->time_of_day);
    random_init(handover);
    ASSERT(task_start("SIR", PRIORITY_CHARACTERS, start_system, (void *)handover) == OK);
    task_become_idle();
}
