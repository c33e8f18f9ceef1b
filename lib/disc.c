/* Checked access to discs, and slices of them. */
#include "lib/disc.h"

enum status disc_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    if (!range_fits(block, count, disc->blocks))
        return ERR_OUTSIDE_FILE;
    return count ? disc->ops->read(disc, block, count, data) : OK;
}

enum status disc_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    if (!range_fits(block, count, disc->blocks))
        return ERR_OUTSIDE_FILE;
    return count ? disc->ops->write(disc, block, count, data) : OK;
}

enum status disc_flush(struct disc *disc)
{
    return disc->ops->flush(disc);
}

enum status disc_grow(struct disc *disc, uint64_t least, uint64_t most)
{
    return disc->ops->grow ? disc->ops->grow(disc, least, most) : ERR_DISC_FULL;
}

static enum status slice_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    struct slice *slice = OWNER_OF(disc, struct slice, disc);

    return disc_read(slice->whole, slice->first + block, count, data);
}

static enum status slice_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    struct slice *slice = OWNER_OF(disc, struct slice, disc);

    return disc_write(slice->whole, slice->first + block, count, data);
}

static enum status slice_flush(struct disc *disc)
{
    return disc_flush(OWNER_OF(disc, struct slice, disc)->whole);
}

static const struct disc_ops slice_ops = {
    .read = slice_read,
    .write = slice_write,
    .flush = slice_flush,
};

void slice_init(struct slice *slice, struct disc *whole, uint64_t first, uint64_t blocks)
{
    *slice = (struct slice){
        .disc = {.ops = &slice_ops, .blocks = blocks},
        .whole = whole,
        .first = first,
    };
}
