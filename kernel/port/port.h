/* Ports: the places where programs run. Each has a port control block and one task.
 *
 * Port 0 is the console. A phantom port has no terminal, and keeps one resident program running. */
#pragma once

#include "kernel/iocs/accounts.h"
#include "kernel/port/ccb.h"
#include "lib/ssr/calls.h"

#define LINE_BUFFER_SIZE 320

struct pcb {
    unsigned number;
    struct ccb *ccb;               /* CCB; NULL on a phantom port */
    struct run *run;               /* PCT: the innermost run */
    struct channel *dft[CHANNELS]; /* DFT */
    struct event channel_changed;
    struct account account; /* ACT; has no name while nobody is logged on */
    uint64_t log_on_time;   /* TON */
    bool logging_off;       /* every run on the port is to end */

    char line[LINE_BUFFER_SIZE]; /* FBA to LBA: the line being typed, or a phantom's being logged */
    size_t line_length;          /* IBP */
    bool after_return;           /* so that CR LF counts once */

    uint64_t info[SSR_INFO_WORDS]; /* control information, on its way from run to run */
    size_t info_words;
    bool has_info;

    const char *resident; /* a phantom port's program */
    bool has_served;      /* it has reached its first wait */
    bool has_ended;
    struct event resident_changed;
};

/* port.c */
enum status console_port_start(void);

/* Starts a program on a phantom port of its own, and again whenever it ends. */
enum status resident_start(const char *program, struct pcb **port);

/* Waits until the program first serves, or ends without having served. */
bool resident_await(struct pcb *port);
void resident_is_serving(struct pcb *port);

/* terminal.c */

/* STO. Waits while output is running. */
void port_write(struct pcb *port, const char *text, size_t length);
void port_print(struct pcb *port, const char *format, ...) PRINTF_LIKE(2);

/* STI: lets the user type a line into port->line. ERR_ESCAPE after ESC or CTRL-C. */
enum status port_read_line(struct pcb *port, bool hidden);

void port_await_escape(struct pcb *port);
