/* EDIT NAME is a line editor. The text stays in memory until it is written, all or nothing. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"
#include "user/processors/edit/text.h"

static const char *file_name;
static struct text text;
static struct text before; /* the last change, for U */
static bool can_undo;
static bool is_changed;
static bool was_warned; /* by the last command, that leaving loses the changes */
static bool is_over;

/* What follows a command's letter. */
struct order {
    bool has_lines;
    size_t first; /* all lines, if none were given */
    size_t last;
    char *rest;
    bool is_warned;
};

static bool succeeded(enum status status)
{
    if (status != OK)
        printf("Not done: %s.\n", status_text(status));
    return status == OK;
}

static bool complain(const char *cause)
{
    puts(cause);
    return false;
}

static bool prepare_change(void)
{
    if (!succeeded(
            text_splice(&before, 0, before.length, text.length ? text.bytes : "", text.length)))
        return false;
    can_undo = true;
    is_changed = true;
    return true;
}

static bool are_lines(const struct order *order)
{
    size_t lines = text_lines(&text);

    if (lines == 0)
        return complain("The text is empty. A adds lines.");
    if (order->first >= 1 && order->first <= order->last && order->last <= lines)
        return true;
    printf("Lines run from 1 to %lu.\n", (unsigned long)lines);
    return false;
}

static bool needs_lines(const struct order *order)
{
    return order->has_lines ? are_lines(order) : complain("Say which line, such as 3 or 3,7.");
}

static void show_line(size_t line, size_t start)
{
    printf("%4lu  ", (unsigned long)line);
    put_printable(text.bytes + start, line_end(&text, start) - start);
}

static void list(struct order *order)
{
    size_t at = line_start(&text, order->first);

    if (!are_lines(order))
        return;
    for (size_t line = order->first; line <= order->last && !break_seen(); line++) {
        show_line(line, at);
        at = line_end(&text, at);
    }
}

static void find(struct order *order)
{
    bool found = false;

    if (!order->rest[0]) {
        complain("Say what to find.");
        return;
    }
    for (size_t line = 1, at = 0, end; at < text.length && !break_seen(); line++, at = end) {
        end = line_end(&text, at);
        if (text_find(&text, at, end, order->rest) < end) {
            show_line(line, at);
            found = true;
        }
    }
    if (!found)
        complain("Not found.");
}

/* Takes typed lines. The first takes the place of `replaced` old ones. */
static void enter_lines(size_t line, size_t replaced)
{
    size_t from = line_start(&text, line);
    size_t to = line_start(&text, line + replaced);
    char typed[LINE_SIZE];
    char prompt[32];

    for (size_t count = 0;; count++) {
        snprintf(prompt, sizeof prompt, "%4lu> ", (unsigned long)(line + count));
        if (ask(prompt, false, typed) != OK || strcmp(typed, ".") == 0)
            return;

        size_t length = strlen(typed);

        typed[length++] = '\n';
        if ((count == 0 && !prepare_change()) ||
            !succeeded(text_splice(&text, from, to, typed, length)))
            return;
        from += length;
        to = from;
    }
}

static void append(struct order *order)
{
    if (!order->has_lines || order->last == 0 || are_lines(order))
        enter_lines(order->last + 1, 0);
}

static void insert(struct order *order)
{
    if (!order->has_lines || are_lines(order))
        enter_lines(order->first, 0);
}

static void retype(struct order *order)
{
    if (!needs_lines(order))
        return;
    list(order);
    enter_lines(order->first, order->last - order->first + 1);
}

static void erase(struct order *order)
{
    if (needs_lines(order) && prepare_change())
        succeeded(text_splice(&text, line_start(&text, order->first),
                              line_start(&text, order->last + 1), "", 0));
}

/* Splits /old/new/, in which any mark may stand for the strokes and the last may be missing. */
static bool split_pattern(char *pattern, char **old, char **new)
{
    char *middle = ispunct((unsigned char)pattern[0]) ? strchr(pattern + 1, pattern[0]) : NULL;
    char *end = middle ? strchr(middle + 1, pattern[0]) : NULL;

    if (!middle || middle == pattern + 1 || (end && end[1]))
        return complain("Give /old/new/.");
    if (end)
        *end = '\0';
    *middle = '\0';
    *old = pattern + 1;
    *new = middle + 1;
    return true;
}

static void substitute(struct order *order)
{
    size_t at = line_start(&text, order->first);
    size_t end = line_start(&text, order->last + 1);
    unsigned long count = 0;
    char *old;
    char *new;

    if (!are_lines(order) || !split_pattern(order->rest, &old, &new))
        return;
    for (; (at = text_find(&text, at, end, old)) < end; count++) {
        if ((count == 0 && !prepare_change()) ||
            !succeeded(text_splice(&text, at, at + strlen(old), new, strlen(new))))
            break;
        at += strlen(new);
        end += strlen(new) - strlen(old);
    }
    printf("%lu replaced.\n", count);
}

