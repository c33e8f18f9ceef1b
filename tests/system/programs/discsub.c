/* DISCSUB NUMBER [VALUE VALUE VALUE TEXT TEXT] calls a routine and shows what comes of it.
 * DISCSUB TABLES lists DAT, SAT and MAT. DISCSUB BAD makes calls with bad arguments. */
#include "lib/ssr/discsub.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/discsubs.h"
#include "user/libc/rexos.h"

#define KERNEL_ADDRESS 0xffffffff80000000UL

static void show_tables(void)
{
    struct discsub_info info;

    for (unsigned number = 0; SSR(discsub_info, NULL, .number = number, AREA_OF(info)) == OK;
         number++) {
        if (info.position)
            printf("%o %lu %lu %lu %lu\n", number, info.position, info.entry, info.is_resident,
                   info.image);
    }
}

static void call_badly(void)
{
    static char long_text[DISCSUB_TEXT_SIZE + 1];
    char small[2];

    memset(long_text, 'x', DISCSUB_TEXT_SIZE);
    puts(status_text(SSR(discsub, NULL, .number = DISCSUB_CSTR, .text = KERNEL_ADDRESS)));
    puts(status_text(SSR(discsub, NULL, .number = DISCSUB_CSTR, .text = (uintptr_t)long_text)));
    puts(status_text(
        SSR(discsub, NULL, .number = DISCSUB_CNVDA, .area = KERNEL_ADDRESS, .length = 99)));
    puts(status_text(SSR(discsub, NULL, .number = DISCSUB_CNVDA, AREA_OF(small))));
    puts(status_text(SSR(discsub, NULL, .number = (1UL << 32) + DISCSUB_CSTR)));
}

static void call(char **words)
{
    char output[DISCSUB_OUTPUT_SIZE];
    struct ssr_result result;
    enum status status =
        SSR(discsub, &result, .number = strtoul(words[0], NULL, 8),
            .first = strtoul(words[1], NULL, 10), .second = strtoul(words[2], NULL, 10),
            .third = strtoul(words[3], NULL, 10), .text = (uintptr_t)words[4],
            .other_text = (uintptr_t)words[5], AREA_OF(output));

    if (status == OK)
        printf("%ld [%s]\n", (long)result.ra, output);
    else
        puts(status_text(status));
}

int main(int argc, char **argv)
{
    char *words[] = {"", "", "", "", "", ""};

    for (int i = 1; i < argc && i <= (int)COUNT_OF(words); i++)
        words[i - 1] = argv[i];
    if (strcmp(words[0], "TABLES") == 0)
        show_tables();
    else if (strcmp(words[0], "BAD") == 0)
        call_badly();
    else
        call(words);
    return 0;
}
