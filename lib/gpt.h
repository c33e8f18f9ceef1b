/* Reads a GUID partition table, on a disc with 512-byte or 4 KiB sectors. */
#pragma once

#include "lib/disc.h"

#define GPT_PARTITIONS 16

struct partition {
    unsigned number;  /* its place in the table, from 1 */
    uint8_t type[16]; /* GUIDs, as stored */
    uint8_t id[16];
    uint64_t first; /* in 4 KiB blocks, ready for slice_init() */
    uint64_t blocks;
};

/* The first partitions that are usable: they start on a 4 KiB boundary, lie within the disc and
 * the table's usable range, and overlap no earlier one. */
struct gpt {
    size_t count;
    struct partition partitions[GPT_PARTITIONS];
};

/* Uses the backup table if the primary one fails its checks. ERR_NO_UNIT if the disc has no GPT,
 * ERR_DAMAGED if neither table is good. After a failure the count is 0. */
enum status gpt_read(struct disc *disc, struct gpt *gpt);

/* NULL if there is no such partition. */
const struct partition *gpt_partition(const struct gpt *gpt, unsigned number);
