/* DSSM's logs and its accounting records.
 *
 * A record is first kept in memory, so that noting one never waits and a normal start-up writes
 * nothing. A file that has grown to LOG_FILE_MOST becomes NAME.OLD, so no log can fill the card. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "kernel/iocs/accounts.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "lib/text.h"

#define LOG_FILE_MOST    (1 * MIB)
#define PENDING_MOST     (256 * KIB)
#define ACCOUNTING_BATCH (4 * KIB)
#define DAY              (24 * 3600UL)

struct log {
    char name[LU_NAME_SIZE]; /* empty while it is off */
    uint16_t type;
    char *pending;
    size_t length;
};

/* ESMC and ESMD. Numbers are little-endian, and blanks fill the texts. */
struct PACKED accounting_record {
    char id[4];
    uint64_t clock; /* time_of_day() */
    uint16_t identification_length;
    uint16_t basic_length;
    uint32_t format; /* the manual's reserved word: 0 is the first version */
    char name[8];
    char version[7];
    char date_and_time[14];
    uint8_t flag; /* 0 for START and STOP, 1 for RESUME and HOLD */
    char season;  /* always 'W': the clock is UTC */
    uint8_t reserved;
};

static struct log dssmlog = {.type = TYPE_TEXT};
static struct log serslog = {.name = "SYS.SERSLOG", .type = TYPE_TEXT};
static struct log accounting = {.name = "SYS.ACCOUNTING", .type = TYPE_CONTIGUOUS};
static struct lock writing;

/* Time -----------------------------------------------------------------------------------------*/

#define STAMP_SIZE 16

static unsigned days_of_year(unsigned year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 366 : 365;
}

/* yyyymmdd, the separator, and hhmmss. */
static const char *stamp(uint64_t time, const char *separator, char text[STAMP_SIZE])
{
    unsigned lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    unsigned second = time / 1000 % DAY;
    unsigned day = time / 1000 / DAY;
    unsigned year = 1970;
    unsigned month = 0;

    while (day >= days_of_year(year))
        day -= days_of_year(year++);
    lengths[1] += days_of_year(year) - 365;
    while (month + 1 < COUNT_OF(lengths) && day >= lengths[month])
        day -= lengths[month++];
    snprintf(text, STAMP_SIZE, "%04u%02u%02u%s%02u%02u%02u", year, month + 1, day + 1, separator,
             second / 3600, second / 60 % 60, second % 60);
    return text;
}

/* Noting ---------------------------------------------------------------------------------------*/

static void note(struct log *log, const void *record, size_t length)
{
    char *grown = log->length < PENDING_MOST ? realloc(log->pending, log->length + length) : NULL;

    if (!grown)
        return;
    memcpy(grown + log->length, record, length);
    log->pending = grown;
    log->length += length;
}

static void note_line(struct log *log, const char *text)
{
    char line[STAMP_SIZE + SDF_LINE_SIZE + 1];
    char now[STAMP_SIZE];

    snprintf(line, sizeof line, "%s %s\n", stamp(time_of_day(), " ", now), text);
    note(log, line, strlen(line));
}

void trace(const char *format, ...)
{
    char text[SDF_LINE_SIZE];
    va_list arguments;

    if (!dssmlog.name[0])
        return;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_copy_printable(text, sizeof text, text, strlen(text));
    note_line(&dssmlog, text);
}

void log_error(const char *format, ...)
{
    char text[SDF_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report("%% %s", text);
    trace("%s", text);
    note_line(&serslog, text);
}

static void fill(char *field, size_t size, const char *text)
{
    memset(field, ' ', size);
    memcpy(field, text, strnlen(text, size));
}

void account_for(const struct dssm_subsystem *s, const char *id, bool is_resume_or_hold)
{
    struct accounting_record record = {
        .clock = time_of_day(),
        .identification_length =
            offsetof(struct accounting_record, flag) - offsetof(struct accounting_record, name),
        .basic_length = sizeof record - offsetof(struct accounting_record, flag),
        .flag = is_resume_or_hold,
        .season = 'W',
    };
    char now[STAMP_SIZE];

    fill(record.id, sizeof record.id, id);
    fill(record.name, sizeof record.name, s->definition->name);
    fill(record.version, sizeof record.version, s->version);
    fill(record.date_and_time, sizeof record.date_and_time, stamp(record.clock, "", now));
    note(&accounting, &record, sizeof record);
}

/* Writing --------------------------------------------------------------------------------------*/

static enum status set_aside(const char *name)
{
    char old[LU_NAME_SIZE + 4];

    snprintf(old, sizeof old, "%s.OLD", name);
    lu_delete(system_unit(), old);
    return lu_rename(system_unit(), name, old);
}

/* A user's file of the log's name is set aside too, or that user could read and forge the log. */
static enum status append(const struct log *log)
{
    struct lu_build build = {.account = SYSTEM_ACCOUNT, .type = log->type | TYPE_PROTECT(077)};
    struct file_info info;
    struct lu_file *file;
    enum status status = lu_query(system_unit(), log->name, &info);

    if (status == OK && (info.size >= LOG_FILE_MOST || info.account != SYSTEM_ACCOUNT)) {
        TRY(set_aside(log->name));
        status = ERR_NO_FILE;
    }
    if (status == ERR_NO_FILE)
        return lu_store(system_unit(), log->name, &build, log->pending, log->length);
    TRY(status);
    TRY(lu_open(system_unit(), log->name, true, &file));
    status = lu_write(file, info.size, log->pending, log->length);
    lu_clear(file);
    return status;
}

static enum status write_out(struct log *log)
{
    if (log->length == 0)
        return OK;
    lock_take(&writing);

    struct log taken = *log;

    log->pending = NULL;
    log->length = 0;

    enum status status = taken.length > 0 && taken.name[0] ? append(&taken) : OK;

    lock_give(&writing);
    free(taken.pending);
    if (status != OK)
        report("%% ESM9050 '%s' CANNOT BE WRITTEN: %s", taken.name, status_text(status));
    return status;
}

void logs_write(bool all)
{
    write_out(&serslog);
    write_out(&dssmlog);
    if (all || accounting.length >= ACCOUNTING_BATCH)
        write_out(&accounting);
}

enum status trace_switch(bool on, const char *title)
{
    char now[STAMP_SIZE];

    if (on && !dssmlog.name[0])
        snprintf(dssmlog.name, sizeof dssmlog.name, "DSSMLOG.%s", stamp(time_of_day(), ".", now));
    if (on && title)
        trace("%s", title);
    trace("LOGGING IS %s", on ? "ON" : "OFF");

    enum status status = write_out(&dssmlog);

    if (!on || status != OK)
        dssmlog.name[0] = '\0';
    return status;
}
