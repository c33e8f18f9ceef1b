/* The list of serial lines, and the log on the first of them. */
#include "kernel/port/console.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"

#define LINES_MAX 64

static struct line *lines[LINES_MAX];
static size_t line_count;
static struct ccb console = {.line_name = "serial:0"};
static bool polling;
static unsigned long lines_lost;

void line_add(struct line *line)
{
    if (line_count == LINES_MAX)
        return;
    lines[line_count++] = line;
    if (line_count == 1)
        ccb_connect(&console, line);
}

struct line *line_get(size_t number)
{
    return number < line_count ? lines[number] : NULL;
}

struct ccb *console_ccb(void)
{
    return &console;
}

void console_poll_from_now(void)
{
    polling = true;
    ccb_drain_by_polling(&console);
}

/* A line of the log gets a line of its own, and a half-typed command reappears below it. */
static void put_line(const char *text)
{
    char broken_off[sizeof console.last_line];
    size_t column = polling ? 0 : console.column;

    memcpy(broken_off, console.last_line, column);
    if (console.column > 0)
        ccb_put(&console, "\n", 1);
    ccb_put(&console, text, strlen(text));
    ccb_put(&console, "\n", 1);
    ccb_put(&console, broken_off, column);
    if (polling)
        ccb_drain_by_polling(&console);
}

/* Never waits, so that a slow console cannot hold up a job. Lines that find no room are counted. */
void report(const char *format, ...)
{
    char text[256];
    va_list arguments;

    if (ccb_room(&console) < 4 * sizeof text) {
        lines_lost++;
        return;
    }
    if (lines_lost > 0) {
        snprintf(text, sizeof text, "(%lu lines of the log were lost)", lines_lost);
        put_line(text);
        lines_lost = 0;
    }
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_copy_printable(text, sizeof text, text, strlen(text));
    put_line(text);
}
