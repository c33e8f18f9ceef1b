/* Writes a new spool: open, write, close, a commit, release. One task at a time uses a writer.
 *
 * Once a write has failed, so does every later call, and a job with a hole is never accepted. */
#pragma once

#include "spool/store/order.h"
#include "spool/store/store.h"

enum writer_phase {
    WRITER_OPEN,
    WRITER_CLOSING,
    WRITER_SETTLED, /* `status` says whether the job is accepted */
};

struct writer {
    struct store *store;
    struct spool *spool; /* held */
    enum writer_phase phase;
    enum status status;
    /* Optional. Called by store_commit(); it must not wait, and may release the writer. */
    void (*settled)(struct writer *writer);

    struct data_block *buffer;
    size_t finished;       /* blocks in the buffer */
    size_t filled;         /* bytes in the block after those */
    uint64_t flush_needed; /* the number of the first flush that covers all its writes */
    uint64_t file_ends[SPOOL_FILES_MAX];
    size_t file_count;
    bool file_begun;
    struct order order; /* no copies until one is given */
    struct list link;
    struct list closing;
};

enum status writer_open(struct writer *writer, struct store *store, uint8_t group);
enum status writer_write(struct writer *writer, const void *data, size_t length);
enum status writer_end_file(struct writer *writer, uint64_t *number);

/* One byte for each file to print, in order. A refused order changes nothing. */
enum status writer_order(struct writer *writer, const uint8_t *files, size_t length);

/* Stages the spool. If this succeeds, the next commit settles the writer. */
enum status writer_close(struct writer *writer);

/* Not while closing. Unless the job was accepted, nothing of it is left. */
void writer_release(struct writer *writer);
