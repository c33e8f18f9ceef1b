/* The headers of REX and ACCOUNTS each have a twin, since nothing else could say where the kernel
 * and the accounts are. A header and its twin change in the same transaction. */
#include <string.h>

#include "kernel/iocs/lu/unit.h"

#define SEALED_SIZE (BLOCK_SIZE - sizeof(struct seal))

uint64_t twin_of(uint64_t rda)
{
    return rda == RDA_KERNEL || rda == RDA_ACCOUNTS ? rda + TWIN_DISTANCE : 0;
}

enum status twin_follow(struct lu *lu, uint64_t rda)
{
    struct buffer *header = buffer_find(&lu->cache, rda);
    struct buffer *twin;

    if (!header || !header->dirty)
        return OK;
    cache_drop(lu, twin_of(rda), 1);
    TRY(block_new(lu, twin_of(rda), KIND_HEADER, &twin));
    twin->header = header->header;
    return OK;
}

static enum status compare(struct lu *lu, uint64_t rda, struct buffer *header, struct buffer *twin)
{
    TRY(block_read_alone(lu, rda, KIND_HEADER, header));
    TRY(block_read_alone(lu, twin_of(rda), KIND_HEADER, twin));
    return memcmp(header->bytes + sizeof(struct seal), twin->bytes + sizeof(struct seal),
                  SEALED_SIZE) == 0
               ? OK
               : ERR_DAMAGED;
}

enum status twin_check(struct lu *lu, uint64_t rda)
{
    struct buffer *header = buffer_new(0, KIND_HEADER);
    struct buffer *twin = buffer_new(0, KIND_HEADER);
    enum status status = header && twin ? compare(lu, rda, header, twin) : ERR_NO_MEMORY;

    buffer_free(header);
    buffer_free(twin);
    return status;
}
