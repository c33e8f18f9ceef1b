/* The channel control block: the interrupt-driven state of one terminal's line.
 *
 * The line's interrupt handler fills the input ring and empties the output ring, so tasks touch
 * both with interrupts off. Output may be put before there is a line, and then waits for one. */
#pragma once

#include "kernel/port/line.h"
#include "lib/env.h"

#define CCB_OUTPUT_SIZE (16 * KIB)

/* Counters only rise; a ring's index is a counter modulo its size. */
struct ccb {
    struct line *line;    /* ALR, ALC */
    struct event changed; /* a byte has come, or there is room for output */
    uint8_t input[1024];  /* the character queue, which holds type-ahead */
    size_t received;
    size_t consumed;
    uint8_t output[CCB_OUTPUT_SIZE];
    size_t queued;
    size_t sent;
    char last_line[256]; /* what was put since the last line end; its length is OCC */
    size_t column;
};

void ccb_connect(struct ccb *ccb, struct line *line);

size_t ccb_room(const struct ccb *ccb);

/* Queues text, with LF as CR LF. Never waits: what has no room is dropped. */
void ccb_put(struct ccb *ccb, const char *text, size_t length);

/* Sends all that is queued without the help of interrupts. For a panic. */
void ccb_drain_by_polling(struct ccb *ccb);

/* The next input byte, or -1 if none has come by the deadline. */
int ccb_get(struct ccb *ccb, uint64_t deadline);

/* Returns the byte that ccb_get() has just given to the queue. */
void ccb_unget(struct ccb *ccb);
