/* The line editor, against a model of a terminal's line. */
#include <string.h>

#include "kernel/port/editor.h"
#include "tests/unit/support/check.h"

static struct editor editor;
static char cells[LINE_BUFFER_SIZE + 1][5];
static size_t column;

static void show(void *terminal, const char *text, size_t length)
{
    (void)terminal;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\b') {
            CHECK(column-- > 0);
        } else if ((text[i] & 0xc0) == 0x80) {
            strncat(cells[column - 1], &text[i], 1);
        } else if (text[i] != '\a') {
            memset(cells[column], 0, sizeof cells[column]);
            cells[column++][0] = text[i];
        }
    }
}

static void begin(bool hidden)
{
    memset(cells, 0, sizeof cells);
    column = 0;
    editor.show = show;
    editor_begin(&editor, hidden);
}

static void type(const char *keys)
{
    for (; *keys; keys++)
        editor_key(&editor, (uint8_t)*keys);
}

static const char *enter(const char *keys, bool hidden)
{
    static char line[LINE_BUFFER_SIZE + 1];

    begin(hidden);
    type(keys);
    editor_finish(&editor);
    memcpy(line, editor.line.text, editor.line.length);
    line[editor.line.length] = '\0';
    return line;
}

TEST(the_keys_do_what_people_expect)
{
    CHECK_TEXT(enter("ac\2b\5d\1_", false), "_abcd");
    CHECK_TEXT(enter("grüß\177\2\4n", false), "grn");
    CHECK_TEXT(enter("one two  \27three", false), "one three");
    CHECK_TEXT(enter("abcd\2\2\13", false), "ab");
    CHECK_TEXT(enter("gone\25\177\4\2\6kept", false), "kept");
}

TEST(the_history_has_the_last_lines_and_no_hidden_one)
{
    editor = (struct editor){0};
    CHECK_TEXT(enter("first", false), "first");
    CHECK_TEXT(enter("second", false), "second");
    CHECK_TEXT(enter("sec\20ret", true), "secret");
    CHECK_EQUAL(column, 0);
    CHECK_TEXT(enter("\20", false), "second");
    CHECK_TEXT(enter("\20\20\20\20!", false), "first!");
    CHECK_TEXT(enter("draft\20\20\16\16\16", false), "draft");
}

TEST(the_screen_always_shows_the_line)
{
    static const char *const keys[] = {"a",  "b",  " ",  "ü",   "€",   "\1",  "\2",  "\2",
                                       "\4", "\5", "\6", "\13", "\16", "\20", "\27", "\177"};
    uint64_t random = 1;

    begin(false);
    for (int step = 0; step < 50000; step++) {
        char screen[sizeof cells];
        size_t length = 0;

        if (step % 60 == 0) {
            editor_finish(&editor);
            begin(false);
        }
        type(keys[next_random(&random) % COUNT_OF(keys)]);
        for (size_t i = 0; cells[i][0]; i++) {
            if (i == column)
                CHECK_EQUAL(length, editor.cursor);
            memcpy(screen + length, cells[i], strlen(cells[i]));
            length += strlen(cells[i]);
        }
        CHECK(length >= editor.line.length &&
              !memcmp(screen, editor.line.text, editor.line.length));
        while (length > editor.line.length)
            CHECK(screen[--length] == ' ');
    }
}
