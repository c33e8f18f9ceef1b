/* lib/text: fixed fields, text from outside, numbers and UTF-8. */
#include <string.h>

#include "lib/text.h"
#include "tests/unit/support/check.h"

static const char *printable(const char *text, size_t size)
{
    static char field[32];

    text_copy_printable(field, size, text, strlen(text));
    return field;
}

TEST(copy_reports_a_cut)
{
    char field[4];

    CHECK(text_copy(field, sizeof field, "abc"));
    CHECK(!text_copy(field, sizeof field, "wxyz"));
    CHECK_TEXT(field, "wxy");
}

TEST(outside_text_cannot_steer_a_terminal)
{
    CHECK_TEXT(printable("a\x1b[2J\r\n\x7f", 32), "a?[2J???");
    CHECK_TEXT(printable("\xc2\x9b|\x9b|\xc0\x9b|\xed\xa0\x80", 32), "?|?|??|???");
    CHECK_TEXT(printable("Grüße", 32), "Grüße");
    CHECK_TEXT(printable("Grüße", 4), "Gr");
}

TEST(numbers_are_whole_and_bounded)
{
    uint64_t number = 0;

    CHECK(text_to_number("18446744073709551615", UINT64_MAX, &number));
    CHECK_EQUAL(number, UINT64_MAX);
    CHECK(!text_to_number("18446744073709551616", UINT64_MAX, &number));
    CHECK(!text_to_number("7", 6, &number));
    CHECK(!text_to_number("", 9, &number));
    CHECK(!text_to_number("-1", 99, &number));
    CHECK(!text_to_number("1 ", 99, &number));
}

TEST(every_character_survives_utf8)
{
    for (uint32_t character = 0; character <= 0x10ffff; character++) {
        char text[4];
        uint32_t back = 0;
        size_t width = utf8_encode(character, text);
        bool surrogate = character >= 0xd800 && character < 0xe000;

        CHECK_EQUAL(utf8_decode(text, width, &back), surrogate ? 0 : width);
        CHECK(surrogate || back == character);
        CHECK_EQUAL(utf8_decode(text, width - 1, &back), 0);
    }
}
