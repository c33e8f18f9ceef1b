/* HELP [NAME] shows the help texts. They lie in one file, each followed by a line that holds a
 * form feed. A text's first line is its name and summary. */
#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

#define HELP_FILE "0/HELP.TEXT"

/* Shows one text, or every summary if `wanted` is NULL. False if there was nothing to show. */
static bool show(FILE *file, const char *wanted)
{
    char line[LINE_SIZE];
    bool is_first = true;
    bool is_found = false;

    while (fgets(line, sizeof line, file)) {
        size_t length = strcspn(line, " \n");

        if (is_first && !wanted)
            printf("%-11.*s%s", (int)length, line, line + length + strspn(line + length, " "));
        else if (is_first)
            is_found = strlen(wanted) == length && strncmp(line, wanted, length) == 0;
        is_first = line[0] == '\f';
        if (is_found && is_first)
            break;
        if (is_found)
            fputs(line, stdout);
    }
    return is_found || !wanted;
}

int main(int argc, char **argv)
{
    char *wanted = argc > 1 ? argv[1] : NULL;

    if (argc > 2) {
        puts("HELP takes at most one word: the name of a processor");
        return 1;
    }
    if (wanted)
        text_to_upper(wanted);

    FILE *file = fopen(HELP_FILE, "r");
    bool is_shown = file && show(file, wanted);
    bool is_read = file && !ferror(file);

    if (!is_read)
        printf("%s: %s\n", HELP_FILE, status_text(file_status()));
    else if (!wanted)
        puts("HELP NAME explains one of them.");
    else if (!is_shown)
        printf("%s: no such processor. HELP lists them.\n", wanted);
    if (file)
        fclose(file);
    return !is_read || !is_shown;
}
