/* The device $RTC. It holds one line: the time of its opening in UTC, as 1979-10-31 23:59:59. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/devices.h"

#define DAY (24 * 3600UL)

struct reading {
    struct channel channel;
    char line[40];
    size_t position;
};

static unsigned days_in(uint64_t year, unsigned month)
{
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

    return days[month] + (month == 1 && is_leap);
}

static void show_time(char *line, size_t size, uint64_t seconds)
{
    uint64_t day = seconds / DAY;
    uint64_t year = 1970;
    unsigned month = 0;

    while (day >= days_in(year, month)) {
        day -= days_in(year, month);
        month = (month + 1) % 12;
        year += month == 0;
    }
    snprintf(line, size, "%lu-%02u-%02lu %02lu:%02lu:%02lu\n", year, month + 1, day + 1,
             seconds % DAY / 3600, seconds / 60 % 60, seconds % 60);
}

static enum status rtc_read(struct channel *channel, void *data, size_t size, size_t *done)
{
    struct reading *reading = OWNER_OF(channel, struct reading, channel);

    *done = MIN(size, strlen(reading->line) - reading->position);
    memcpy(data, reading->line + reading->position, *done);
    reading->position += *done;
    return OK;
}

static void rtc_clear(struct channel *channel)
{
    free(OWNER_OF(channel, struct reading, channel));
}

static enum status rtc_open(const struct device_request *request, struct channel **opened)
{
    static const struct channel_ops ops = {.read = rtc_read, .clear = rtc_clear};

    if (request->suffix[0])
        return ERR_NO_DEVICE;

    struct reading *reading = calloc(1, sizeof *reading);

    if (!reading)
        return ERR_NO_MEMORY;
    reading->channel.ops = &ops;
    show_time(reading->line, sizeof reading->line, time_of_day() / 1000);
    *opened = &reading->channel;
    return OK;
}

struct device_driver rtc_driver = {.name = "$RTC", .open = rtc_open};
