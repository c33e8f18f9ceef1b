/* A printer, as its driver offers it to the spooler. One task at a time uses a printer.
 *
 * Every call returns by its deadline, a clock_now() value, whatever the device does. */
#pragma once

#include "lib/config.h"

enum printer_state {
    PRINTER_READY,
    PRINTER_OFF_LINE,
    PRINTER_NO_PAPER,
    PRINTER_FAULT,
};

struct printer;

struct printer_ops {
    /* Optional. Prepares for a job of this queue: sets a serial line's speed, say. */
    enum status (*open)(struct printer *printer, const struct queue_config *queue);
    /* Takes bytes until all are taken or the deadline passes (ERR_NO_ANSWER), and says how many. */
    enum status (*write)(struct printer *printer, const uint8_t *bytes, size_t length,
                         uint64_t deadline, size_t *taken);
    /* Waits until every byte taken has left this machine, or gives ERR_NO_ANSWER. */
    enum status (*drain)(struct printer *printer, uint64_t deadline);
    enum printer_state (*state)(struct printer *printer);
    /* Optional. False while the port serves something else, such as a terminal. */
    bool (*is_present)(struct printer *printer);
};

struct printer {
    const struct printer_ops *ops;
    char name[DEVICE_NAME_SIZE]; /* as in REXOS.CFG: "parallel:0", "serial:1" */
    struct printer *next;        /* printer_add() sets this */
};

void printer_add(struct printer *printer);

/* The printer of this name, or NULL while it is absent. The empty name gives the first printer
 * found: parallel before serial, and never the console. */
struct printer *printer_find(const char *name);
