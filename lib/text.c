/* Strings in fixed fields, and numbers in text. */
#include "lib/text.h"

#include <ctype.h>
#include <string.h>

bool text_copy(char *field, size_t size, const char *text)
{
    size_t length = strnlen(text, size);
    size_t kept = MIN(length, size - 1);

    memmove(field, text, kept);
    memset(field + kept, 0, size - kept);
    return kept == length;
}

static bool is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7f && character < 0xa0);
}

void text_copy_printable(char *field, size_t size, const char *text, size_t length)
{
    size_t used = 0;

    for (size_t at = 0; at < length;) {
        uint32_t character = 0;
        size_t width = utf8_decode(text + at, length - at, &character);
        bool shown = width && !is_control(character);
        size_t needed = shown ? width : 1;

        if (used + needed >= size)
            break;
        memmove(field + used, shown ? text + at : "?", needed);
        used += needed;
        at += MAX(width, 1);
    }
    memset(field + used, 0, size - used);
}

void text_to_upper(char *text)
{
    for (; *text; text++)
        *text = (char)toupper((unsigned char)*text);
}

bool text_equal_blind(const char *a, const char *b)
{
    for (; toupper((unsigned char)*a) == toupper((unsigned char)*b); a++, b++) {
        if (!*a)
            return true;
    }
    return false;
}

bool text_to_number(const char *text, uint64_t most, uint64_t *number)
{
    uint64_t value = 0;

    if (!*text)
        return false;
    for (; *text; text++) {
        uint64_t digit = (unsigned char)*text - (uint64_t)'0';

        if (digit > 9 || digit > most || value > (most - digit) / 10)
            return false;
        value = value * 10 + digit;
    }
    *number = value;
    return true;
}

size_t utf8_decode(const char *text, size_t length, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;

    if (length == 0 || (bytes[0] & 0xc0) == 0x80 || bytes[0] >= 0xf8)
        return 0;
    if (bytes[0] < 0x80) {
        *character = bytes[0];
        return 1;
    }

    size_t width = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    uint32_t value = bytes[0] & (0x7f >> width);

    for (size_t i = 1; i < width; i++) {
        if (i == length || (bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3f);
    }
    if (value < least[width] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000))
        return 0;
    *character = value;
    return width;
}

size_t utf8_encode(uint32_t character, char *text)
{
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t width = 1 + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);

    for (size_t i = width - 1; i > 0; i--) {
        text[i] = (char)(0x80 | (character & 0x3f));
        character >>= 6;
    }
    text[0] = (char)(lead[width] | character);
    return width;
}
