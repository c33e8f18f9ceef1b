/* Output: what reaches the printer, in which order, and where it goes on after a cut. */
#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "spool/print/convert.h"
#include "spool/print/output.h"
#include "spool/print/schedule.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/spool_rig.h"

#define PAGES 9

/* A printer behind a driver's buffer, which a cut loses. */
static struct {
    struct spool_rig *rig;
    struct schedule schedule;
    struct queue_config queue;
    char paper[256 * KIB];
    size_t written;
    size_t drained;
    uint64_t calls_left; /* until the cut */
    struct spool *to_kill;
} shop;

static enum status take_call(void)
{
    if (shop.to_kill)
        spool_delete(&shop.rig->store, shop.to_kill);
    return shop.calls_left-- == 0 ? ERR_ESCAPE : OK;
}

static enum status sink_write(struct sink *sink, const uint8_t *bytes, size_t length)
{
    (void)sink;
    CHECK(shop.written + length < sizeof shop.paper);
    memcpy(shop.paper + shop.written, bytes, length);
    shop.written += length;
    shop.paper[shop.written] = '\0';
    return take_call();
}

static enum status sink_drain(struct sink *sink)
{
    (void)sink;
    TRY(take_call());
    shop.drained = shop.written;
    return OK;
}

static enum status sink_commit(struct sink *sink)
{
    (void)sink;
    TRY(take_call());
    CHECK_OK(store_commit(&shop.rig->store));
    return take_call();
}

static void open_shop(struct queue_config queue)
{
    shop.rig = rig_new(128, 32);
    shop.queue = queue;
    shop.to_kill = NULL;
}

static void restart(void)
{
    rig_restart(shop.rig, LOSE_ALL);
    schedule_init(&shop.schedule, &shop.rig->store);
}

static struct spool *find(uint64_t job)
{
    return jobs_find(&shop.rig->store.jobs, job);
}

static uint64_t submit(uint8_t group, const void *data, size_t length)
{
    uint64_t job;

    CHECK_OK(submit_job(&shop.rig->store, group, data, length, &job));
    return job;
}

static uint64_t submit_files(const char *const *files, size_t count, const char *order)
{
    struct writer writer;
    uint8_t numbers[16];
    uint64_t job;

    CHECK_OK(writer_open(&writer, &shop.rig->store, 1));
    for (size_t i = 0; i < count; i++) {
        CHECK_OK(writer_write(&writer, files[i], strlen(files[i])));
        CHECK_OK(writer_end_file(&writer, &job));
    }
    for (size_t i = 0; order && order[i]; i++)
        numbers[i] = order[i] - '0';
    if (order)
        CHECK_OK(writer_order(&writer, numbers, strlen(order)));
    CHECK_OK(writer_close(&writer));
    CHECK_OK(store_commit(&shop.rig->store));
    job = writer.spool->entry.job;
    writer_release(&writer);
    return job;
}

/* Prints on fresh paper. ERR_ESCAPE stands for the cut. */
static enum status print(uint64_t job, uint64_t calls)
{
    struct sink sink = {sink_write, sink_drain, sink_commit};
    struct spool *spool = find(job);

    shop.written = shop.drained = 0;
    shop.paper[0] = '\0';
    shop.calls_left = calls;
    spool_hold(spool);
    schedule_remove(spool);

    enum status status = output_spool(&shop.rig->store, spool, &shop.queue, &sink);

    spool_release(&shop.rig->store, spool);
    return status;
}

static const char *printed(uint64_t job)
{
    CHECK_OK(print(job, NEVER));
    CHECK(!find(job) && shop.drained == shop.written);
    return shop.paper;
}

static const char *printed_text(const char *text)
{
    return printed(submit(1, text, strlen(text)));
}

TEST(a_raw_queue_changes_no_byte)
{
    static uint8_t data[200 * KIB];

    open_shop((struct queue_config){.codepage = 850, .lines = 2});
    fill_random(data, sizeof data, 1);

    uint64_t job = submit(1, data, sizeof data);

    shop.rig->card->flushes = 0;
    printed(job);
    CHECK(shop.written == sizeof data && memcmp(shop.paper, data, sizeof data) == 0);
    CHECK_EQUAL(shop.rig->card->flushes, 0);
    CHECK_TEXT(printed_text("ä\n\n\nb\f\fc\r\n"), "ä\n\n\nb\f\fc\r\n");
    CHECK_TEXT(printed_text(""), "");
    CHECK_OK(store_commit(&shop.rig->store));
    check_no_block_leaked(&shop.rig->store);
    rig_free(shop.rig);
}

