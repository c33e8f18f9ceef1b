/* What the calls system_info and port_info return. The kernel copies as much of a structure as the
 * area holds, so fields may be added at the end. Times are milliseconds. */
#pragma once

#include "lib/ssr/files.h"

struct system_info {
    uint64_t port;
    uint64_t privilege;
    uint64_t connect_time; /* since log-on */
    uint64_t memory;       /* in bytes */
    uint64_t free_memory;
    uint64_t blocks; /* of logical unit 0 */
    uint64_t free_blocks;
    char account[32];  /* empty before log-on */
    char name[64];     /* the machine's */
    uint64_t cpu_time; /* since log-on */
    uint64_t telnet;   /* its TCP port, or 0 */
};

enum port_kind {
    PORT_CONSOLE,
    PORT_PHANTOM,
    PORT_TERMINAL,
    PORT_NETWORK,
};

/* The bits of a PCB's flag word, FLW. */
enum {
    FLAG_ECHO = 1 << 0,
    FLAG_LOG_OFF = 1 << 5, /* every run on the port is to end */
    FLAG_INPUT = 1 << 6,
    FLAG_OUTPUT = 1 << 7,
    FLAG_QUEUED = 1 << 8, /* its program computes, or is ready to */
    FLAG_BREAK = 1 << 10, /* ESC or CTRL-C is on its way to the program */
    FLAG_DSP = 1 << 12,
    FLAG_BREAKPOINT = 1 << 13,
};

struct port_info {
    uint64_t kind;  /* enum port_kind */
    uint64_t flags; /* FLW */
    uint64_t priority;
    uint64_t connect_time;
    uint64_t cpu_time;
    uint64_t memory;    /* of its programs, in bytes */
    uint64_t partition; /* counts from 1; 0 while it has none */
    uint64_t swaps;     /* out, since log-on */
    uint64_t pause;     /* tenths of a second left */
    char account[32];
    char program[64];
    char line[48]; /* "serial:1", or the address of a network terminal */
};