static void undo(struct order *order)
{
    struct text undone = text;

    (void)order;
    if (!can_undo) {
        complain("There is nothing to undo.");
        return;
    }
    text = before;
    before = undone;
    is_changed = true;
}

static bool write_to(const char *name)
{
    enum status status = text_write(&text, name[0] ? name : file_name, !name[0]);

    if (status != OK)
        return !refuse("EDIT", name[0] ? name : file_name, status);
    printf("%lu lines written.\n", (unsigned long)text_lines(&text));
    is_changed &= name[0] == '$'; /* a print-out saves nothing */
    return true;
}

static void write_text(struct order *order)
{
    write_to(order->rest);
}

static void finish(struct order *order)
{
    (void)order;
    is_over = !is_changed || write_to("");
}

static void quit(struct order *order)
{
    is_over = !is_changed || order->is_warned;
    was_warned = true;
    if (!is_over)
        puts("The changes are not written. X writes and leaves; Q again drops them.");
}

static void help(struct order *order);

static const struct command {
    char letter;
    bool takes_lines;
    bool takes_text;
    void (*run)(struct order *order);
    const char *help;
} commands[] = {
    {'L', true, false, list, "L [3,7]           lists lines"},
    {'A', true, false, append,
     "A [3]             adds lines after one, or at the end; . ends them"},
    {'I', true, false, insert, "I [3]             inserts lines before one"},
    {'R', true, false, retype, "R 3,7             replaces lines by those you type"},
    {'D', true, false, erase, "D 3,7             deletes lines"},
    {'S', true, true, substitute, "S [3,7] /old/new/ substitutes everywhere in the lines"},
    {'F', false, true, find, "F words           finds the lines that hold these words"},
    {'U', false, false, undo, "U                 undoes the last change"},
    {'W', false, true, write_text, "W [NAME]          writes the file, or another"},
    {'X', false, false, finish, "X                 writes the file and leaves"},
    {'Q', false, false, quit, "Q                 leaves"},
    {'?', false, false, help, "$ is the last line"},
};

static void help(struct order *order)
{
    (void)order;
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        puts(commands[i].help);
}

static bool take_line_number(char **rest, size_t *line)
{
    if (**rest == '$') {
        *line = text_lines(&text);
        ++*rest;
        return true;
    }
    if (!isdigit((unsigned char)**rest))
        return false;
    *line = strtoul(*rest, rest, 10);
    return true;
}

static void take_lines(struct order *order)
{
    order->has_lines = take_line_number(&order->rest, &order->first);
    order->last = order->has_lines ? order->first : text_lines(&text);
    if (order->has_lines && order->rest[0] == ',') {
        char *after = order->rest + 1;

        if (take_line_number(&after, &order->last))
            order->rest = after;
    }
    order->rest += strspn(order->rest, " ");
}

static void carry_out(char *line)
{
    const struct command *command = commands;
    struct order order = {.first = 1, .is_warned = was_warned};

    line += strspn(line, " ");
    if (!line[0])
        return;
    was_warned = false;
    while (command < commands + COUNT_OF(commands) && command->letter != toupper((uint8_t)line[0]))
        command++;
    if (command == commands + COUNT_OF(commands) || isalpha((unsigned char)line[1])) {
        complain("No such command. ? lists them.");
        return;
    }
    order.rest = line + 1 + strspn(line + 1, " ");
    if (command->takes_lines)
        take_lines(&order);
    if (order.rest[0] && !command->takes_text)
        printf("Expected: %s\n", command->help);
    else
        command->run(&order);
}

/* Says at once if the file cannot be written, before any work is done on it. */
static enum status open_text(void)
{
    struct file_entry file = {0};
    struct ssr_result built;
    enum status status = SSR(query_file, NULL, .name = (uintptr_t)file_name, AREA_OF(file));
    bool is_new = status == ERR_NO_FILE;

    if (strchr(file_name, '$') || (status == OK && !strchr("TB", type_letter(file.type))))
        return ERR_NOT_TEXT;
    if (!is_new)
        TRY(status ?: text_read(&text, file_name));
    status = SSR(build_file, &built, .name = (uintptr_t)file_name, .replace = true);
    if (status == OK)
        SSR(clear, NULL, .channel = built.ra);
    else if (is_new)
        return status;
    else
        printf("This file cannot be written: %s.\n", status_text(status));
    if (is_new)
        puts("New file. A adds lines; ? lists the commands.");
    else
        printf("%lu lines. ? lists the commands.\n", (unsigned long)text_lines(&text));
    return OK;
}

int main(int argc, char **argv)
{
    char line[LINE_SIZE];

    if (argc != 2) {
        puts("EDIT needs one file name");
        return 1;
    }
    file_name = argv[1];

    enum status status = open_text();

    if (status != OK)
        return refuse("EDIT", file_name, status);
    on_break(note_break, note_break);
    while (!is_over) {
        clearerr(stdout); /* a break may have cut its output short */
        status = ask("*", false, line);
        break_seen();
        if (status == OK)
            carry_out(line);
        else
            quit(&(struct order){0}); /* a second ESC is too easily typed to drop changes */
    }
    return 0;
}
