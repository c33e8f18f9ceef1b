/* REPs: patches as text, applied to an image that is relocated but not yet protected.
 *
 *     REP 1                          the format's version
 *     NOREF symbol                   later lines for it are skipped if the image lacks it
 *     symbol offset old new          all in hexadecimal; ';' starts a comment */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "linker/core/private.h"

#define WORDS_MAX 4

struct patcher {
    const struct symbols *symbols;
    uint8_t *memory;
    uint64_t address;
    uint64_t size;
    bool has_version;
    struct symbols optional; /* named by NOREF */
};

/* Cuts a line into words, and counts them up to one more than are kept. */
static size_t split(char *line, char *words[WORDS_MAX])
{
    char *comment = strchr(line, ';');
    size_t count = 0;

    if (comment)
        *comment = '\0';
    for (bool in_word = false; *line; line++) {
        if (isspace((unsigned char)*line)) {
            *line = '\0';
            in_word = false;
        } else if (!in_word) {
            if (count == WORDS_MAX)
                return count + 1;
            words[count++] = line;
            in_word = true;
        }
    }
    return count;
}

static bool read_hex(const char *text, size_t length, uint64_t *number)
{
    static const char digits[16] = "0123456789abcdef";

    *number = 0;
    for (size_t i = 0; i < length; i++) {
        const char *digit = memchr(digits, tolower((unsigned char)text[i]), sizeof digits);

        if (!digit)
            return false;
        *number = *number << 4 | (digit - digits);
    }
    return length <= 16;
}

/* The public symbol of this name, or else one of the `*count` that are not public. */
static const struct symbol *find(const struct symbols *symbols, const char *name, size_t *count)
{
    const struct symbol *found = symbols_find(symbols, name);

    *count = found != NULL;
    if (found)
        return found;
    for (size_t i = 0; i < symbols->count; i++) {
        if (strcmp(symbols->entries[i].name, name) == 0) {
            found = &symbols->entries[i];
            ++*count;
        }
    }
    return found;
}

static const char *replace_bytes(uint8_t *bytes, size_t count, const char *old, const char *new)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t expected;
        uint64_t wanted;

        if (!read_hex(old + 2 * i, 2, &expected) || !read_hex(new + 2 * i, 2, &wanted))
            return "the bytes are not hexadecimal";
        if (bytes[i] != expected)
            return "the old bytes differ";
        bytes[i] = wanted;
    }
    return NULL;
}

static const char *patch(struct patcher *patcher, char *const words[WORDS_MAX])
{
    size_t length = strlen(words[2]) / 2;
    size_t count;
    uint64_t offset;
    const struct symbol *symbol = find(patcher->symbols, words[0], &count);

    if (!symbol)
        return symbols_find(&patcher->optional, words[0]) ? NULL : "no such symbol";
    if (count > 1)
        return "several symbols have this name";
    if (!read_hex(words[1], strlen(words[1]), &offset))
        return "the offset is not hexadecimal";
    if (strlen(words[2]) != 2 * length || strlen(words[3]) != 2 * length)
        return "old and new must be the same number of whole bytes";

    uint64_t place = symbol->address - patcher->address;

    if (!range_fits(place, symbol->size, patcher->size) ||
        !range_fits(offset, length, symbol->size))
        return "the bytes lie outside the symbol";
    return replace_bytes(patcher->memory + place + offset, length, words[2], words[3]);
}

static const char *carry_out(struct patcher *patcher, char *line)
{
    char *words[WORDS_MAX];
    size_t count = split(line, words);

    if (count == 0)
        return NULL;
    if (!patcher->has_version) {
        patcher->has_version = true;
        if (count != 2 || strcmp(words[0], "REP") != 0 || strcmp(words[1], "1") != 0)
            return "expected REP 1";
        return NULL;
    }
    if (count == 2 && strcmp(words[0], "NOREF") == 0) {
        enum status status =
            symbols_add(&patcher->optional, (struct symbol){.name = words[1], .is_public = true});

        return status == OK ? NULL : status_text(status);
    }
    return count == WORDS_MAX ? patch(patcher, words) : "expected symbol, offset, old and new";
}

enum status apply_rep(struct link *link, const struct symbols *symbols, uint8_t *memory,
                      uint64_t address)
{
    struct patcher patcher = {
        .symbols = symbols, .memory = memory, .address = address, .size = link->layout.size};
    size_t length = link->request.rep_length;
    char *text = malloc(length + 1);
    const char *fault = NULL;
    unsigned number = 0;

    if (!text)
        return ERR_NO_MEMORY;
    memcpy(text, link->request.rep, length);
    text[length] = '\n';
    for (char *line = text, *end; line < text + length && !fault; line = end + 1) {
        end = memchr(line, '\n', text + length + 1 - line);
        *end = '\0';
        number++;
        fault = line + strlen(line) == end ? carry_out(&patcher, line) : "not text";
    }
    symbols_free(&patcher.optional);
    free(text);
    if (fault)
        snprintf(link->reason, LINK_REASON_SIZE, "REP line %u: %s", number, fault);
    return fault ? ERR_BAD_REP : OK;
}
