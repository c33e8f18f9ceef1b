/* FILES NAME runs one series of checks on the file calls, and prints "passed" or the failed line.
 */
#include "lib/ssr/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/libc/rexos.h"

#define CHECK(condition)       check(__LINE__, (condition) != 0, true)
#define EXPECT(call, expected) check(__LINE__, call, expected)
#define CHECK_OK(call)         EXPECT(call, OK)
#define NAME(text)             .name = (uintptr_t)(text)

static void check(int line, uint64_t actual, uint64_t expected)
{
    if (actual == expected)
        return;
    printf("line %d: %lu, expected %lu\n", line, actual, expected);
    exit(1);
}

static void put(const char *name, const char *mode, const char *text)
{
    FILE *file = fopen(name, mode);

    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static bool holds(const char *name, const char *text)
{
    char found[80] = {0};
    FILE *file = fopen(name, "r");

    CHECK(file && fread(found, 1, sizeof found - 1, file) < sizeof found && fclose(file) == 0);
    return strcmp(found, text) == 0;
}

static void large_file(void)
{
    static char block[200000];
    FILE *file = fopen("large", "w+");
    char line[16];

    CHECK(file);
    for (int i = 0; i < 20000; i++)
        EXPECT(fprintf(file, "%07d\n", i), 8);
    CHECK(fseek(file, 8 * 12345, SEEK_SET) == 0 && fgets(line, sizeof line, file));
    CHECK(strcmp(line, "0012345\n") == 0 && fclose(file) == 0);
    file = fopen("large", "r");
    CHECK(file && setvbuf(file, NULL, _IONBF, 0) == 0);
    EXPECT(fread(block, 1, sizeof block, file), 160000);
    for (int i = 0; i < 20000; i++)
        EXPECT(strtol(block + 8 * i, NULL, 10), i);
    CHECK(fseek(file, -8, SEEK_END) == 0 && ftell(file) == 159992 && fclose(file) == 0);
    CHECK(remove("large") == 0);
}

static void stdio(void)
{
    CHECK(!fopen("first", "r") && errno == ENOENT);
    CHECK(!fopen("no name", "w") && file_status() == ERR_FILE_NAME);
    CHECK(!fopen("7/first", "w") && file_status() == ERR_NO_UNIT);
    put("first", "a", "one ");
    put("0/FIRST", "a", "two");
    put("first", "r+", "ONE");
    CHECK(holds("first", "ONE two"));

    FILE *file = fopen("first", "w");

    CHECK(file && fputs("new", file) >= 0 && fflush(file) == 0 && holds("first", "ONE two"));
    CHECK(fclose(file) == 0 && holds("first", "new"));
    CHECK(rename("first", "second") == 0 && holds("second", "new") && !fopen("first", "r"));
    CHECK(remove("second") == 0);
    CHECK(remove("second") != 0 && errno == ENOENT);
    large_file();
}

static uint64_t open_as(const char *name, enum open_mode mode)
{
    struct ssr_result result;

    CHECK_OK(SSR(open_file, &result, NAME(name), .mode = mode));
    return result.ra;
}

static uint64_t build(const char *name)
{
    struct ssr_result result;

    CHECK_OK(SSR(build_file, &result, NAME(name)));
    return result.ra;
}

static enum status write_text(uint64_t channel, const char *text)
{
    return SSR(write, NULL, .channel = channel, .area = (uintptr_t)text, .length = strlen(text));
}

static struct channel_info info_of(uint64_t channel)
{
    struct channel_info info;

    CHECK_OK(SSR(channel_info, NULL, .channel = channel, AREA_OF(info)));
    return info;
}

static void channels(void)
{
    struct file_entry file;

    put("shared", "w", "text");
    CHECK_OK(SSR(query_file, NULL, NAME("shared"), AREA_OF(file)));
    for (uint64_t i = 0; i < 14; i++)
        EXPECT(open_as("shared", i % 2 ? OPEN_REFERENCE : OPEN_NORMAL), i);
    EXPECT(info_of(13).file.header, file.header);
    EXPECT(info_of(13).file.unit, 0);
    EXPECT(info_of(13).status, STS_NOT_FORMATTED | STS_WRITE_PROTECTED);
    EXPECT(info_of(12).status, STS_NOT_FORMATTED);
    EXPECT(write_text(13, "no"), ERR_READ_ONLY);
    CHECK_OK(write_text(12, "ne"));
    EXPECT(info_of(12).position, 2);
    EXPECT(info_of(10).position, 0);
    for (uint64_t i = 0; i < 14; i++)
        CHECK_OK(SSR(close, NULL, .channel = i));
    CHECK(holds("shared", "next"));
    EXPECT(SSR(open_file, NULL, NAME("shared"), .mode = 99), ERR_PARAMETER);
    EXPECT(SSR(open_file, NULL, .name = 8), ERR_AREA);
    EXPECT(SSR(open_file, NULL, NAME("x/shared")), ERR_FILE_NAME);
    EXPECT(SSR(seek, NULL, .channel = open_as("shared", OPEN_NORMAL), .offset = -1), ERR_PARAMETER);
    CHECK(remove("shared") == 0);
}

/* Ends with a build open, which the test then looks for. */
static void builds(void)
{
    put("kept", "w", "old");
    EXPECT(SSR(build_file, NULL, NAME("kept")), ERR_FILE_EXISTS);
    EXPECT(SSR(build_file, NULL, NAME("kept!"), .type = TYPE_BASIC), ERR_NOT_REPLACEABLE);
    EXPECT(SSR(build_file, NULL, NAME("new"), .type = TYPE_DRIVER), ERR_PARAMETER);
    EXPECT(SSR(build_file, NULL, NAME("ACCOUNTS!")), ERR_NOT_ALLOWED);

    uint64_t channel = build("kept!");

    CHECK_OK(write_text(channel, "cleared"));
    CHECK_OK(SSR(clear, NULL, .channel = channel));
    CHECK(holds("kept", "old"));
    channel = build("kept!");
    CHECK_OK(write_text(channel, "closed"));
    CHECK_OK(SSR(close, NULL, .channel = channel));
    channel = build("kept!");
    CHECK_OK(write_text(channel, "abandoned"));
    EXPECT(info_of(channel).file.bytes, 9);
}

static enum status read_next(uint64_t channel, char name[8])
{
    return SSR(read_record, NULL, .channel = channel, .record = RECORD_NEXT, .place = 0,
               .formats = (uintptr_t) "\011", .area = (uintptr_t)name, .length = 8);
}

/* On the file TABLE, with the fields S8 and B4. */
static void formatted(void)
{
    uint64_t one = open_as("table", OPEN_UPDATE);
    uint64_t other = open_as("table", OPEN_NORMAL);
    struct {
        char name[8];
        uint32_t number;
    } rows[] = {{"zero", 10}, {"one", 11}}, row;

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        CHECK_OK(SSR(write_record, NULL, .channel = one, .record = RECORD_NEXT,
                     .formats = (uintptr_t) "\011\012", AREA_OF(rows[i])));
    CHECK(read_next(other, row.name) == OK && strcmp(row.name, "zero") == 0);
    CHECK_OK(SSR(read_record, NULL, .channel = one, .record = RECORD_SAME, .place = 1,
                 .formats = (uintptr_t) "\012", AREA_OF(row.number), .lock = true));
    CHECK(row.number == 11 && info_of(one).record == 1 && info_of(other).record == 0);
    EXPECT(info_of(one).status, STS_LOCKED);
    CHECK_OK(SSR(unlock_record, NULL, .channel = one));
    EXPECT(info_of(one).status, 0);
    CHECK(read_next(other, row.name) == OK && strcmp(row.name, "one") == 0);
    EXPECT(read_next(other, row.name), ERR_OUTSIDE_FILE);
    EXPECT(write_text(one, "bytes"), ERR_NOT_ALLOWED);
}

#define KEY(text) .directory = 1, .key = (uintptr_t)(text), .key_length = strlen(text)

/* On the file PEOPLE, whose first directory has keys of 8 bytes. */
static void indexed(void)
{
    static const char *const names[] = {"MEIER", "ADLER", "ZIEGE"};
    uint64_t channel = open_as("people", OPEN_LOCK);
    struct {
        char key[8];
        uint64_t record;
    } more[] = {{"BAUER", 0}, {"ADLER", 1}};
    struct ssr_result result;
    char key[9] = {0};

    EXPECT(info_of(channel).status, STS_CONTIGUOUS | STS_NOT_FORMATTED | STS_INDEXED);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        CHECK_OK(SSR(take_record, &result, .channel = channel));
        CHECK_OK(SSR(insert_key, NULL, .channel = channel, KEY(names[i]), .record = result.ra));
    }
    CHECK(SSR(find_key, &result, .channel = channel, KEY("ZIEGE")) == OK && result.ra == 2);
    CHECK_OK(SSR(next_key, &result, .channel = channel, KEY("ADLER"), AREA_OF(key)));
    CHECK(strcmp(key, "MEIER") == 0 && result.ra == 0 && result.rq == 8);
    EXPECT(SSR(insert_keys, &result, .channel = channel, .directory = 1, .area = (uintptr_t)more,
               .key_length = 8, .count = 2),
           ERR_KEY_EXISTS);
    EXPECT(result.rq, 1);
    CHECK_OK(SSR(delete_key, &result, .channel = channel, KEY("ZIEGE")));
    CHECK_OK(SSR(free_record, NULL, .channel = channel, .record = result.ra));
    EXPECT(SSR(find_key, NULL, .channel = channel, KEY("ZIEGE")), ERR_NO_KEY);
}

