/* The text being edited: its bytes as they were read, each line with its end. Lines count from 1.
 */
#pragma once

#include "lib/base.h"

struct text {
    char *bytes;
    size_t length;
};

size_t text_lines(const struct text *text);

/* Where a line starts; the length of the text for any line beyond it. */
size_t line_start(const struct text *text, size_t line);

/* Where the line that holds this byte ends, behind its line feed. */
size_t line_end(const struct text *text, size_t at);

/* The first place of `part` in [from, to), or `to`. */
size_t text_find(const struct text *text, size_t from, size_t to, const char *part);

/* Puts bytes, which must not be the text's own, in the place of [from, to). */
enum status text_splice(struct text *text, size_t from, size_t to, const char *bytes,
                        size_t length);

enum status text_read(struct text *text, const char *name);

/* All or nothing. Replaces a file only if `replace` is set or the name ends in '!'. */
enum status text_write(const struct text *text, const char *name, bool replace);