TEST(a_text_queue_adds_returns_and_uses_its_code_page)
{
    static char long_line[DATA_ROOM + 8];

    open_shop((struct queue_config){.format = FORMAT_TEXT, .codepage = 858, .lines = 2});
    CHECK_TEXT(printed_text("a\nb\r\n\nc\r"), "a\r\nb\r\n\r\nc\r");
    CHECK_TEXT(printed_text("\xef\xbb\xbfü€→😀."), "\x81\xd5??.");
    CHECK_TEXT(printed_text("\xe4x\x80\xc3\xc3\xbc\xc0\x9b\n\xe2\x82"), "?x??\x81?\r\n?");
    for (size_t before = DATA_ROOM - 5; before <= DATA_ROOM; before++) {
        snprintf(long_line, sizeof long_line, "%*s€\r\n", (int)before, "");
        CHECK_TEXT(printed_text(long_line) + before, "\xd5\r\n");
    }
    shop.queue.codepage = 0;
    CHECK_TEXT(printed_text("ü\xe4\n"), "ü\xe4\r\n");
    rig_free(shop.rig);
}

TEST(code_pages_agree_with_iconv)
{
    static const uint32_t numbers[] = {437, 850, 858, 1252};

    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        char name[16];

        snprintf(name, sizeof name, "CP%u", numbers[i]);

        iconv_t decoder = iconv_open("UTF-32LE", name);
        const struct codepage *codepage = codepage_find(numbers[i]);

        CHECK((intptr_t)decoder != -1 && codepage);
        for (unsigned byte = 0x80; byte <= 0xff; byte++) {
            char input = (char)byte;
            uint32_t character = 0;
            char *from = &input;
            char *to = (char *)&character;
            size_t from_left = 1;
            size_t to_left = sizeof character;

            if (iconv(decoder, &from, &from_left, &to, &to_left) == 0)
                CHECK_EQUAL(codepage_encode(codepage, character), byte);
            CHECK_EQUAL(codepage->upper[byte - 0x80], character);
        }
        iconv_close(decoder);
    }
}

TEST(files_print_in_the_order_asked_for)
{
    static const char *const files[] = {"A", "bb", "", "C"};
    static const char *const cases[][2] = {
        {NULL, "AbbC"}, {"000", "AAA"},     {"010101", "AbbAbbAbb"},
        {"", ""},       {"33201", "CCAbb"}, {"003003", "AACAAC"},
    };

    open_shop((struct queue_config){0});
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t job = submit_files(files, COUNT_OF(files), cases[i][0]);

        restart();
        CHECK_TEXT(printed(job), cases[i][1]);
        CHECK_OK(store_commit(&shop.rig->store));
    }
    rig_free(shop.rig);
}

/* Pages of three lines and one length, which cross blocks. Each starts with its letter. */
static size_t make_pages(char *text, const char *line_end, const char *page_end)
{
    size_t length = 0;

    for (int page = 0; page < PAGES; page++) {
        for (int line = 0; line < 3; line++)
            length += sprintf(text + length, "%c%500d%s", 'A' + page, line, line_end);
        length += sprintf(text + length, "%s", page_end);
    }
    return length;
}

/* Two copies, cut at every call to the printer and on both sides of every commit. */
static void check_resuming(struct queue_config queue, const char *page_end)
{
    static char text[16 * KIB];
    static char whole[32 * KIB];
    const char *files[] = {text};
    size_t copy = make_pages(whole, queue.format == FORMAT_TEXT ? "\r\n" : "\n", page_end);
    size_t page = copy / PAGES;
    bool was_cut = true;

    make_pages(text, "\n", page_end);
    memcpy(whole + copy, whole, copy);
    for (uint64_t calls = 0; was_cut; calls++) {
        open_shop(queue);
        was_cut = print(submit_files(files, 1, "00"), calls) != OK;

        size_t written = shop.written;
        size_t drained = shop.drained;

        CHECK(memcmp(shop.paper, whole, written) == 0);
        restart();
        printed(1);

        size_t resumed = 2 * copy - shop.written;

        CHECK(resumed % page == 0 && memcmp(shop.paper, whole + resumed, shop.written) == 0);
        CHECK(resumed == 0 || resumed + queue.rewind * page <= drained);
        CHECK(written - resumed <= (1 + queue.rewind) * page);
        rig_free(shop.rig);
    }
}

TEST(resuming_skips_no_page_and_repeats_at_most_one)
{
    check_resuming((struct queue_config){.format = FORMAT_RAW, .lines = 2}, "\f");
    check_resuming((struct queue_config){.format = FORMAT_TEXT, .lines = 66}, "\f");
    check_resuming((struct queue_config){.format = FORMAT_TEXT, .lines = 3}, "");
    check_resuming((struct queue_config){.format = FORMAT_TEXT, .lines = 3}, "\f");
    check_resuming((struct queue_config){.hold_interrupted = true}, "\f");
}

TEST(a_queue_can_rewind_further)
{
    check_resuming((struct queue_config){.format = FORMAT_TEXT, .lines = 3, .rewind = 2}, "");
}

TEST(a_changed_page_length_skips_nothing)
{
    open_shop((struct queue_config){.format = FORMAT_TEXT, .lines = 1});
    CHECK_EQUAL(print(submit(1, "a\nb\nc\nd\n", 8), 9), ERR_ESCAPE);
    restart();
    CHECK_EQUAL(find(1)->entry.read.page, 2);
    shop.queue.lines = 2;
    CHECK_TEXT(printed(1), "a\r\nb\r\nc\r\nd\r\n");
    rig_free(shop.rig);
}

