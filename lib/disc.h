/* A disc as portable code sees it: 4 KiB blocks and a flush. A drive, a partition, a file on a
 * logical unit and an image on the host all look like this.
 *
 * Calls return when they are done, and several tasks may be inside them at once. A write is safe
 * only once a flush that began after it has succeeded. Until then a power cut may lose it, tear
 * it, leave rubbish in its blocks, or keep it and lose an earlier one. */
#pragma once

#include "lib/base.h"

#define BLOCK_SIZE 4096UL

struct disc;

struct disc_ops {
    enum status (*read)(struct disc *disc, uint64_t block, size_t count, void *data);
    enum status (*write)(struct disc *disc, uint64_t block, size_t count, const void *data);
    enum status (*flush)(struct disc *disc);
    /* Optional. Adds between `least` and `most` blocks of any content, safely, or none. */
    enum status (*grow)(struct disc *disc, uint64_t least, uint64_t most);
};

struct disc {
    const struct disc_ops *ops;
    uint64_t blocks;
};

/* These check the range, so that no driver has to. */
enum status disc_read(struct disc *disc, uint64_t block, size_t count, void *data);
enum status disc_write(struct disc *disc, uint64_t block, size_t count, const void *data);
enum status disc_flush(struct disc *disc);
enum status disc_grow(struct disc *disc, uint64_t least, uint64_t most);

/* A run of another disc's blocks, as a disc. */
struct slice {
    struct disc disc;
    struct disc *whole;
    uint64_t first;
};

void slice_init(struct slice *slice, struct disc *whole, uint64_t first, uint64_t blocks);
