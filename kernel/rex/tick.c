/* INFO, and the 10 Hz task. Time slices have a timer of their own, and need no tick. */
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/task.h"

#define TENTH          (100 * MILLISECOND)
#define TENTHS_AN_HOUR 36000
#define HOURS_TO_1973  26304

/* The slice serves the tasks that start before the settings are read. */
struct info rex_info = {.time_slice = 20};

static void keep_time(void)
{
    uint64_t tenths = time_of_day() / 100;

    rex_info.hours = MAX(tenths / TENTHS_AN_HOUR, HOURS_TO_1973) - HOURS_TO_1973;
    rex_info.tenths = tenths % TENTHS_AN_HOUR;
}

static void count_pauses(uint64_t tenths)
{
    for (struct pcb *port = rex_info.ports; port < rex_info.ports + rex_info.port_count; port++) {
        if (port->pause > 0) {
            port->pause -= MIN(port->pause, tenths);
            if (port->pause == 0)
                event_raise(&port->changed);
        }
    }
}

static void tick(void *unused)
{
    (void)unused;
    for (uint64_t last = clock_now() / TENTH;;) {
        keep_time();
        task_sleep(TENTH - clock_now() % TENTH);
        task_age_queue();

        uint64_t now = clock_now() / TENTH;

        count_pauses(now - last);
        last = now;
    }
}

enum status tick_start(void)
{
    return task_start("10 Hz", PRIORITY_REORDER, tick, NULL);
}