/* Cuts at every call. After the last write it must print again whole, or be held. */
static void check_opaque(const char *head, const char *tail, bool hold)
{
    static char data[32 * KIB];
    size_t length = sprintf(data, "%s", head);
    unsigned checked = 0;

    length += make_pages(data + length, "\n", "\f");
    length += sprintf(data + length, "%s", tail);
    for (uint64_t calls = 0; checked < 2; calls++) {
        open_shop((struct queue_config){.hold_interrupted = hold});
        CHECK_EQUAL(print(submit(1, data, length), calls), ERR_ESCAPE);
        restart();
        if (shop.written == length || (*head && shop.written > 0)) {
            checked += shop.written == length;
            CHECK_EQUAL(find(1)->entry.state, hold ? SPOOL_STOPPED : SPOOL_READY);
            if (hold) {
                schedule_continue(&shop.schedule, &shop.rig->store, find(1));
                CHECK_OK(store_commit(&shop.rig->store));
                restart();
                CHECK_EQUAL(find(1)->entry.state, SPOOL_READY);
            }
            CHECK_TEXT(printed(1), data);
        }
        rig_free(shop.rig);
    }
}

TEST(an_opaque_file_starts_again)
{
    check_opaque("%!PS-Adobe-3.0\n", "", false);
    check_opaque("\xef\xbb\xbf%PDF-1.4\n", "", false);
    check_opaque("\033E", "", false);
    check_opaque("CT~~CD,~CC^~CT~\r\n ^XA", "", false);
    check_opaque("", "\033*b4W", false);
    CHECK(!was_reported("SPOOL"));
}

TEST(an_opaque_file_is_held_if_the_queue_says_so)
{
    check_opaque("%PDF-1.4\n", "", true);
    check_opaque("", "\033*b4W", true);
    CHECK(was_reported("job 1 is stopped: interrupted"));
}

TEST(a_job_that_had_not_begun_is_not_held)
{
    open_shop((struct queue_config){.hold_interrupted = true});
    submit(1, "%PDF", 4);
    restart();
    CHECK_EQUAL(find(1)->entry.state, SPOOL_READY);
    rig_free(shop.rig);
}

TEST(a_bad_block_stops_its_job_alone_and_is_not_printed)
{
    static uint8_t data[3 * DATA_ROOM];
    struct spool_info info;

    for (int unreadable = 0; unreadable < 2; unreadable++) {
        open_shop((struct queue_config){0});
        submit(1, data, sizeof data);
        submit(1, "next", 4);

        uint64_t address = rig_data_address(shop.rig, find(1), 1);

        if (unreadable)
            shop.rig->card->bad_block = address;
        else
            card_block(shop.rig->card, address)[BLOCK_SIZE - 1] ^= 1;
        CHECK_EQUAL(print(1, NEVER), unreadable ? ERR_IO : ERR_DAMAGED);
        CHECK(shop.written <= DATA_ROOM && was_reported("job 1 is stopped"));
        CHECK_OK(store_commit(&shop.rig->store));
        restart();
        spool_get_info(&shop.rig->store, find(1), &info);
        CHECK_EQUAL(info.state, SPOOL_STOPPED);
        CHECK(strstr(info.reason, unreadable ? "cannot be read" : "damaged"));
        CHECK(schedule_next(&shop.schedule, (const uint8_t *)"\1", 1, GROUPS) == find(2));
        CHECK_TEXT(printed(2), "next");
        rig_free(shop.rig);
    }
}

TEST(a_killed_job_ends_its_output)
{
    static uint8_t data[10 * DATA_ROOM];

    open_shop((struct queue_config){0});
    shop.to_kill = find(submit(1, data, sizeof data));
    CHECK_EQUAL(print(1, NEVER), ERR_NO_SPOOL);
    CHECK_EQUAL(shop.written, DATA_ROOM);
    CHECK_OK(store_commit(&shop.rig->store));
    check_no_block_leaked(&shop.rig->store);
    rig_free(shop.rig);
}

/* The jobs of groups 1 to 3, as digits in the order a printer would get them. */
static const char *turns(unsigned begun)
{
    static char jobs[16];
    size_t count = 0;

    for (struct spool *spool;
         (spool = schedule_next(&shop.schedule, (const uint8_t *)"\3\1\2", 3, begun));) {
        jobs[count++] = (char)('0' + spool->entry.job);
        begun = spool->entry.group;
        schedule_remove(spool);
    }
    jobs[count] = '\0';
    return jobs;
}

TEST(the_lowest_group_goes_first_but_a_begun_one_drains)
{
    open_shop((struct queue_config){0});
    for (const char *group = "\3\2\1\4\2\3\1"; *group; group++)
        submit(*group, "a\fb\f", 4);
    restart();
    CHECK_TEXT(turns(GROUPS), "372516");
    restart();
    CHECK_TEXT(turns(2), "253716");
    restart();
    CHECK_EQUAL(print(6, 4), ERR_ESCAPE);
    restart();
    spool_delete(&shop.rig->store, find(7));
    CHECK_TEXT(turns(GROUPS), "61325");
    rig_free(shop.rig);
}
