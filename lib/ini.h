/* Splits an INI file into sections and settings, however an editor saved it: UTF-8 or UTF-16, with
 * or without a byte-order mark, with any line ends, blanks, quotes and comments.
 *
 * A comment starts with ';' or '#', at the start of a line or after a blank. */
#pragma once

#include "lib/base.h"

enum ini_kind {
    INI_SECTION, /* [key value] */
    INI_SETTING, /* key = value */
    INI_BAD,     /* the value is the reason */
    INI_BAD_SECTION,
};

struct ini_line {
    enum ini_kind kind;
    unsigned number; /* from 1 */
    const char *key; /* in lower case */
    const char *value;
};

struct ini {
    char *text; /* a UTF-8 copy, which the lines are cut from */
    size_t length;
    size_t at;
    unsigned number;
};

enum status ini_open(struct ini *ini, const void *file, size_t length);

/* False at the end. The strings hold until ini_close(). */
bool ini_next(struct ini *ini, struct ini_line *line);

/* Wipes the copy, which may hold a password. */
void ini_close(struct ini *ini);
