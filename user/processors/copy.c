/* COPY NEW=OLD copies or prints a file, and COPY NAME shows a text. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

/* How much to show now, so that no UTF-8 character is cut in half. */
static size_t whole_characters(const char *text, size_t length)
{
    for (size_t back = 1; back <= MIN(length, 3); back++) {
        if ((uint8_t)text[length - back] >= 0xc0)
            return length - back;
    }
    return length;
}

static enum status show_channel(uint64_t channel)
{
    static char text[16 * KIB];
    struct ssr_result read;
    size_t kept = 0;
    char last = '\n';

    do {
        TRY(SSR(read, &read, .channel = channel, .area = (uintptr_t)(text + kept),
                .length = sizeof text - kept));

        size_t length = kept + read.ra;
        size_t shown = read.ra ? whole_characters(text, length) : length;

        put_printable(text, shown);
        if (shown > 0)
            last = text[shown - 1];
        kept = length - shown;
        memmove(text, text + shown, kept);
    } while (read.ra > 0);
    if (last != '\n')
        putchar('\n');
    return OK;
}

static int show(const char *name)
{
    struct file_entry file = {.type = TYPE_TEXT};
    struct ssr_result opened;

    SSR(query_file, NULL, .name = (uintptr_t)name, AREA_OF(file)); /* the open tells any cause */
    if (!strchr("TB$", type_letter(file.type)))
        return refuse("COPY", name, ERR_NOT_TEXT);

    enum status status =
        SSR(open_file, &opened, .name = (uintptr_t)name) ?: show_channel(opened.ra);

    return status == OK ? 0 : refuse("COPY", name, status);
}

static int copy(const char *name, const char *source)
{
    struct ssr_result result = {0};
    enum status status =
        SSR(copy_file, &result, .name = (uintptr_t)name, .source = (uintptr_t)source);

    if (status == OK)
        return 0;
    refuse("COPY", result.rq ? source : name, status);
    if (status == ERR_FILE_EXISTS)
        puts("To replace it, put ! after its name.");
    return 1;
}

int main(int argc, char **argv)
{
    char words[LINE_SIZE];
    char *rest = words;
    size_t length = 0;

    words[0] = '\0';
    for (int i = 1; i < argc && length < sizeof words; i++)
        length += snprintf(words + length, sizeof words - length, "%s ", argv[i]);

    char *right = strchr(words, '=');

    if (right)
        *right++ = '\0';

    const char *name = next_word(&rest);
    const char *source = right ? next_word(&right) : NULL;

    if (!name || next_word(&rest) || (right && (!source || next_word(&right)))) {
        puts("COPY needs NEW=OLD, or the name of a text to show");
        return 1;
    }
    return source ? copy(name, source) : show(name);
}
