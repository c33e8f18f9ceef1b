/* A disc in memory that is as bad as lib/disc.h allows: see bad_card.h. */
#include "tests/unit/support/bad_card.h"

#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/check.h"

#define SECTOR_SIZE 512

/* What a block held before a write that is not flushed yet. The newest comes first. */
struct unflushed {
    struct unflushed *next;
    uint64_t block;
    uint8_t before[BLOCK_SIZE];
    uint8_t written[BLOCK_SIZE];
};

uint8_t *card_block(struct bad_card *card, uint64_t block)
{
    CHECK(block < card->disc.blocks);
    if (!card->current[block])
        card->current[block] = calloc(1, BLOCK_SIZE);
    return card->current[block];
}

static void land(uint8_t *block, const uint8_t *written, uint64_t *random)
{
    uint64_t fate = next_random(random) % 8;

    if (fate < 4) {
        memcpy(block, written, BLOCK_SIZE);
    } else if (fate == 4) {
        fill_random(block, BLOCK_SIZE, next_random(random));
    } else if (fate == 5) {
        for (size_t at = 0; at < BLOCK_SIZE; at += SECTOR_SIZE) {
            if (next_random(random) % 2)
                memcpy(block + at, written + at, SECTOR_SIZE);
        }
    }
}

/* Decides what becomes of the cache, and empties it. */
static void settle(struct bad_card *card, uint64_t seed)
{
    uint64_t random = seed;

    for (struct unflushed *u = card->unflushed; u && seed != KEEP_ALL; u = u->next)
        memcpy(card_block(card, u->block), u->before, BLOCK_SIZE);
    while (card->unflushed) {
        struct unflushed *u = card->unflushed;

        if (seed > KEEP_ALL)
            land(card_block(card, u->block), u->written, &random);
        card->unflushed = u->next;
        free(u);
    }
}

static enum status take_step(struct bad_card *card)
{
    uint64_t step = card->steps++;

    if (step == card->cut_at)
        card->dead = true;
    return card->dead || step == card->fail_at ? ERR_IO : OK;
}

static enum status card_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    struct bad_card *card = OWNER_OF(disc, struct bad_card, disc);

    if (card->dead || card->bad_block - block < count)
        return ERR_IO;
    for (uint8_t *to = data; count > 0; count--, block++, to += BLOCK_SIZE) {
        if (card->current[block])
            memcpy(to, card->current[block], BLOCK_SIZE);
        else
            memset(to, 0, BLOCK_SIZE);
        card->blocks_read++;
    }
    return OK;
}

/* The write during which the power fails may reach the card like any other unflushed one. */
static enum status card_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    struct bad_card *card = OWNER_OF(disc, struct bad_card, disc);

    if (card->dead)
        return ERR_IO;
    for (const uint8_t *from = data; count > 0; count--, block++, from += BLOCK_SIZE) {
        struct unflushed *u = malloc(sizeof *u);

        u->next = card->unflushed;
        u->block = block;
        memcpy(u->before, card_block(card, block), BLOCK_SIZE);
        memcpy(u->written, from, BLOCK_SIZE);
        memcpy(card_block(card, block), from, BLOCK_SIZE);
        card->unflushed = u;
        card->blocks_written++;
    }
    return take_step(card);
}

static enum status card_flush(struct disc *disc)
{
    struct bad_card *card = OWNER_OF(disc, struct bad_card, disc);
    enum status status = take_step(card);

    if (!card->dead)
        settle(card, status == OK ? KEEP_ALL : LOSE_ALL);
    card->flushes += status == OK;
    return status;
}

static enum status card_grow(struct disc *disc, uint64_t least, uint64_t most)
{
    struct bad_card *card = OWNER_OF(disc, struct bad_card, disc);
    uint64_t room = card->size_limit - disc->blocks;

    if (card->dead)
        return ERR_IO;
    if (room < least)
        return ERR_DISC_FULL;
    disc->blocks += MIN(room, most);
    return OK;
}

static const struct disc_ops card_ops = {
    .read = card_read,
    .write = card_write,
    .flush = card_flush,
    .grow = card_grow,
};

struct bad_card *card_new(uint64_t blocks, uint64_t size_limit)
{
    struct bad_card *card = calloc(1, sizeof *card);

    card->disc = (struct disc){.ops = &card_ops, .blocks = blocks};
    card->size_limit = MAX(blocks, size_limit);
    card->current = calloc(card->size_limit, sizeof *card->current);
    card_power_cycle(card, LOSE_ALL);
    return card;
}

struct bad_card *card_copy(const struct bad_card *card)
{
    struct bad_card *copy = card_new(card->disc.blocks, card->size_limit);

    for (uint64_t block = 0; block < card->disc.blocks; block++) {
        if (card->current[block])
            memcpy(card_block(copy, block), card->current[block], BLOCK_SIZE);
    }
    return copy;
}

void card_free(struct bad_card *card)
{
    settle(card, KEEP_ALL);
    for (uint64_t block = 0; block < card->disc.blocks; block++)
        free(card->current[block]);
    free(card->current);
    free(card);
}

void card_power_cycle(struct bad_card *card, uint64_t seed)
{
    settle(card, seed);
    card->dead = false;
    card->cut_at = NEVER;
    card->fail_at = NEVER;
    card->bad_block = NEVER;
}
