/* The channel control block: the interrupt-driven state of one terminal's line.
 *
 * The line's interrupt handler fills the input ring and empties the output ring, so tasks touch
 * both with interrupts off. Output may be put before there is a line, and then waits for one. */
#pragma once

#include "kernel/port/line.h"
#include "lib/env.h"

struct pcb;

/* The bytes of one key come together. An ESC with nothing behind it for this long is the key. */
#define SEQUENCE_TIME (30 * MILLISECOND)

#define CCB_OUTPUT_SIZE (16 * KIB)

/* Counters only rise; a ring's index is a counter modulo its size. */
struct ccb {
    struct line *line; /* ALR, ALC */
    char line_name[48];
    struct pcb *port; /* ACB: is woken when a byte has come, or the output has gone */
    uint64_t last_arrival;
    bool may_hold_break;
    uint8_t input[1024]; /* the character queue, which holds type-ahead */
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

void ccb_abort_output(struct ccb *ccb);

/* How many more bytes the input ring takes. */
size_t ccb_input_room(const struct ccb *ccb);

/* The input byte that lies `ahead` places in, or -1 if it has not come. */
int ccb_peek(const struct ccb *ccb, size_t ahead);
void ccb_skip(struct ccb *ccb, size_t count);

/* Looks through the type-ahead for ESC or CTRL-C. If one is there, drops all up to it and returns
 * it. Otherwise returns 0, and lowers *look_again if an ESC is still undecided. */
int ccb_take_break(struct ccb *ccb, uint64_t *look_again);
