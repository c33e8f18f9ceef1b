/* The editing of one typed line: see editor.h. */
#include "kernel/port/editor.h"

#include <string.h>

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

static size_t columns(const struct editor *editor, size_t from, size_t to)
{
    size_t count = 0;

    for (; from < to; from++)
        count += !continues_character(editor->line.text[from]);
    return count;
}

static void show(struct editor *editor, const char *text, size_t length)
{
    if (!editor->hidden && length > 0)
        editor->show(editor->terminal, text, length);
}

static void repeat(struct editor *editor, const char *byte, size_t count)
{
    while (count-- > 0)
        show(editor, byte, 1);
}

static void move_to(struct editor *editor, size_t place)
{
    if (place < editor->cursor)
        repeat(editor, "\b", columns(editor, place, editor->cursor));
    else
        show(editor, editor->line.text + editor->cursor, place - editor->cursor);
    editor->cursor = place;
}

/* Every change is this one: the bytes [from, to) become `text`, and the cursor follows it. */
static void replace(struct editor *editor, size_t from, size_t to, const char *text, size_t length)
{
    struct typed_line *line = &editor->line;
    size_t had = columns(editor, from, line->length);

    if (line->length - (to - from) + length > sizeof line->text) {
        show(editor, "\a", 1);
        return;
    }
    move_to(editor, from);
    memmove(line->text + from + length, line->text + to, line->length - to);
    memcpy(line->text + from, text, length);
    line->length = line->length - (to - from) + length;
    move_to(editor, line->length);

    size_t surplus = had - MIN(had, columns(editor, from, line->length));

    repeat(editor, " ", surplus);
    repeat(editor, "\b", surplus);
    move_to(editor, from + length);
}

static size_t before(const struct editor *editor, size_t place)
{
    while (place > 0 && continues_character(editor->line.text[--place]))
        continue;
    return place;
}

static size_t after(const struct editor *editor, size_t place)
{
    while (place < editor->line.length && ++place < editor->line.length &&
           continues_character(editor->line.text[place]))
        continue;
    return place;
}

static size_t word_start(const struct editor *editor)
{
    size_t place = editor->cursor;

    while (place > 0 && editor->line.text[place - 1] == ' ')
        place--;
    while (place > 0 && editor->line.text[place - 1] != ' ')
        place--;
    return place;
}

/* Within a line, a character of several bytes is drawn again from its first as each arrives. */
static void insert(struct editor *editor, char byte)
{
    size_t cursor = editor->cursor;
    size_t start = before(editor, cursor);
    char character[4];

    if (!continues_character(byte) || cursor == editor->line.length || cursor - start > 3) {
        replace(editor, cursor, cursor, &byte, 1);
        return;
    }
    memcpy(character, editor->line.text + start, cursor - start);
    character[cursor - start] = byte;
    replace(editor, start, cursor, character, cursor - start + 1);
}

static struct typed_line *remembered(struct editor *editor, size_t steps_back)
{
    return &editor->history[(editor->remembered - steps_back) % HISTORY_LINES];
}

static void recall(struct editor *editor, size_t steps_back)
{
    if (editor->hidden || steps_back > MIN(editor->remembered, HISTORY_LINES))
        return;
    if (editor->recalled == 0)
        editor->draft = editor->line;
    editor->recalled = steps_back;

    const struct typed_line *line = steps_back ? remembered(editor, steps_back) : &editor->draft;

    replace(editor, 0, editor->line.length, line->text, line->length);
}

void editor_begin(struct editor *editor, bool hidden)
{
    memset(&editor->line, 0, sizeof editor->line);
    editor->cursor = 0;
    editor->recalled = 0;
    editor->hidden = hidden;
}

void editor_key(struct editor *editor, uint8_t key)
{
    size_t cursor = editor->cursor;

    if (key == KEY_HOME || key == KEY_END)
        move_to(editor, key == KEY_HOME ? 0 : editor->line.length);
    else if (key == KEY_LEFT || key == KEY_RIGHT)
        move_to(editor, key == KEY_LEFT ? before(editor, cursor) : after(editor, cursor));
    else if (key == KEY_UP || key == KEY_DOWN)
        recall(editor, key == KEY_UP ? editor->recalled + 1 : editor->recalled - 1);
    else if (key == '\b' || key == KEY_RUB_OUT)
        replace(editor, before(editor, cursor), cursor, "", 0);
    else if (key == KEY_DELETE)
        replace(editor, cursor, after(editor, cursor), "", 0);
    else if (key == CONTROL('W'))
        replace(editor, word_start(editor), cursor, "", 0);
    else if (key == CONTROL('K'))
        replace(editor, cursor, editor->line.length, "", 0);
    else if (key == CONTROL('U') || key == CONTROL('X'))
        replace(editor, 0, editor->line.length, "", 0);
    else if (key >= ' ' || key == '\t')
        insert(editor, (char)(key == '\t' ? ' ' : key));
}

void editor_finish(struct editor *editor)
{
    const struct typed_line *line = &editor->line;
    const struct typed_line *last = remembered(editor, 1);
    bool is_repeat = last->length == line->length && !memcmp(last->text, line->text, line->length);

    if (!editor->hidden && line->length > 0 && !is_repeat) {
        *remembered(editor, 0) = *line;
        editor->remembered++;
    }
}
