/* What the tests of the logical unit share: see lu_rig.h. */
#include "tests/unit/support/lu_rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/checksum.h"

const struct lu_build rig_text = {
    .account = SYSTEM_ACCOUNT,
    .type = TYPE_TEXT | TYPE_PROTECT(077),
    .replace = true,
};
const struct lu_build rig_permanent = {
    .account = SYSTEM_ACCOUNT,
    .type = TYPE_PERMANENT | TYPE_PROTECT(077),
    .replace = true,
};

struct bad_card *rig_card(uint64_t blocks, uint64_t size_limit)
{
    struct bad_card *card = card_new(blocks, size_limit);

    CHECK_OK(lu_format(&card->disc, &(struct lu_label){RIG_UNIT_ID, true}));
    return card;
}

struct lu *rig_mount(struct bad_card *card)
{
    struct lu *lu;

    CHECK_OK(lu_mount(&card->disc, false, &lu));
    return lu;
}

void rig_finish(struct bad_card *card, struct lu *lu)
{
    CHECK_OK(lu_check(lu));
    CHECK_OK(lu_unmount(lu));
    card_free(card);
}

/* Not from malloc(), which some tests make fail. */
static const uint8_t *random_bytes(size_t size, uint64_t seed)
{
    static uint8_t bytes[8 * MIB];

    CHECK(size <= sizeof bytes);
    fill_random(bytes, size, seed);
    return bytes;
}

enum status rig_store(struct lu *lu, const char *name, size_t size, uint64_t seed)
{
    return lu_store(lu, name, &rig_text, random_bytes(size, seed), size);
}

enum status rig_write(struct lu_file *file, uint64_t offset, size_t size, uint64_t seed)
{
    return lu_write(file, offset, random_bytes(size, seed), size);
}

bool rig_holds(struct lu *lu, const char *name, size_t size, uint64_t seed)
{
    size_t length;
    void *data;

    CHECK_OK(lu_load(lu, name, SIZE_MAX, &data, &length));

    bool equal = length == size && memcmp(data, random_bytes(size, seed), size) == 0;

    free(data);
    return equal;
}

void rig_many_files(struct lu *lu, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        char name[16];

        snprintf(name, sizeof name, "F%u", i);
        CHECK_OK(rig_store(lu, name, 0, 0));
    }
}

void rig_sparse_file(struct lu *lu, const char *name, unsigned extents)
{
    struct lu_file *file;

    CHECK_OK(lu_build(lu, name, &rig_text, &file));
    for (unsigned i = 0; i < extents; i++)
        CHECK_OK(rig_write(file, 2 * i * BLOCK_SIZE, BLOCK_SIZE, i));
    CHECK_OK(lu_close(file));
}

enum status rig_build_records(struct lu *lu, const char *name, const struct file_layout *layout)
{
    struct lu_build build = rig_text;
    struct lu_file *file;
    uint64_t number;

    build.type = layout->items ? TYPE_FORMATTED : TYPE_CONTIGUOUS;
    TRY(lu_build(lu, name, &build, &file));

    enum status status = lu_set_layout(file, layout);

    for (size_t i = 0; i < layout->directories && status == OK; i++)
        status = lu_add_directory(file, layout->directory[i].key_length, &number);
    if (status == OK)
        return lu_close(file);
    lu_clear(file);
    return status;
}

enum status rig_insert_keys(struct lu_file *file, uint64_t directory, uint64_t first, size_t count)
{
    static uint64_t entries[30000][2];
    size_t done;

    CHECK(count <= COUNT_OF(entries));
    for (size_t i = 0; i < count; i++) {
        entries[i][0] = __builtin_bswap64(first + i);
        entries[i][1] = (first + i) % RIG_RECORDS;
    }
    return lu_insert_keys(file, directory, sizeof entries[0][0], entries, count, &done);
}

uint64_t rig_free_blocks(struct lu *lu)
{
    struct lu_space space;

    CHECK_OK(lu_space(lu, &space));
    return space.free;
}

struct file_info rig_info(struct lu *lu, const char *name)
{
    struct file_info info;

    CHECK_OK(lu_query(lu, name, &info));
    return info;
}

static uint64_t digest_of_layout(struct lu *lu, const char *name, uint64_t digest)
{
    struct file_layout layout;
    struct lu_file *file;

    CHECK_OK(lu_open(lu, name, false, &file));
    CHECK_OK(lu_get_layout(file, &layout));
    for (uint64_t directory = 1; directory <= layout.directories; directory++) {
        struct lu_key key = {.directory = directory};

        while (lu_next_key(file, &key) == OK)
            digest = checksum(&key, sizeof key, digest);
    }
    CHECK_OK(lu_close(file));
    return checksum(&layout, sizeof layout, digest);
}

uint64_t rig_digest(struct lu *lu)
{
    struct file_info info = {0};
    struct lu_space space;
    enum status status;

    CHECK_OK(lu_space(lu, &space));

    uint64_t digest = space.blocks;

    while ((status = lu_next(lu, info.name, &info)) == OK) {
        size_t size;
        void *data;

        digest = checksum(info.name, sizeof info.name, checksum_seed(digest, info.size));
        uint64_t fields[] = {info.type, info.cost, info.charges, info.accesses};

        digest = checksum(fields, sizeof fields, digest);
        if (info.record_length > 0)
            digest = digest_of_layout(lu, info.name, digest);
        if (info.size == 0 || info.status & STAT_AREA)
            continue;
        CHECK_OK(lu_load(lu, info.name, SIZE_MAX, &data, &size));
        digest = checksum(data, size, digest);
        free(data);
    }
    CHECK_EQUAL(status, ERR_END);
    return digest;
}

void rig_reseal(struct bad_card *card, uint64_t rda)
{
    checksum_seal(card_block(card, rda), BLOCK_SIZE, checksum_seed(RIG_UNIT_ID, rda));
}

void rig_empty_journal(struct bad_card *card)
{
    memset(card_block(card, RDA_JOURNAL), 0, BLOCK_SIZE);
    memset(card_block(card, RDA_JOURNAL + SLOT_BLOCKS), 0, BLOCK_SIZE);
}
