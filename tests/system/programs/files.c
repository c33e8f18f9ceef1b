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
    CHECK(remove("second") == 0 && remove("second") != 0 && errno == ENOENT);
    large_file();
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } series[] = {
        {"stdio", stdio},
    };

    for (size_t i = 0; i < COUNT_OF(series) && argc == 2; i++) {
        if (strcmp(argv[1], series[i].name) == 0) {
            series[i].run();
            puts("passed");
        }
    }
    return 0;
}
