/* A port's text: output, keys, the typing of a line, and the break keys. */
#include <stdio.h>
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/interrupt.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/task.h"

#define KEY_NONE   0 /* a function key that means nothing here */
#define WRITE_STEP 256

/* A terminal at 9600 baud takes a second for this much. The rest of the ring is for the log and
 * the echo, which cannot wait. */
#define OUTPUT_AHEAD 1024

/* A network terminal must not hold its port for ever with nobody logged on. */
#define LOG_ON_PATIENCE (60 * SECOND)

void port_set_flag(struct pcb *port, unsigned flag, bool on)
{
    bool were_on = interrupts_off();

    port->flags = on ? port->flags | flag : port->flags & ~flag;
    interrupts_restore(were_on);
}

uint64_t port_poll_break(struct pcb *port)
{
    uint64_t look_again = FOREVER;
    bool listens = port->ccb && port->ccb->may_hold_break && !(port->flags & FLAG_BREAK);
    int key = listens ? ccb_take_break(port->ccb, &look_again) : 0;

    if (key) {
        ccb_abort_output(port->ccb);
        port->break_key = key == KEY_ESCAPE ? BREAK_ESCAPE : BREAK_CONTROL_C;
        port_set_flag(port, FLAG_BREAK, true);
    }
    return look_again;
}

/* Whether the port's task has been woken before the deadline. */
static bool sleep_until(struct pcb *port, uint64_t deadline)
{
    uint64_t give_up = FOREVER;

    if (port->kind == PORT_NETWORK && !port->account.name[0])
        give_up = port->log_on_time + LOG_ON_PATIENCE;
    port_set_flag(port, FLAG_QUEUED, false);

    bool is_woken = event_wait(&port->changed, MIN(deadline, give_up));

    if (give_up != FOREVER && clock_now() >= give_up)
        port_log_off(port);
    return is_woken;
}

enum status port_wait(struct pcb *port, uint64_t deadline)
{
    uint64_t look_again = port_poll_break(port);

    if (port->flags & (FLAG_BREAK | FLAG_LOG_OFF))
        return ERR_ESCAPE;
    partition_lend(port, true);

    bool is_woken = sleep_until(port, MIN(deadline, look_again));

    TRY(partition_claim(port));
    return is_woken || look_again < deadline ? OK : ERR_NO_ANSWER;
}

static void log_text(struct pcb *port, const char *text, size_t length)
{
    struct typed_line *line = &port->editor.line;

    for (size_t i = 0; i < length; i++) {
        if (text[i] != '\n')
            line->text[line->length++] = text[i];
        if (text[i] == '\n' || line->length == sizeof line->text) {
            report("%.*s", (int)line->length, line->text);
            line->length = 0;
        }
    }
}

static void put_text(void *terminal, const char *text, size_t length)
{
    struct pcb *port = terminal;

    if (port->ccb)
        ccb_put(port->ccb, text, length);
    else
        log_text(port, text, length);
}

enum status port_write(struct pcb *port, const char *text, size_t length)
{
    for (size_t at = 0; at < length; at += WRITE_STEP) {
        while (port->ccb && CCB_OUTPUT_SIZE - ccb_room(port->ccb) > OUTPUT_AHEAD) /* WONA */
            TRY(port_wait(port, FOREVER));
        put_text(port, text + at, MIN(length - at, WRITE_STEP));
    }
    return OK;
}

void port_print(struct pcb *port, const char *format, ...)
{
    char text[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put_text(port, text, strlen(text));
}

/* The next input byte, which stays in the ring. -1 at the deadline, or for a log-off. */
static int await_byte(struct pcb *port, uint64_t deadline)
{
    while (ccb_peek(port->ccb, 0) < 0 && !(port->flags & FLAG_LOG_OFF)) {
        if (!sleep_until(port, deadline))
            break;
    }
    return port->flags & FLAG_LOG_OFF ? -1 : ccb_peek(port->ccb, 0);
}

static int take_byte(struct pcb *port, uint64_t deadline)
{
    int byte = await_byte(port, deadline);

    if (byte >= 0)
        ccb_skip(port->ccb, 1);
    return byte;
}

/* A VT100's cursor key ends in a letter, and an editing key is a number and '~'. */
static int key_of_sequence(int first, int last)
{
    static const uint8_t letters[] = {KEY_UP, KEY_DOWN, KEY_RIGHT, KEY_LEFT,
                                      0,      KEY_END,  0,         KEY_HOME};
    static const uint8_t numbers[] = {0, KEY_HOME, 0, KEY_DELETE, KEY_END, 0, 0, KEY_HOME, KEY_END};

    if (last >= 'A' && last <= 'H')
        return letters[last - 'A'];
    return last == '~' && first >= '0' && first <= '8' ? numbers[first - '0'] : KEY_NONE;
}

static int key_after_escape(struct pcb *port)
{
    int byte = await_byte(port, clock_now() + SEQUENCE_TIME);
    int parameter = 0;

    if (byte != '[' && byte != 'O')
        return KEY_ESCAPE;
    ccb_skip(port->ccb, 1);
    while ((byte = take_byte(port, clock_now() + SEQUENCE_TIME)) >= ' ' && byte < '@')
        parameter = parameter ? -1 : byte;
    return key_of_sequence(parameter, byte);
}

/* -1 for a log-off. */
static int next_key(struct pcb *port)
{
    int byte = take_byte(port, FOREVER);

    if (byte == '\n' && port->after_return)
        byte = take_byte(port, FOREVER);
    port->after_return = byte == '\r';
    if (byte == KEY_ESCAPE)
        return key_after_escape(port);
    return byte == '\n' ? '\r' : byte;
}

/* Keys are handled above every program's priority, and with no need of the port's own programs.
 * So the echo is prompt however busy the machine is. */
static unsigned begin_input(struct pcb *port, bool echo)
{
    partition_lend(port, true);
    port_set_flag(port, FLAG_INPUT, true);
    port_set_flag(port, FLAG_ECHO, echo);
    return task_set_priority(PRIORITY_CHARACTERS);
}

static enum status end_input(struct pcb *port, unsigned priority, enum status status)
{
    task_set_priority(priority);
    port_set_flag(port, FLAG_INPUT, false);
    port_set_flag(port, FLAG_ECHO, true);
    TRY(partition_claim(port));
    return status;
}

enum status port_read_key(struct pcb *port, uint8_t *key)
{
    unsigned priority = begin_input(port, false);
    int got = next_key(port);

    *key = (uint8_t)got;
    return end_input(port, priority, got < 0 ? ERR_ESCAPE : OK);
}

enum status port_read_line(struct pcb *port, bool hidden)
{
    struct editor *editor = &port->editor;
    unsigned priority = begin_input(port, !hidden);
    int key;

    editor->show = put_text;
    editor->terminal = port;
    editor_begin(editor, hidden);
    while ((key = next_key(port)) >= 0 && key != '\r' && key != KEY_ESCAPE && key != CONTROL('C'))
        editor_key(editor, (uint8_t)key);
    editor_key(editor, KEY_END);
    if (key == '\r')
        editor_finish(editor);
    port_print(port, key == '\r' ? "\n" : "\\\n");
    return end_input(port, priority, key == '\r' ? OK : ERR_ESCAPE);
}
