/* A serial line, as its driver offers it to a terminal port or to a printer. */
#pragma once

#include "lib/base.h"

struct line;

/* All but set_baud() are called with interrupts off, and none of those waits for an interrupt. */
struct line_ops {
    /* Takes what fits the transmitter now, perhaps nothing. on_room() follows when more fits. */
    size_t (*send)(struct line *line, const uint8_t *bytes, size_t length);
    /* Whether the last byte has left the wire. */
    bool (*is_drained)(struct line *line);
    /* 8 data bits, no parity, 1 stop bit. Until this is called, the firmware's speed stands. */
    enum status (*set_baud)(struct line *line, uint32_t baud);
    /* Optional, for a line that holds input back: its user has room for more. */
    void (*input_taken)(struct line *line);
};

struct line {
    const struct line_ops *ops;
    /* The line's one user sets these. The driver calls them, if set, from its interrupt handler. */
    void (*on_byte)(void *user, uint8_t byte);
    void (*on_room)(void *user);
    void *user;
};

/* Lines are numbered in the order they are added. Line 0 is the console, and shows the log at
 * once. A panic prints on it by calling send() over and over, with no interrupts. */
void line_add(struct line *line);
struct line *line_get(size_t number);
