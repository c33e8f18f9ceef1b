/* Reads an accepted spool, block by block. No byte is handed out before its checksum has held. */
#pragma once

#include "spool/store/store.h"

struct reader {
    struct store *store;
    struct spool *spool; /* held */
    uint64_t next;
    uint64_t end;
    struct data_block *buffer;
    uint64_t first; /* the blocks in the buffer */
    uint64_t count;
    uint64_t stamp;
};

enum status reader_open(struct reader *reader, struct store *store, struct spool *spool);
void reader_close(struct reader *reader);

/* Chooses the blocks to read, by their indexes in the spool. */
void reader_seek(struct reader *reader, uint64_t first, uint64_t blocks);

/* The next block's bytes, which hold until the next call. ERR_END after the last; ERR_DAMAGED;
 * ERR_NO_SPOOL once the spool is deleted; or the disc's error. */
enum status reader_next(struct reader *reader, const uint8_t **bytes, size_t *length);
