/* The types of SDF's values. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "lib/sdf/private.h"
#include "lib/text.h"

#define CATALOG_ID_MOST 4
#define USER_ID_MOST    8
#define FILE_PART_MOST  41

const struct sdf_form sdf_no_yes[] = {SDF_WORD("*NO", 0), SDF_WORD("*YES", 1), {0}};
const struct sdf_form sdf_yes_no[] = {SDF_WORD("*YES", 1), SDF_WORD("*NO", 0), {0}};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

/* How many letters, digits and `others` the text starts with. */
static size_t span(const char *text, const char *others)
{
    size_t length = 0;

    while (text[length] &&
           (is_letter(text[length]) || is_digit(text[length]) || strchr(others, text[length])))
        length++;
    return length;
}

static bool consists_of(const char *text, const char *others)
{
    return text[span(text, others)] == '\0';
}

bool sdf_version_parse(const char *text, uint32_t *version)
{
    uint32_t major = 0;

    text += *text == 'V' || *text == 'v';
    if (!is_digit(*text))
        return false;
    for (int i = 0; i < 2 && is_digit(*text); i++)
        major = 10 * major + *text++ - '0';
    if (text[0] != '.' || !is_digit(text[1]))
        return false;
    *version = major << 24 | (text[1] - '0') << 16;
    text += 2;
    if (*text == '\0')
        return true;
    if (!is_letter(text[0]) || !is_digit(text[1]) || !is_digit(text[2]) || text[3])
        return false;
    *version |= toupper((uint8_t)text[0]) << 8 | (10 * (text[1] - '0') + text[2] - '0');
    return true;
}

const char *sdf_version_text(uint32_t version, char text[SDF_VERSION_SIZE])
{
    /* In the short form the letter is the NUL that ends the text. */
    snprintf(text, SDF_VERSION_SIZE, "%02u.%u%c%02u", (version >> 24) % 100,
             (version >> 16 & 0xff) % 10, (char)(version >> 8), (version & 0xff) % 100);
    return text;
}

const char *sdf_file_name(const char *name)
{
    if (name[0] == ':' && strchr(name + 1, ':'))
        name = strchr(name + 1, ':') + 1;
    if (name[0] == '$' && strchr(name, '.'))
        name = strchr(name, '.') + 1;
    return name;
}

static bool is_file_part(const char *text)
{
    bool has_letter = false;

    if (strlen(text) > FILE_PART_MOST || *text == '$')
        return false;
    for (;; text++) {
        size_t length = span(text, "$#@-");

        if (length == 0 || text[0] == '-' || text[length - 1] == '-')
            return false;
        for (; length > 0; length--)
            has_letter |= is_letter(*text++);
        if (*text != '.')
            return *text == '\0' && has_letter;
    }
}

static bool is_filename(const char *text)
{
    if (*text == ':') {
        size_t length = span(text + 1, "");

        if (length == 0 || length > CATALOG_ID_MOST || text[length + 1] != ':')
            return false;
        text += length + 2;
    }
    if (*text == '$') {
        size_t length = span(text + 1, "$#@");

        if (length > USER_ID_MOST || text[length + 1] != '.')
            return false;
        text += length + 2;
    }
    return is_file_part(text);
}

static bool is_printable(const char *text)
{
    size_t left = strlen(text);

    while (left > 0) {
        uint32_t character = 0;
        size_t length = utf8_decode(text, left, &character);

        if (length == 0 || character < ' ' || (character >= 0x7f && character < 0xa0))
            return false;
        text += length;
        left -= length;
    }
    return true;
}

static bool read_integer(const struct sdf_form *form, const char *text, int64_t *number)
{
    uint64_t size;

    if (!text_to_number(text + (*text == '+' || *text == '-'), INT64_MAX, &size))
        return false;
    *number = *text == '-' ? -(int64_t)size : (int64_t)size;
    return *number >= form->least && *number <= form->most;
}

static bool read_hexadecimal(const char *text, int64_t *number)
{
    for (*number = 0; isxdigit((uint8_t)*text); text++)
        *number =
            16 * *number + (is_digit(*text) ? *text - '0' : toupper((uint8_t)*text) - 'A' + 10);
    return *text == '\0';
}

static bool is_name(enum sdf_type type, const char *text)
{
    switch (type) {
    case SDF_ALPHANUM_NAME:
        return consists_of(text, "$#@");
    case SDF_NAME:
        return consists_of(text, "$#@") && !is_digit(*text);
    case SDF_STRUCTURED_NAME:
        return consists_of(text, "$#@-") && !is_digit(*text) && *text != '-' &&
               text[strlen(text) - 1] != '-';
    case SDF_SYMBOL:
        return consists_of(text, "$#@_.") && !is_digit(*text);
    case SDF_FILENAME:
        return is_filename(text);
    default:
        return is_printable(text) && !strchr(text, ';') && !strchr(text, '<') && !strchr(text, '>');
    }
}

bool sdf_accepts(const struct sdf_form *form, enum sdf_quoting quoting, char *text, int64_t *number)
{
    int64_t length = strlen(text);
    bool fits = length >= form->least && length <= form->most;
    uint32_t version;

    switch (form->type) {
    case SDF_KEYWORD:
        return false;
    case SDF_C_STRING:
        return quoting == SDF_QUOTED && fits && is_printable(text);
    case SDF_X_STRING:
        return quoting == SDF_HEXADECIMAL && fits && read_hexadecimal(text, number);
    case SDF_INTEGER:
        return quoting == SDF_BARE && read_integer(form, text, number);
    case SDF_VERSION:
        if (quoting == SDF_HEXADECIMAL || !sdf_version_parse(text, &version))
            return false;
        *number = version;
        sdf_version_text(version, text);
        return true;
    default:
        if (quoting != SDF_BARE || !fits || !is_name(form->type, text))
            return false;
        if (form->type != SDF_SYMBOL)
            text_to_upper(text);
        return true;
    }
}
