/* For make bench. LOOKUPS FILL n makes n files, and an index file with 100 keys for each.
 * LOOKUPS FILE n and LOOKUPS KEY n find 500 of them at random, and print the nanoseconds for one.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "user/libc/rexos.h"

#define KEYS_A_FILE 100
#define BATCH       10000
#define LOOKUPS     500
#define SCATTER     7919 /* a prime, so that the files do not arrive in the order of INDEX */

static uint64_t keys_channel;

static const char *name_of(uint64_t number)
{
    static char name[24];

    snprintf(name, sizeof name, "F%05lu", number);
    return name;
}

static enum status make_files(uint64_t count)
{
    struct ssr_result built;

    for (uint64_t i = 0; i < count; i++) {
        TRY(SSR(build_file, &built, .name = (uintptr_t)name_of(i * SCATTER % count)));
        TRY(SSR(close, NULL, .channel = built.ra));
    }
    return OK;
}

static enum status make_keys(uint64_t count)
{
    static uint64_t entries[BATCH][2];
    struct file_layout layout = {.record_length = 1, .records = count};
    struct ssr_result built;

    TRY(SSR(build_file, &built, .name = (uintptr_t) "KEYS", .type = TYPE_CONTIGUOUS));
    TRY(SSR(set_layout, NULL, .channel = built.ra, AREA_OF(layout)));
    TRY(SSR(add_directory, NULL, .channel = built.ra, .key_length = sizeof(uint64_t)));
    for (uint64_t first = 0; first < count; first += BATCH) {
        for (size_t i = 0; i < BATCH; i++) {
            entries[i][0] = __builtin_bswap64(first + i);
            entries[i][1] = first + i;
        }
        TRY(SSR(insert_keys, NULL, .channel = built.ra, .directory = 1, .area = (uintptr_t)entries,
                .key_length = sizeof(uint64_t), .count = MIN(BATCH, count - first)));
    }
    return SSR(close, NULL, .channel = built.ra);
}

static enum status find_file(uint64_t number)
{
    struct file_entry file;

    return SSR(query_file, NULL, .name = (uintptr_t)name_of(number), AREA_OF(file));
}

static enum status find_key(uint64_t number)
{
    uint64_t key = __builtin_bswap64(number);
    struct ssr_result found;

    TRY(SSR(find_key, &found, .channel = keys_channel, .directory = 1, .key = (uintptr_t)&key,
            .key_length = sizeof key));
    return found.ra == number ? OK : ERR_DAMAGED;
}

static enum status time_lookups(enum status (*find)(uint64_t number), uint64_t count)
{
    struct ssr_result start;
    struct ssr_result end;

    TRY(SSR(uptime, &start, 0));

    uint64_t random = start.ra;

    for (unsigned i = 0; i < LOOKUPS; i++) {
        random = random * 6364136223846793005UL + 1442695040888963407UL;
        TRY(find((random >> 33) % count));
    }
    TRY(SSR(uptime, &end, 0));
    printf("%lu\n", (end.ra - start.ra) / LOOKUPS);
    return OK;
}

static enum status time_keys(uint64_t count)
{
    struct ssr_result opened;

    TRY(SSR(open_file, &opened, .name = (uintptr_t) "KEYS", .mode = OPEN_REFERENCE));
    keys_channel = opened.ra;
    return time_lookups(find_key, count);
}

int main(int argc, char **argv)
{
    uint64_t files = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
    enum status status = ERR_PARAMETER;

    if (files > 0 && strcmp(argv[1], "FILL") == 0)
        status = make_files(files) ?: make_keys(files * KEYS_A_FILE);
    else if (files > 0 && strcmp(argv[1], "FILE") == 0)
        status = time_lookups(find_file, files);
    else if (files > 0 && strcmp(argv[1], "KEY") == 0)
        status = time_keys(files * KEYS_A_FILE);
    if (status != OK)
        puts(status_text(status));
    return status != OK;
}
