/* SPRINT: sends one spool to a printer, from its read checkpoint on. */
#pragma once

#include "spool/store/store.h"

/* The printer. Its calls wait for as long as it takes, and fail only to end the output. */
struct sink {
    enum status (*write)(struct sink *sink, const uint8_t *bytes, size_t length);
    /* Returns once all that was written has left this machine. */
    enum status (*drain)(struct sink *sink);
    /* Returns once what is staged has been committed. */
    enum status (*commit)(struct sink *sink);
};

/* Prints the spool and stages its deletion, or stages it as STOPPED if its data is bad. After any
 * other failure the spool is READY again, unless it was deleted. The caller holds it. */
enum status output_spool(struct store *store, struct spool *spool, const struct queue_config *queue,
                         struct sink *sink);
