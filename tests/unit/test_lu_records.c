/* Formatted, relative, index and text files: records, locks, keys and copies. */
#include <string.h>

#include "tests/unit/support/lu_rig.h"

#define STRING "\011"
#define BINARY "\012"

static struct bad_card *card;
static struct lu *lu;

static const struct file_layout formatted = {
    .items = 2,
    .fields = {{FIELD_STRING, 0, 1492, 0}, {FIELD_BINARY, 0, 8, 0}},
};

static const struct file_layout indexed = {
    .record_length = 1500,
    .records = RIG_RECORDS,
    .directories = 2,
    .directory = {{.key_length = KEY_MOST}, {.key_length = 8}},
};

static struct lu_file *open_at(const char *port)
{
    struct lu_file *file;

    CHECK_OK(lu_open_as(lu, "DATA", &(struct lu_user){SYSTEM_ACCOUNT, port}, OPEN_NORMAL, &file));
    return file;
}

static struct lu_file *start(const struct file_layout *layout)
{
    card = rig_card(4000, 0);
    lu = rig_mount(card);
    CHECK_OK(layout ? rig_build_records(lu, "DATA", layout) : rig_store(lu, "DATA", 0, 0));
    return open_at(NULL);
}

static void finish(struct lu_file *file)
{
    struct lu_usage usage;

    CHECK_OK(lu_close(file));
    CHECK_OK(lu_check(lu));
    CHECK_OK(lu_delete(lu, "DATA"));
    CHECK_OK(lu_usage(lu, SYSTEM_ACCOUNT, &usage));
    CHECK_EQUAL(usage.blocks, 0);
    rig_finish(card, lu);
}

static enum status put(struct lu_file *file, uint64_t record, uint64_t place, const char *formats,
                       const char *text)
{
    return lu_write_record(file, &(struct lu_transfer){record, place, formats, false}, text,
                           strlen(text));
}

static char got[RECORD_MOST + 1];
static size_t got_length;

static enum status get(struct lu_file *file, uint64_t record, uint64_t place, const char *formats)
{
    memset(got, 0, sizeof got);
    return lu_read_record(file, &(struct lu_transfer){record, place, formats, false}, got,
                          RECORD_MOST, &got_length);
}

static void check_bytes(struct lu_file *file, uint64_t offset, const char *text)
{
    char bytes[32] = {0};
    size_t done;

    CHECK_OK(lu_read(file, offset, bytes, strlen(text), &done));
    CHECK_TEXT(bytes, text);
}

static struct lu_key key_of(uint64_t directory, uint64_t number)
{
    struct lu_key key = {.directory = directory, .length = sizeof number};

    number = __builtin_bswap64(number);
    memcpy(key.bytes, &number, sizeof number);
    return key;
}

TEST(formatted_records_are_typed_and_never_split)
{
    struct lu_file *file = start(&formatted);

    CHECK_EQUAL(rig_info(lu, "DATA").blocks, 1);
    CHECK_EQUAL(get(file, 0, 0, STRING), ERR_OUTSIDE_FILE);
    CHECK_OK(put(file, 2, 0, STRING, "a longer text"));
    CHECK_OK(put(file, 2, 0, STRING, "short"));
    CHECK_OK(put(file, 2, 1, BINARY, "12345678"));
    CHECK_EQUAL(rig_info(lu, "DATA").blocks, 2);
    CHECK_EQUAL(rig_info(lu, "DATA").records, 3);
    check_bytes(file, BLOCK_SIZE, "short");
    CHECK_OK(get(file, 2, 0, STRING BINARY));
    CHECK(got_length == 1500 && got[8] == 0 && strcmp(got + 1492, "12345678") == 0);
    CHECK(get(file, 0, 0, STRING) == OK && got_length == 1492 && !got[0]);

    CHECK_EQUAL(put(file, 9, 1, STRING, "x"), ERR_FIELD_TYPE);
    CHECK_EQUAL(get(file, 2, 0, STRING STRING), ERR_FIELD_TYPE);
    CHECK_EQUAL(put(file, 9, 2, BINARY, "x"), ERR_NO_FIELD);
    CHECK_EQUAL(put(file, 9, 0, NULL, "x"), ERR_NO_FIELD);
    CHECK_EQUAL(put(file, 9, 1, BINARY, "123456789"), ERR_RECORD_LENGTH);
    CHECK_EQUAL(put(file, UINT64_MAX, 0, STRING, "x"), ERR_OUTSIDE_FILE);
    CHECK_EQUAL(rig_info(lu, "DATA").records, 3);
    finish(file);
}

TEST(formatted_file_grows_beyond_128_blocks)
{
    struct lu_file *file = start(&formatted);

    for (uint64_t record = 0; record < 1200; record += 4)
        CHECK_OK(put(file, record, 0, STRING, record == 1196 ? "last" : "other"));
    CHECK(rig_info(lu, "DATA").blocks > 300);
    CHECK_OK(get(file, 1196, 0, STRING));
    CHECK_TEXT(got, "last");
    finish(file);
}