/* Prints "a\nb\n\fc\nd\n\fe\tä". */
static void printer(void)
{
    struct ssr_result result;

    CHECK_OK(SSR(open_file, &result, NAME("$lpt"), .form_height = 2));

    uint64_t channel = result.ra;

    EXPECT(SSR(open_file, NULL, NAME("$LPT.lp")), ERR_BUSY);
    CHECK_OK(write_text(channel, "a\nb\nc\n"));
    CHECK(info_of(channel).form_height == 2 && info_of(channel).line == 1);
    CHECK_OK(write_text(channel, "d\n\fe\tä"));
    CHECK(info_of(channel).line == 0 && info_of(channel).column == 9);
    EXPECT(info_of(channel).status, STS_DEVICE | STS_NOT_FORMATTED);
    EXPECT(SSR(seek, NULL, .channel = channel), ERR_NOT_ALLOWED);
    CHECK_OK(SSR(close, NULL, .channel = channel));
    channel = open_as("$LPT.lp", OPEN_NORMAL);
    CHECK(info_of(channel).form_height == 0 && info_of(channel).column == 0);
    CHECK_OK(write_text(channel, "never printed"));
    CHECK_OK(SSR(clear, NULL, .channel = channel));
    put("$LPT", "w", "by stdio");
}

/* For an account below the system's. */
static void trespass(void)
{
    static const char *const secrets[] = {"ACCOUNTS", "CONFIG", "SPOOL.DATA", "REX", "DMAP"};

    for (size_t i = 0; i < COUNT_OF(secrets); i++) {
        for (enum open_mode mode = OPEN_NORMAL; mode <= OPEN_COPY; mode++)
            EXPECT(SSR(open_file, NULL, NAME(secrets[i]), .mode = mode), ERR_PROTECTED);
        EXPECT(SSR(query_file, NULL, NAME(secrets[i])), ERR_PROTECTED);
        EXPECT(SSR(build_file, NULL, NAME(secrets[i]), .replace = true), ERR_PROTECTED);
        CHECK(remove(secrets[i]) != 0 && rename(secrets[i], "MINE") != 0 && errno == EACCES);
    }
    EXPECT(SSR(open_file, NULL, NAME("LIBR"), .mode = OPEN_UPDATE), ERR_READ_ONLY);
    EXPECT(write_text(open_as("LIBR", OPEN_NORMAL), "x"), ERR_READ_ONLY);
    EXPECT(SSR(build_file, NULL, NAME("LIBR!")), ERR_PROTECTED);
    CHECK(remove("LIBR") != 0 && rename("LIBR", "MINE") != 0 && remove("$LPT") != 0);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } series[] = {
        {"stdio", stdio},         {"channels", channels}, {"builds", builds},
        {"formatted", formatted}, {"indexed", indexed},   {"printer", printer},
        {"trespass", trespass},
    };

    for (size_t i = 0; i < COUNT_OF(series) && argc == 2; i++) {
        if (strcmp(argv[1], series[i].name) == 0) {
            series[i].run();
            puts("passed");
        }
    }
    return 0;
}
