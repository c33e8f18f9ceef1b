/* A spool store on one bad card: see spool_rig.h. */
#include "tests/unit/support/spool_rig.h"

#include <stdlib.h>
#include <string.h>

#include "spool/store/reader.h"
#include "tests/unit/support/check.h"

static struct rig_area *area_of(struct disc *disc)
{
    return OWNER_OF(disc, struct rig_area, disc);
}

static enum status after_others(struct spool_rig *rig, enum status status)
{
    if (rig->meanwhile)
        rig->meanwhile(rig);
    return status;
}

static enum status area_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    struct rig_area *area = area_of(disc);

    area->rig->reads++;
    return disc_read(&area->rig->card->disc, area->first + block, count, data);
}

static enum status area_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    struct spool_rig *rig = area_of(disc)->rig;

    return after_others(rig,
                        disc_write(&rig->card->disc, area_of(disc)->first + block, count, data));
}

/* The others come after the flush, so what they write is not covered by it. */
static enum status area_flush(struct disc *disc)
{
    struct spool_rig *rig = area_of(disc)->rig;

    return after_others(rig, disc_flush(&rig->card->disc));
}

static enum status area_grow(struct disc *disc, uint64_t least, uint64_t most)
{
    uint64_t room = area_of(disc)->limit - disc->blocks;

    if (area_of(disc)->rig->card->dead)
        return ERR_IO;
    if (room < least)
        return ERR_DISC_FULL;
    disc->blocks += MIN(room, most);
    return OK;
}

static const struct disc_ops area_ops = {area_read, area_write, area_flush, area_grow};

struct spool_rig *rig_blank(uint64_t data_limit, uint64_t log_limit)
{
    struct spool_rig *rig = calloc(1, sizeof *rig);
    uint64_t first = 0;

    for (size_t i = 0; i < AREAS; i++) {
        uint64_t limit = i == AREA_DATA ? data_limit : log_limit;

        rig->areas[i] = (struct rig_area){{.ops = &area_ops}, rig, first, limit};
        first += limit;
    }
    rig->card = card_new(first, first);
    return rig;
}

struct spool_rig *rig_new(uint64_t data_limit, uint64_t log_limit)
{
    struct spool_rig *rig = rig_blank(data_limit, log_limit);

    CHECK_OK(rig_open(rig));
    return rig;
}

struct spool_rig *rig_copy(const struct spool_rig *rig)
{
    struct spool_rig *copy = calloc(1, sizeof *copy);

    copy->card = card_copy(rig->card);
    copy->starts = rig->starts;
    for (size_t i = 0; i < AREAS; i++) {
        copy->areas[i] = rig->areas[i];
        copy->areas[i].rig = copy;
    }
    return copy;
}

void rig_free(struct spool_rig *rig)
{
    rig_cut(rig, KEEP_ALL);
    card_free(rig->card);
    free(rig);
}

enum status rig_open(struct spool_rig *rig)
{
    enum status status =
        store_open(&rig->store, &rig->areas[AREA_DATA].disc, &rig->areas[AREA_LOG0].disc,
                   &rig->areas[AREA_LOG1].disc, ++rig->starts);

    rig->open = status == OK;
    return status;
}

void rig_cut(struct spool_rig *rig, uint64_t seed)
{
    if (rig->open)
        store_close(&rig->store);
    rig->open = false;
    card_power_cycle(rig->card, seed);
}

void rig_restart(struct spool_rig *rig, uint64_t seed)
{
    rig_cut(rig, seed);
    CHECK_OK(rig_open(rig));
}

uint8_t *rig_log_block(struct spool_rig *rig, uint64_t block)
{
    return card_block(rig->card, rig->areas[AREA_LOG0 + rig->store.log.current].first + block);
}

uint64_t rig_data_address(struct spool_rig *rig, const struct spool *spool, uint64_t index)
{
    const struct extent *extent = spool->extents;

    while (index >= extent->index + extent->count)
        extent++;
    return rig->areas[AREA_DATA].first + extent->block + index - extent->index;
}

enum status submit_job(struct store *store, uint8_t group, const void *data, size_t length,
                       uint64_t *job)
{
    struct writer writer;

    CHECK_OK(writer_open(&writer, store, group));
    *job = writer.spool->entry.job;
    writer_write(&writer, data, length);
    if (writer_close(&writer) == OK)
        store_commit(store);

    enum status status = writer.status;

    writer_release(&writer);
    return status;
}

void check_spool_holds(struct store *store, struct spool *spool, const void *data, size_t length)
{
    struct reader reader;
    const uint8_t *bytes;
    size_t part;
    size_t at = 0;

    CHECK(spool);
    CHECK_EQUAL(spool->entry.bytes, length);
    CHECK_OK(reader_open(&reader, store, spool));
    reader_seek(&reader, 0, spool->entry.end_block);
    for (; at < length; at += part) {
        CHECK_OK(reader_next(&reader, &bytes, &part));
        CHECK(part <= length - at && memcmp(bytes, (const char *)data + at, part) == 0);
    }
    CHECK_EQUAL(reader_next(&reader, &bytes, &part), ERR_END);
    reader_close(&reader);
}

void check_no_block_leaked(const struct store *store)
{
    uint64_t used = 0;
    uint64_t marked = 0;

    for (const struct spool *spool = jobs_after(&store->jobs, 0); spool;
         spool = jobs_after(&store->jobs, spool->entry.job))
        used += spool->entry.end_block;
    for (size_t i = 0; i < divide_up(store->space.blocks, 64); i++)
        marked += __builtin_popcountl(store->space.map[i]);
    CHECK_EQUAL(marked, used);
    CHECK_EQUAL(store->space.free + used, store->space.blocks);
}