TEST(relative_records_are_allotted_and_span_blocks)
{
    struct lu_file *file = start(&(struct file_layout){.record_length = 1500, .records = 1000});

    CHECK_EQUAL(rig_info(lu, "DATA").blocks, 1 + divide_up(1500 * 1000, BLOCK_SIZE));
    CHECK(get(file, 999, 0, NULL) == OK && got_length == 1500 && !got[0]);

    uint64_t free_blocks = rig_free_blocks(lu);

    CHECK_OK(put(file, 2, 1093, NULL, "across"));
    check_bytes(file, BLOCK_SIZE - 3, "across");
    CHECK(get(file, 2, 1093, NULL) == OK && got_length == 407 && strcmp(got, "across") == 0);
    CHECK_EQUAL(rig_free_blocks(lu), free_blocks);
    CHECK_EQUAL(put(file, 2, 1495, NULL, "too far"), ERR_RECORD_LENGTH);
    CHECK_EQUAL(put(file, 1000, 0, NULL, "x"), ERR_OUTSIDE_FILE);
    finish(file);
}

TEST(text_is_kept_as_written_and_read_in_records_of_512)
{
    struct lu_file *file = start(NULL);

    CHECK_OK(lu_write(file, 508, "Grüße\n\f\0\377", 11));
    CHECK(get(file, 1, 0, NULL) == OK && got_length == 7 && memcmp(got, "ße\n\f\0\377", 7) == 0);
    CHECK_EQUAL(get(file, 2, 0, NULL), ERR_OUTSIDE_FILE);
    CHECK_OK(put(file, 2, 1, NULL, "more"));
    check_bytes(file, 1025, "more");
    finish(file);
}

TEST(illegal_layouts_are_refused)
{
    static const struct file_layout layouts[] = {
        {.items = 1, .fields = {{FIELD_STRING, 0, 4097, 0}}},
        {.items = 1, .fields = {{FIELD_STRING, 0, 0, 0}}},
        {.items = 2, .fields = {{FIELD_STRING, 0, 1, 0}, {7, 0, 1, 0}}},
        {.items = FIELDS_MOST + 1},
        {.record_length = RECORD_MOST + 1, .records = 1},
        {.record_length = 1},
    };
    struct lu_file *file = start(NULL);

    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        CHECK_EQUAL(rig_build_records(lu, "NEW", &layouts[i]), ERR_LAYOUT);
    CHECK_EQUAL(rig_build_records(lu, "NEW",
                                  &(struct file_layout){.record_length = 2, .records = 1UL << 63}),
                ERR_DISC_FULL);
    CHECK_EQUAL(lu_set_layout(file, &formatted), ERR_NOT_ALLOWED);
    CHECK_EQUAL(lu_add_directory(file, 8, &(uint64_t){0}), ERR_NOT_ALLOWED);
    finish(file);
}

TEST(record_lock_holds_until_the_next_transfer)
{
    const struct lu_transfer locking = {.record = 3, .lock = true};
    struct lu_file *file = start(&indexed);
    struct lu_file *other = open_at("another port");

    CHECK_OK(lu_read_record(file, &locking, got, 1, &got_length));
    CHECK_EQUAL(get(other, 3, 0, NULL), ERR_RECORD_LOCKED);
    CHECK_EQUAL(put(other, 3, 0, NULL, "x"), ERR_RECORD_LOCKED);
    CHECK_OK(get(other, 4, 0, NULL));
    CHECK_OK(put(file, 3, 0, NULL, "x"));
    CHECK_OK(lu_read_record(other, &locking, got, 1, &got_length));
    CHECK_EQUAL(get(file, 3, 0, NULL), ERR_RECORD_LOCKED);
    lu_unlock_record(other);
    CHECK_OK(get(file, 3, 0, NULL));
    CHECK_OK(lu_read_record(other, &locking, got, 1, &got_length));
    CHECK_OK(lu_close(other));
    CHECK_OK(get(file, 3, 0, NULL));
    finish(file);
}

#define MODEL_KEYS 3000

static void check_steps(struct lu_file *file, const bool *model)
{
    struct lu_key key = {.directory = 1};

    for (uint64_t number = 0; number < MODEL_KEYS; number++) {
        if (!model[number])
            continue;
        CHECK_OK(lu_next_key(file, &key));
        CHECK(memcmp(key.bytes, key_of(1, number).bytes, KEY_MOST) == 0);
        CHECK_EQUAL(key.record, number % RIG_RECORDS);
    }
    CHECK_EQUAL(lu_next_key(file, &key), ERR_END);
}

/* With 29 keys in a node, these need three levels. */
TEST(keys_match_a_model)
{
    struct lu_file *file = start(&indexed);
    static bool model[MODEL_KEYS];
    uint64_t random = 1;

    for (unsigned step = 0; step < 8000; step++) {
        uint64_t number = next_random(&random) % MODEL_KEYS;
        struct lu_key key = key_of(1, number);
        bool inserts = next_random(&random) % 3 > 0;

        CHECK_EQUAL(lu_find_key(file, &key), model[number] ? OK : ERR_NO_KEY);
        if (inserts)
            CHECK_EQUAL(rig_insert_keys(file, 1, number, 1), model[number] ? ERR_KEY_EXISTS : OK);
        else
            CHECK_EQUAL(lu_delete_key(file, &key), model[number] ? OK : ERR_NO_KEY);
        model[number] = inserts;
    }
    check_steps(file, model);
    CHECK_EQUAL(lu_next_key(file, &(struct lu_key){.directory = 2}), ERR_END);
    finish(file);
}

