/* A port's text: output, and the typing of a line. */
#include <stdio.h>
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"

#define CONTROL(letter) ((letter) - '@')
#define ESC             0x1b
#define DELETE          0x7f
#define KEY_OTHER       0x100 /* a cursor or function key */

/* The bytes of one key come together. Anything later is a key of its own. */
#define SEQUENCE_TIME (30 * MILLISECOND)
#define WRITE_STEP    256

static void log_text(struct pcb *port, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] != '\n')
            port->line[port->line_length++] = text[i];
        if (text[i] == '\n' || port->line_length == sizeof port->line) {
            report("%.*s", (int)port->line_length, port->line);
            port->line_length = 0;
        }
    }
}

void port_write(struct pcb *port, const char *text, size_t length)
{
    struct ccb *ccb = port->ccb;

    if (!ccb) {
        log_text(port, text, length);
        return;
    }
    for (size_t at = 0; at < length; at += WRITE_STEP) {
        /* Half of the ring is left to the log, which cannot wait. */
        while (ccb_room(ccb) < CCB_OUTPUT_SIZE / 2)
            event_wait(&ccb->changed, clock_now() + 100 * MILLISECOND);
        ccb_put(ccb, text + at, MIN(length - at, WRITE_STEP));
    }
}

void port_print(struct pcb *port, const char *format, ...)
{
    char text[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    port_write(port, text, strlen(text));
}

/* Tells the ESC key from the start of a cursor key's sequence, which ends in a letter or '~'. */
static int key_after_escape(struct ccb *ccb)
{
    int byte = ccb_get(ccb, clock_now() + SEQUENCE_TIME);

    if (byte != '[' && byte != 'O') {
        if (byte >= 0)
            ccb_unget(ccb);
        return ESC;
    }
    do
        byte = ccb_get(ccb, clock_now() + SEQUENCE_TIME);
    while (byte >= ' ' && byte < '@');
    return KEY_OTHER;
}

static int next_key(struct pcb *port)
{
    int byte = ccb_get(port->ccb, FOREVER);

    if (byte == '\n' && port->after_return)
        byte = ccb_get(port->ccb, FOREVER);
    port->after_return = byte == '\r';
    return byte == ESC ? key_after_escape(port->ccb) : byte;
}

void port_await_escape(struct pcb *port)
{
    while (next_key(port) != ESC)
        continue;
}

static void erase_character(struct pcb *port, bool hidden)
{
    if (port->line_length > 0 && !hidden)
        port_print(port, "\b \b");
    while (port->line_length > 0 && (port->line[--port->line_length] & 0xc0) == 0x80)
        continue;
}

static void edit_line(struct pcb *port, int key, bool hidden)
{
    if (key == '\b' || key == DELETE) {
        erase_character(port, hidden);
    } else if (key == CONTROL('U') || key == CONTROL('X')) {
        while (port->line_length > 0)
            erase_character(port, hidden);
    } else if (key >= ' ' && key != KEY_OTHER && port->line_length < sizeof port->line) {
        port->line[port->line_length++] = (char)key;
        port_write(port, &port->line[port->line_length - 1], !hidden);
    }
}

enum status port_read_line(struct pcb *port, bool hidden)
{
    port->line_length = 0;
    for (;;) {
        int key = next_key(port);

        if (key == '\r' || key == '\n') {
            port_print(port, "\n");
            return OK;
        }
        if (key == ESC || key == CONTROL('C')) {
            port_print(port, "\\\n");
            return ERR_ESCAPE;
        }
        edit_line(port, key, hidden);
    }
}
