/* link_tool MACHINE LIBRARY ENTRY ADDRESS IMAGE [SYMBOL=ADDRESS...] links with AUTOLINK, for the
 * comparison with GNU ld. Prints where the constants start, and then the offset and size of each
 * member taken, in order. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "linker/core/private.h"

static uint8_t file[32 * MIB];
static uint8_t image[IMAGE_MAX];

static void add_external(struct symbols *externals, char *word)
{
    char *value = strchr(word, '=');

    ASSERT(value);
    *value++ = '\0';

    struct symbol symbol = {.name = word, .address = strtoul(value, NULL, 0), .is_public = true};

    ASSERT(symbols_add(externals, symbol) == OK);
}

int main(int argc, char **argv)
{
    ASSERT(argc >= 6);

    FILE *input = fopen(argv[2], "rb");
    FILE *output = fopen(argv[5], "wb");
    struct symbols externals = {0};
    struct symbols symbols;
    char reason[LINK_REASON_SIZE];
    struct link *link;

    ASSERT(input && output);
    for (int i = 6; i < argc; i++)
        add_external(&externals, argv[i]);

    struct link_request request = {
        .file = file,
        .length = fread(file, 1, sizeof file, input),
        .entry = argv[3],
        .autolink = true,
        .scopes = (const struct symbols *[]){&externals},
        .scope_count = 1,
    };

    if (link_open(&request, strtoul(argv[1], NULL, 0), &link, reason) != OK ||
        link_write(link, image, strtoul(argv[4], NULL, 0), &symbols) != OK)
        panic("%s", reason);
    printf("%lu\n", link_layout(link)->start[PART_CONSTANTS]);
    for (const struct module *module = link->modules; module; module = module->next)
        printf("%zu %zu\n", (size_t)(module->file - file), module->length);
    fwrite(image, 1, link_layout(link)->size, output);
    link_close(link);
    symbols_free(&symbols);
    symbols_free(&externals);
    return fclose(input) | fclose(output);
}
