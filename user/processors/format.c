/* FORMAT NAME asks for a layout, and makes a formatted, relative or index file.
 *
 * The file is a build until the last step, so ESC or a failure leaves nothing behind. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

static const struct kind {
    char letter;
    uint16_t format;
} kinds[] = {
    {'S', FIELD_STRING}, {'D', FIELD_DECIMAL}, {'B', FIELD_BINARY},
    {'F', FIELD_FLOAT},  {'M', FIELD_MARK},
};

/* The answer in upper case, without blanks at its ends. */
static enum status ask_word(const char *prompt, char answer[LINE_SIZE])
{
    TRY(ask(prompt, false, answer));

    size_t start = strspn(answer, " ");
    size_t end = strlen(answer);

    while (end > start && answer[end - 1] == ' ')
        answer[--end] = '\0';
    memmove(answer, answer + start, end - start + 1);
    text_to_upper(answer);
    return OK;
}

/* If `may_end`, an empty answer gives 0. */
static enum status ask_number(const char *prompt, uint64_t most, bool may_end, uint64_t *number)
{
    char answer[LINE_SIZE];

    for (;;) {
        TRY(ask_word(prompt, answer));
        *number = 0;
        if ((may_end && !answer[0]) || (text_to_number(answer, most, number) && *number > 0))
            return OK;
        printf("Give a number from 1 to %lu.\n", most);
    }
}

static enum status ask_organisation(char *letter)
{
    char answer[LINE_SIZE];

    for (;;) {
        TRY(ask_word("FORMATTED, RELATIVE OR INDEX (F, R, I)? ", answer));
        *letter = answer[0];
        if (strlen(answer) == 1 && strchr("FRI", *letter))
            return OK;
        puts("Give F, R or I.");
    }
}

static void add_field(struct file_layout *layout, const char *answer)
{
    const struct kind *kind = kinds;
    uint64_t room = FORMATTED_RECORD_MOST - layout->record_length;
    uint64_t length;

    while (kind < kinds + COUNT_OF(kinds) && kind->letter != answer[0])
        kind++;
    if (kind == kinds + COUNT_OF(kinds)) {
        puts("Give S, D, B, F or M and a length, such as S30.");
    } else if (!text_to_number(answer + 1 + strspn(answer + 1, " "), room, &length) || !length) {
        printf("Give a length from 1 to %lu after the letter.\n", room);
    } else {
        layout->fields[layout->items++] = (struct field){.format = kind->format, .length = length};
        layout->record_length += length;
    }
}

static enum status ask_fields(struct file_layout *layout)
{
    char answer[LINE_SIZE];
    char prompt[40];

    puts("A field is S string, D decimal, B binary, F float or M file mark, and its\n"
         "length in bytes, such as S30. An empty line ends the record.");
    while (layout->items < FIELDS_MOST && layout->record_length < FORMATTED_RECORD_MOST) {
        snprintf(prompt, sizeof prompt, "FIELD %lu? ", layout->items);
        TRY(ask_word(prompt, answer));
        if (!answer[0] && layout->items > 0)
            break;
        add_field(layout, answer);
    }
    return OK;
}

static enum status ask_records(struct file_layout *layout)
{
    TRY(ask_number("BYTES IN A RECORD? ", RECORD_MOST, false, &layout->record_length));
    return ask_number("NUMBER OF RECORDS? ", UINT32_MAX, false, &layout->records);
}

static enum status ask_directories(struct file_layout *layout)
{
    char prompt[64];

    puts("An empty line ends the directories.");
    for (; layout->directories < DIRECTORIES_MOST; layout->directories++) {
        uint64_t *length = &layout->directory[layout->directories].key_length;

        snprintf(prompt, sizeof prompt, "BYTES IN A KEY OF DIRECTORY %lu? ",
                 layout->directories + 1);
        TRY(ask_number(prompt, KEY_MOST, layout->directories > 0, length));
        if (*length == 0)
            break;
    }
    return OK;
}

static enum status make_file(const char *name)
{
    struct file_layout layout = {0};
    struct ssr_result built;
    char letter;
    enum status status = SSR(query_file, NULL, .name = (uintptr_t)name);

    if (strchr(name, '$'))
        return ERR_FILE_NAME;
    if (status == OK && !strchr(name, '!'))
        return ERR_FILE_EXISTS;
    if (status != OK && status != ERR_NO_FILE)
        return status;
    TRY(ask_organisation(&letter));
    TRY(SSR(build_file, &built, .name = (uintptr_t)name,
            .type = letter == 'F' ? TYPE_FORMATTED : TYPE_CONTIGUOUS));
    TRY(letter == 'F' ? ask_fields(&layout) : ask_records(&layout));
    if (letter == 'I')
        TRY(ask_directories(&layout));
    TRY(SSR(set_layout, NULL, .channel = built.ra, AREA_OF(layout)));
    for (size_t i = 0; i < layout.directories; i++)
        TRY(SSR(add_directory, NULL, .channel = built.ra,
                .key_length = layout.directory[i].key_length));
    return SSR(close, NULL, .channel = built.ra);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        puts("FORMAT needs the name of the new file");
        return 1;
    }

    enum status status = make_file(argv[1]);

    return status == OK ? 0 : refuse("FORMAT", argv[1], status);
}
