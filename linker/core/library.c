/* Reads archives as GNU ar writes them: see library.h. */
#include "linker/core/library.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"

#define MAGIC      "!<arch>\n"
#define MAGIC_SIZE 8

struct member_header {
    char name[16];
    char unused[32]; /* date, owner, group and mode */
    char size[10];
    char end[2];
};

/* The two members that describe the others. */
struct directory {
    struct member index;
    struct member long_names;
};

static bool read_decimal(const char *field, size_t size, size_t *number)
{
    size_t at = 0;

    for (*number = 0; at < size && isdigit((unsigned char)field[at]); at++)
        *number = *number * 10 + (field[at] - '0');
    return at > 0 && (at == size || field[at] == ' ');
}

/* A name ends with '/'. "/123" stands for the one at that offset among the long names. */
static void read_name(const struct library *library, const struct member_header *header,
                      const struct member *long_names, char name[MEMBER_NAME_SIZE])
{
    const char *text = header->name;
    size_t length = sizeof header->name;
    size_t offset;

    if (text[0] == '/' && read_decimal(text + 1, length - 1, &offset) &&
        offset < long_names->size) {
        text = (const char *)library->file + long_names->offset + offset;
        length = MIN(long_names->size - offset, MEMBER_NAME_SIZE);
    }

    const char *end = memchr(text, '/', length);

    text_copy_printable(name, MEMBER_NAME_SIZE, text, end ? (size_t)(end - text) : length);
}

/* Counts the members, and notes them too if there is room for that yet. */
static const char *scan_members(struct library *library, struct directory *directory)
{
    library->count = 0;
    for (size_t at = MAGIC_SIZE; at < library->length;) {
        const struct member_header *header = (const void *)(library->file + at);
        struct member member = {.offset = at + sizeof *header};

        if (member.offset > library->length)
            return "the archive is cut short";
        if (memcmp(header->end, "`\n", 2) != 0 ||
            !read_decimal(header->size, sizeof header->size, &member.size))
            return "the archive has a damaged member header";
        if (!range_fits(member.offset, member.size, library->length))
            return "the archive is cut short";
        read_name(library, header, &directory->long_names, member.name);
        if (memcmp(header->name, "/ ", 2) == 0)
            directory->index = member;
        else if (memcmp(header->name, "// ", 3) == 0)
            directory->long_names = member;
        else if (library->members)
            library->members[library->count++] = member;
        else
            library->count++;
        at = round_up(member.offset + member.size, 2);
    }
    return directory->index.size >= 4 ? NULL : "the archive has no symbol index";
}

static size_t big_endian(const uint8_t *bytes)
{
    return (size_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static bool find_member(const struct library *library, size_t header, uint64_t *number)
{
    size_t offset = header + sizeof(struct member_header);
    size_t low = 0;

    for (size_t high = library->count; low < high;) {
        size_t middle = (low + high) / 2;

        if (library->members[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    *number = low;
    return low < library->count && library->members[low].offset == offset;
}

/* The index is a count, that many offsets of member headers, and that many names. */
static enum status read_index(struct library *library, const struct member *index)
{
    const uint8_t *bytes = library->file + index->offset;
    size_t count = big_endian(bytes);
    size_t at = 4 + 4 * count;

    for (size_t i = 0; i < count; i++) {
        if (at >= index->size)
            return ERR_BAD_MODULE;

        struct symbol symbol = {.name = (const char *)bytes + at, .is_public = true};

        at += strnlen(symbol.name, index->size - at) + 1;
        if (at > index->size ||
            !find_member(library, big_endian(bytes + 4 + 4 * i), &symbol.address))
            return ERR_BAD_MODULE;
        TRY(symbols_add(&library->index, symbol));
    }
    return OK;
}

enum status library_open(struct library *library, const void *file, size_t length,
                         const char **reason)
{
    struct directory directory = {0};

    *library = (struct library){.file = file, .length = length, .count = 1};
    library->is_archive = length >= MAGIC_SIZE && memcmp(file, MAGIC, MAGIC_SIZE) == 0;
    if (library->is_archive && (*reason = scan_members(library, &directory)))
        return ERR_BAD_MODULE;
    library->members = calloc(library->count + 1, sizeof *library->members);
    if (!library->members)
        return ERR_NO_MEMORY;
    if (!library->is_archive) {
        library->members[0].size = length;
        return OK;
    }
    scan_members(library, &directory);
    *reason = "the archive is cut short, or its symbol index is damaged";
    return read_index(library, &directory.index);
}

void library_close(struct library *library)
{
    free(library->members);
    symbols_free(&library->index);
    *library = (struct library){0};
}

const struct member *library_find(const struct library *library, const char *symbol)
{
    const struct symbol *found = symbols_find(&library->index, symbol);

    return found ? &library->members[found->address] : NULL;
}
