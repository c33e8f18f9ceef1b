/* The editor's text: see text.h. */
#include "user/processors/edit/text.h"

#include <stdlib.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "user/libc/rexos.h"

size_t line_end(const struct text *text, size_t at)
{
    const char *end = memchr(text->bytes + at, '\n', text->length - at);

    return end ? (size_t)(end - text->bytes) + 1 : text->length;
}

size_t text_lines(const struct text *text)
{
    size_t lines = 0;

    for (size_t at = 0; at < text->length; at = line_end(text, at))
        lines++;
    return lines;
}

size_t line_start(const struct text *text, size_t line)
{
    size_t at = 0;

    for (; line > 1 && at < text->length; line--)
        at = line_end(text, at);
    return at;
}

size_t text_find(const struct text *text, size_t from, size_t to, const char *part)
{
    size_t length = strlen(part);

    for (; from + length <= to; from++) {
        if (memcmp(text->bytes + from, part, length) == 0)
            return from;
    }
    return to;
}

enum status text_splice(struct text *text, size_t from, size_t to, const char *bytes, size_t length)
{
    size_t new_length = text->length - (to - from) + length;
    char *room = realloc(text->bytes, MAX(text->length, new_length) + 1);

    if (!room)
        return ERR_NO_MEMORY;
    memmove(room + from + length, room + to, text->length - to);
    memcpy(room + from, bytes, length);
    *text = (struct text){room, new_length};
    return OK;
}

static enum status read_channel(struct text *text, uint64_t channel)
{
    static char piece[32 * KIB];
    struct ssr_result read;

    do {
        TRY(SSR(read, &read, .channel = channel, AREA_OF(piece)));
        TRY(text_splice(text, text->length, text->length, piece, read.ra));
    } while (read.ra > 0);
    if (text->length > 0 && text->bytes[text->length - 1] != '\n')
        return text_splice(text, text->length, text->length, "\n", 1);
    return OK;
}

/* As a copy, since the editor can write the text under another name. */
enum status text_read(struct text *text, const char *name)
{
    struct ssr_result opened;

    TRY(SSR(open_file, &opened, .name = (uintptr_t)name, .mode = OPEN_COPY));

    enum status status = read_channel(text, opened.ra);

    SSR(clear, NULL, .channel = opened.ra);
    return status;
}

enum status text_write(const struct text *text, const char *name, bool replace)
{
    struct ssr_result built;
    struct ssr_result written = {0};
    enum status status = OK;

    TRY(SSR(build_file, &built, .name = (uintptr_t)name, .replace = replace));
    for (size_t at = 0; at < text->length && status == OK; at += written.ra)
        status = SSR(write, &written, .channel = built.ra, .area = (uintptr_t)(text->bytes + at),
                     .length = text->length - at);
    if (status == OK)
        return SSR(close, NULL, .channel = built.ra);
    SSR(clear, NULL, .channel = built.ra);
    return status;
}
