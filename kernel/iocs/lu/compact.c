/* Moves a scattered file's data into one run of blocks, from its start to its end.
 *
 * Each transaction copies a piece to free blocks and changes the extent map, so the file is whole
 * at every moment, and may be open. */
#include <stdlib.h>

#include "kernel/iocs/lu/tree.h"
#include "kernel/iocs/lu/upkeep.h"

#define PIECE_BLOCKS 64

struct move {
    uint64_t header;
    uint64_t block;            /* of the file: all before it have moved */
    uint64_t rda;              /* where the next piece goes */
    struct extent_entry moved; /* the extent that ends there, if its count is not 0 */
    uint8_t data[PIECE_BLOCKS * BLOCK_SIZE];
};

/* The first extent that reaches `block` or lies beyond it, or ERR_END. */
static enum status extent_from(const struct tree *tree, uint64_t block, struct extent_entry *extent)
{
    uint64_t key = big_endian(block);

    TRY(tree_seek(tree, &key, extent));
    if (!extent_is_valid(tree->lu, extent) || big_endian(extent->last) + 1 - extent->count < block)
        return ERR_DAMAGED;
    return OK;
}

/* How many blocks of data the file has, or 0 if they lie together. */
static enum status count_scattered(const struct tree *tree, uint64_t *count)
{
    struct extent_entry extent;
    bool scattered = false;
    uint64_t next = 0;
    uint64_t block = 0;
    enum status status;

    *count = 0;
    while ((status = extent_from(tree, block, &extent)) == OK) {
        scattered |= next && extent.rda != next;
        next = extent.rda + extent.count;
        block = big_endian(extent.last) + 1;
        *count += extent.count;
    }
    if (!scattered)
        *count = 0;
    return status == ERR_END ? OK : status;
}

/* Enters the piece in the map, as a part of the extent before it if it goes on from there. */
static enum status map_piece(const struct tree *tree, struct move *move, uint64_t first,
                             const struct run *run)
{
    struct extent_entry before = move->moved;

    move->moved = (struct extent_entry){big_endian(first + run->count - 1), run->rda, run->count};
    move->block = first + run->count;
    move->rda = run->rda + run->count;
    if (!before.count || big_endian(before.last) + 1 != first ||
        before.rda + before.count != run->rda)
        return tree_insert(tree, &move->moved);
    move->moved.rda = before.rda;
    move->moved.count += before.count;
    return tree_replace(tree, &before.last, &move->moved);
}

static enum status move_piece(struct lu *lu, struct move *move)
{
    struct extent_entry old;
    struct buffer *file;
    struct run run;

    TRY(header_get(lu, move->header, &file));

    struct tree tree = tree_of(lu, file);

    TRY(extent_from(&tree, move->block, &old));
    TRY(dmap_take(lu, move->rda, 1, MIN(old.count, PIECE_BLOCKS), &run));
    TRY(unit_read(lu, old.rda, run.count, move->data));
    lu->flush_first = true;
    TRY(unit_write(lu, run.rda, run.count, move->data));
    TRY(dmap_give(lu, old.rda, run.count));

    struct extent_entry rest = {old.last, old.rda + run.count, old.count - run.count};

    TRY(rest.count ? tree_replace(&tree, &old.last, &rest) : tree_remove(&tree, &old.last));
    return map_piece(&tree, move, big_endian(old.last) + 1 - old.count, &run);
}

/* Finds a run for the whole file. Gives ERR_END, so that the transaction takes nothing yet. */
static enum status plan(struct lu *lu, const char *name, struct move *move)
{
    struct buffer *file;
    struct run run;
    uint64_t count;

    TRY(index_lookup(lu, name, &file));
    if (!has_content(file->rda) || file->header.info.status & STAT_AREA)
        return ERR_END;

    struct tree tree = tree_of(lu, file);

    TRY(count_scattered(&tree, &count));
    if (count == 0 || count >= CYLINDER_BLOCKS)
        return ERR_END;
    move->header = file->rda;

    enum status status = dmap_take(lu, RDA_CYLINDERS, count, count, &run);

    if (status == OK)
        move->rda = run.rda;
    return status == OK || status == ERR_DISC_FULL ? ERR_END : status;
}

static enum status compact(struct lu *lu, const char *name, struct move *move)
{
    enum status status = journal_end(lu, plan(lu, name, move));

    if (status == ERR_END && move->rda) {
        do
            status = journal_end(lu, journal_begin(lu) ?: move_piece(lu, move));
        while (status == OK);
    }
    return status == ERR_END || status == ERR_DISC_FULL ? OK : status;
}

enum status lu_compact(struct lu *lu, const char *name, bool *moved)
{
    struct move *move = calloc(1, sizeof *move);

    if (!move)
        return ERR_NO_MEMORY;

    enum status status = TRANSACT(lu, CHANGING, compact(lu, name, move));

    *moved = move->block > 0;
    free(move);
    return status;
}
