/* Ports: the places where programs run. Each has a port control block and one task.
 *
 * Port 0 is the console. Phantom ports follow, which have no terminal and each keep one resident
 * program running. Then come the serial terminals and the network's. */
#pragma once

#include "kernel/iocs/accounts.h"
#include "kernel/port/ccb.h"
#include "kernel/port/editor.h"
#include "lib/config_rex.h"
#include "lib/ssr/calls.h"
#include "lib/ssr/system.h"

#define PORT_PRIORITY_MAX 8

enum break_key {
    BREAK_ESCAPE,
    BREAK_CONTROL_C,
};

struct pcb {
    unsigned number;
    enum port_kind kind;
    struct ccb *ccb;          /* CCB; NULL while the port has no terminal */
    struct task *task;        /* NULL while the port is not in use */
    struct event changed;     /* anything that the port's task may be waiting for */
    unsigned flags;           /* FLW; interrupt handlers change it too, so use port_set_flag() */
    enum break_key break_key; /* EKY, while FLAG_BREAK is set */
    unsigned priority;        /* SIN: the port's priority plus 1 */
    uint64_t pause;           /* PDC, in tenths of a second */

    struct account account; /* ACT; has no name while nobody is logged on */
    uint64_t log_on_time;   /* TON */
    uint64_t cpu_at_log_on; /* CTU and CTL are the task's time less this */
    uint32_t job_switches;

    struct run *run;               /* the innermost */
    struct channel *dft[CHANNELS]; /* DFT */
    struct partition *partition;   /* PCT; NULL while its programs are swapped out */
    struct active_file *active;    /* AHA */
    uint64_t pages;                /* SZE: of all its runs */
    uint64_t swaps;
    struct debugging *debugging; /* while FLAG_DSP is set */

    struct editor editor; /* the line buffer; a phantom port gathers its log lines there */
    bool after_return;    /* so that CR LF counts once */

    uint64_t info[SSR_INFO_WORDS]; /* control information, on its way from run to run */
    size_t info_words;
    bool has_info;

    const char *resident; /* a phantom port's program */
    bool has_served;      /* it has reached its first wait */
    bool has_ended;
    struct event resident_changed;
};

/* ports.c: the port control area */

/* Builds the PCBs and the partitions. Falls back on the console alone if the settings ask for
 * more than there is. */
enum status ports_build(const struct rex_config *config);

/* Starts time sharing: the tasks of the console and the serial terminals. */
void ports_start(void);

/* NULL if there is none. */
struct pcb *port_numbered(uint64_t number);

/* A port of this kind that is not in use, or NULL. */
struct pcb *port_find_free(enum port_kind kind);

/* Waits a short while for them to be gone. */
void ports_log_off_others(void);

/* session.c: what a port's task does */

enum status session_start(struct pcb *port);
enum place port_place(const struct pcb *port);
enum status port_log_on(struct pcb *port, const char *name, const char *password);
void port_log_off(struct pcb *port);
void port_set_priority(struct pcb *port, unsigned priority);
uint64_t port_cpu_time(const struct pcb *port);

/* Gives a resident program a phantom port of its own, and takes it back. */
enum status resident_claim(const char *program, struct pcb **port);
void resident_release(void *port);

/* Runs the program in the caller's task, and again whenever it ends, until resident_stop(). */
void resident_serve(struct pcb *port);
void resident_stop(struct pcb *port);

/* Waits until the program first serves, or ends without having served. */
bool resident_await(struct pcb *port);
void resident_is_serving(struct pcb *port);

/* network.c */

/* Frees a network port whose session has ended. */
void network_port_release(struct pcb *port);

/* terminal.c. The calls that wait let the port's programs be swapped out meanwhile. They return
 * with them in memory, or else fail, and then no memory of theirs may be touched. */

void port_set_flag(struct pcb *port, unsigned flag, bool on);

/* Sees whether ESC or CTRL-C has been typed, and if so aborts the output and sets FLAG_BREAK.
 * Returns when to look again at the latest. */
uint64_t port_poll_break(struct pcb *port);

/* Waits until port->changed is raised. ERR_NO_ANSWER at the deadline; ERR_ESCAPE for a break or a
 * log-off. Any SSR that can wait long does it here. */
enum status port_wait(struct pcb *port, uint64_t deadline);

/* STO. Waits while output is running. ERR_ESCAPE if a break has dropped the rest. */
enum status port_write(struct pcb *port, const char *text, size_t length);

/* For the kernel's own few words. Never waits. */
void port_print(struct pcb *port, const char *format, ...) PRINTF_LIKE(2);

/* STI: lets the user type a line into port->editor. ERR_ESCAPE after ESC or CTRL-C. */
enum status port_read_line(struct pcb *port, bool hidden);

/* One key, without echo. ERR_ESCAPE only for a log-off. */
enum status port_read_key(struct pcb *port, uint8_t *key);
