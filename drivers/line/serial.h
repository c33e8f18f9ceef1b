/* What the drivers of serial lines share. */
#pragma once

#include "drivers/bus/irq.h"
#include "drivers/bus/registers.h"
#include "kernel/port/line.h"

#define DEFAULT_CONSOLE_BAUD 115200

/* Bytes that were typed before the driver started, and that setting up the UART would destroy. */
struct early_input {
    uint8_t bytes[32];
    size_t count;
};

struct serial {
    struct line line;
    struct registers registers;
    struct early_input early;
};

/* Attaches the handler, which gets `serial`, and offers the line as a terminal or a printer. */
enum status serial_add(struct serial *serial, const char *kind, struct irq irq,
                       bool (*handler)(void *));

/* For handlers: these tell the line's user. Until serial_add(), bytes are kept for it. */
void serial_received(struct serial *serial, uint8_t byte);
void serial_has_room(struct serial *serial);

/* The divisor that turns `clock` into `baud` within the 3% that a receiver forgives, or 0. */
uint32_t serial_divisor(uint64_t clock, uint32_t baud);