TEST(there_are_fifteen_directories_at_most)
{
    struct lu_file *file = start(&indexed);
    uint64_t number = 0;

    CHECK_EQUAL(lu_add_directory(file, KEY_MOST + 1, &number), ERR_KEY_LENGTH);
    while (number < 15) {
        CHECK_OK(lu_add_directory(file, 8 + number, &number));
        CHECK_OK(rig_insert_keys(file, number, number, 1));
    }
    CHECK_EQUAL(lu_add_directory(file, 8, &number), ERR_DIRECTORIES);
    for (number = 0; number <= 16; number++) {
        struct lu_key key = key_of(number, 7);
        enum status missing = number % 16 ? ERR_NO_KEY : ERR_NO_DIRECTORY;

        CHECK_EQUAL(lu_find_key(file, &key), number == 7 ? OK : missing);
    }
    CHECK_EQUAL(lu_find_key(file, &(struct lu_key){.directory = 2, .length = 9}), ERR_KEY_LENGTH);
    finish(file);
}

TEST(directory_outgrows_three_levels_with_few_flushes)
{
    struct lu_file *file = start(&indexed);
    struct lu_key key = key_of(1, 27654);
    uint64_t flushes = card->flushes;

    CHECK_OK(rig_insert_keys(file, 1, 0, 28000));
    CHECK(card->flushes - flushes < 28000 / 500);

    const struct header *header = (struct header *)card_block(card, rig_info(lu, "DATA").rda);
    const uint8_t *master = card_block(card, header->index_map.directory[1].master);

    CHECK_EQUAL(((const struct node *)(master + sizeof(struct seal)))->level, 3);
    CHECK(lu_find_key(file, &key) == OK && key.record == 4);
    finish(file);
}

TEST(no_record_is_handed_out_twice)
{
    struct lu_file *file = start(&indexed);
    struct file_layout layout;
    uint64_t record;

    CHECK_EQUAL(lu_free_record(file, 0), ERR_RECORD_FREE);
    for (uint64_t i = 0; i < RIG_RECORDS; i++)
        CHECK(lu_take_record(file, &record) == OK && record == i);
    CHECK_EQUAL(lu_take_record(file, &record), ERR_NO_FREE_RECORD);
    CHECK(lu_free_record(file, 7) == OK && lu_free_record(file, 2) == OK);
    CHECK_EQUAL(lu_free_record(file, 7), ERR_RECORD_FREE);
    CHECK_EQUAL(lu_free_record(file, RIG_RECORDS), ERR_OUTSIDE_FILE);
    CHECK(lu_get_layout(file, &layout) == OK && layout.free_records == 2);
    CHECK(lu_take_record(file, &record) == OK && record == 2);
    CHECK(lu_take_record(file, &record) == OK && record == 7);
    finish(file);
}

static void replace_by_copy(struct lu_file *from, uint16_t type)
{
    struct lu_build build = {.account = SYSTEM_ACCOUNT, .type = type, .replace = true};
    struct lu_file *to;

    CHECK_OK(lu_build(lu, "DATA", &build, &to));
    CHECK_OK(lu_copy(to, from));
    CHECK_OK(lu_close(to));
    CHECK_OK(lu_close(from));
}

TEST(copy_keeps_keys_and_free_records)
{
    struct lu_file *file = start(&indexed);
    struct file_layout before;
    struct file_layout after;
    struct lu_key key = key_of(2, 2999);
    uint64_t record;

    CHECK(rig_insert_keys(file, 1, 0, 3000) == OK && rig_insert_keys(file, 2, 2000, 1000) == OK);
    for (unsigned i = 0; i < 3; i++)
        CHECK_OK(lu_take_record(file, &record));
    CHECK(lu_free_record(file, 1) == OK && put(file, 9, 0, NULL, "nine") == OK);
    CHECK_OK(lu_get_layout(file, &before));
    replace_by_copy(file, TYPE_CONTIGUOUS);
    file = open_at(NULL);
    CHECK(lu_get_layout(file, &after) == OK && memcmp(&before, &after, sizeof after) == 0);
    CHECK(lu_find_key(file, &key) == OK && get(file, key.record, 0, NULL) == OK);
    CHECK_TEXT(got, "nine");
    CHECK(lu_take_record(file, &record) == OK && record == 1);
    finish(file);
}

TEST(copy_keeps_fields_and_holes)
{
    struct lu_file *file = start(&formatted);

    CHECK_OK(put(file, 1UL << 40, 1, BINARY, "far"));
    replace_by_copy(file, TYPE_FORMATTED);
    file = open_at(NULL);
    CHECK_EQUAL(rig_info(lu, "DATA").blocks, 2);
    CHECK_OK(get(file, 1UL << 40, 1, BINARY));
    CHECK_TEXT(got, "far");
    finish(file);
}
