/* Splits an INI file into sections and settings: see ini.h. */
#include "lib/ini.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE  "\xc2\xa0"
#define DOS_END_OF_FILE "\x1a"

/* Word processors turn straight quotes into the later pairs. */
static const char *const quotes[][2] = {
    {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u201e", "\u201c"}, {"\u2018", "\u2019"},
};

static size_t decode_utf16(const uint8_t *bytes, size_t length, bool big_endian, char *text)
{
    size_t used = 0;
    uint32_t high = 0;

    for (size_t at = 0; at + 1 < length; at += 2) {
        uint32_t unit = bytes[at + big_endian] | bytes[at + !big_endian] << 8;

        if (unit >> 10 == 0xd800 >> 10) {
            high = unit;
            continue;
        }
        if (high && unit >> 10 == 0xdc00 >> 10)
            unit = 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff));
        high = 0;
        used += utf8_encode(unit, text + used);
    }
    return used;
}

enum status ini_open(struct ini *ini, const void *file, size_t length)
{
    const uint8_t *bytes = file;
    /* Without a mark, UTF-16 shows in the zero half of the first character, which is ASCII. */
    bool little = length >= 2 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || !bytes[1]);
    bool big = length >= 2 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || !bytes[0]);

    *ini = (struct ini){.text = malloc(2 * length + 1), .length = length};
    if (!ini->text)
        return ERR_NO_MEMORY;
    if (little || big)
        ini->length = decode_utf16(bytes, length, big, ini->text);
    else if (length > 0)
        memcpy(ini->text, file, length);
    ini->text[ini->length] = '\0';
    return OK;
}

void ini_close(struct ini *ini)
{
    for (volatile char *byte = ini->text; byte < ini->text + ini->length; byte++)
        *byte = '\0';
    free(ini->text);
}

static size_t prefix_length(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? strlen(prefix) : 0;
}

/* The length of the blank or invisible character at the start of the text, or 0. */
static size_t blank_length(const char *text)
{
    if (isspace((unsigned char)*text))
        return 1;
    return prefix_length(text, NO_BREAK_SPACE) + prefix_length(text, BYTE_ORDER_MARK) +
           prefix_length(text, DOS_END_OF_FILE);
}

static char *skip_blanks(char *text)
{
    for (size_t length; (length = blank_length(text));)
        text += length;
    return text;
}

static bool is_at_end(char *text)
{
    text = skip_blanks(text);
    return !*text || *text == ';' || *text == '#';
}

/* Cuts blanks from both ends and a comment from the end. */
static char *bare_text(char *text)
{
    for (char *at = text; *at; at++) {
        if (blank_length(at) && is_at_end(at)) {
            *at = '\0';
            break;
        }
    }
    return skip_blanks(text);
}

/* NULL if a quote is not closed at the end. */
static char *value_text(char *text)
{
    char *start = skip_blanks(text);

    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        size_t opening = prefix_length(start, quotes[i][0]);

        for (char *at = start + opening; opening && *at; at++) {
            size_t closing = prefix_length(at, quotes[i][1]);

            if (closing && is_at_end(at + closing)) {
                *at = '\0';
                return start + opening;
            }
        }
        if (opening)
            return NULL;
    }
    return bare_text(text);
}

static void set_line(struct ini_line *line, enum ini_kind kind, char *key, char *rest)
{
    line->kind = kind;
    line->value = value_text(rest);
    if (!line->value) {
        line->kind = kind == INI_SECTION ? INI_BAD_SECTION : INI_BAD;
        line->value = "a quote is not closed";
    }
    key = bare_text(key);
    for (char *at = key; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    line->key = key;
}

static void split_section(char *text, struct ini_line *line)
{
    char *end = strchr(text, ']');

    if (!end || !is_at_end(end + 1)) {
        line->kind = INI_BAD_SECTION;
        line->value = "a section is written as [name], alone on its line";
        return;
    }
    *end = '\0';

    char *key = skip_blanks(text + 1);
    char *key_end = key;

    while (*key_end && !blank_length(key_end))
        key_end++;

    char *rest = skip_blanks(key_end);

    *key_end = '\0';
    set_line(line, INI_SECTION, key, rest);
}

static void split_setting(char *text, struct ini_line *line)
{
    char *equals = strchr(text, '=');

    if (!equals) {
        line->value = "expected key = value";
        return;
    }
    *equals = '\0';
    set_line(line, INI_SETTING, text, equals + 1);
}

/* Ends the next line with a NUL and returns it, or NULL if it holds a NUL of its own. */
static char *cut_line(struct ini *ini)
{
    char *start = ini->text + ini->at;
    char *end = start;

    while (end < ini->text + ini->length && *end != '\n' && *end != '\r')
        end++;
    ini->at = end - ini->text + (prefix_length(end, "\r\n") ? 2 : 1);
    *end = '\0';
    return start + strlen(start) == end ? start : NULL;
}

bool ini_next(struct ini *ini, struct ini_line *line)
{
    while (ini->at < ini->length) {
        char *text = cut_line(ini);

        *line = (struct ini_line){.kind = INI_BAD, .number = ++ini->number, .key = ""};
        if (!text)
            line->value = "this is not text";
        else if (is_at_end(text))
            continue;
        else if (*skip_blanks(text) == '[')
            split_section(skip_blanks(text), line);
        else
            split_setting(text, line);
        return true;
    }
    return false;
}
