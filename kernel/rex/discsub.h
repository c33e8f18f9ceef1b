/* DISCSUBs: the numbered routines of the file DISCSUBS. docs/discsubs.md gives their arguments.
 * linker/ supplies the functions. A call may read the disc, and so may wait. */
#pragma once

#include "lib/discsubs.h"
#include "lib/ssr/discsub.h"

#define DISCSUB_VERSION 1
#define DISCSUB_DEPTH   8

struct discsub_call {
    uint64_t values[3];
    const char *texts[2];
    const void *data; /* always NULL in a program's call */
    char *output;     /* for a text; has room for DISCSUB_OUTPUT_SIZE bytes */
    uint64_t result;
};

enum audience {
    FOR_SYSTEM,
    FOR_PROGRAMS, /* must cope with any values and texts */
};

struct discsub {
    uint32_t version;
    uint32_t audience;
    enum status (*entry)(struct discsub_call *call);
};

/* Makes a function the routine of a number, which is written as three or four octal digits, the
 * first of them 0: DISCSUB(007, FOR_PROGRAMS, cia). */
#define DISCSUB(number, audience, function)                                                        \
    const struct discsub discsub_##number = {DISCSUB_VERSION, audience, function}

/* CALL. Gives the routine's status, or else ERR_NO_DISCSUB if it cannot be loaded, for whatever
 * reason, or ERR_NESTING. */
enum status discsub_call(unsigned number, struct discsub_call *call);

/* The same on behalf of a program: ERR_PRIVILEGE for a routine that is not meant for one. */
enum status discsub_call_for_program(uint64_t number, struct discsub_call *call);

/* The calls that were open when one more was refused, the outermost first, and then that one. */
struct discsub_chain {
    size_t count; /* 0 if the running task's latest call did not nest too deeply */
    uint8_t numbers[DISCSUB_DEPTH + 1];
};

struct discsub_chain discsub_overflow(void);

/* The routine's entries in DAT, SAT and MAT. */
struct discsub_info discsub_describe(unsigned number);

/* Builds DAT and loads the resident routines. The system goes on whatever comes of it. */
void discsubs_start(void);

/* FAULT's data. */
struct trap_report {
    unsigned number;
    const char *cause;
    const char *program;
    unsigned port;
    uint64_t address;
    uint64_t pc;
    struct discsub_chain chain;
};
