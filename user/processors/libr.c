/* LIBR [u/][START] lists files, in the columns of the NIROS manual. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lib/ssr/files.h"
#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

#define HOUR  3600000UL
#define WIDTH 79

static unsigned long hours_since(uint64_t then)
{
    uint64_t now = (uint64_t)time(NULL) * 1000;

    return now > then ? (now - then) / HOUR : 0;
}

/* A name that leaves no room for the columns gets a line of its own. */
static void show_row(char letter, const char *name, const char *columns)
{
    int room = WIDTH - 2 - (int)strlen(columns);

    if ((int)strlen(name) <= room)
        printf("%c %-*s%s\n", letter, room, name, columns);
    else
        printf("%c %s\n%*s\n", letter, name, WIDTH, columns);
}

static void show_file(const struct file_entry *file)
{
    char columns[200];

    if (!file->header) {
        show_row('?', file->name, " DAMAGED HEADER");
        return;
    }
    snprintf(columns, sizeof columns,
             "   %02lo %4lu.%02lu %7lu %4lu,%-3lu %6lu %6lu %4lo %4lu %6lo",
             TYPE_PROTECTION(file->type), file->cost / 100, file->cost % 100, file->blocks,
             file->group, file->user, hours_since(file->created), hours_since(file->last_used),
             file->type & 0777, file->privilege, file->header);
    show_row(type_letter(file->type), file->name, columns);
}

static enum status list(uint64_t unit, const char *start)
{
    struct file_entry file = {0};

    show_row(' ', "NAME", " PROT    COST    SIZE  ACCOUNT    AGE   HSLA TYPE PRIV    HBA");
    for (int order = 0; order <= 0;) {
        char after[FILE_PATH_SIZE];

        snprintf(after, sizeof after, "%lu/%s", unit, file.name);

        enum status status = SSR(next_file, NULL, .name = (uintptr_t)after, AREA_OF(file));

        if (status != OK)
            return status == ERR_END ? OK : status;
        order = strncmp(file.name, start, strlen(start));
        if (order == 0)
            show_file(&file);
    }
    return OK;
}

int main(int argc, char **argv)
{
    char none[] = "";
    char *word = argc > 1 ? argv[1] : none;
    char *slash = strchr(word, '/');
    struct unit_usage usage = {0};

    if (argc > 2) {
        puts("LIBR takes one word at most: [unit/][start of the names]");
        return 1;
    }
    text_to_upper(word);

    enum status status = SSR(unit_usage, NULL, .name = (uintptr_t)word, AREA_OF(usage))
                             ?: list(usage.unit, slash ? slash + 1 : word);

    if (status != OK)
        return refuse("LIBR", word, status);
    if (usage.quota != UINT64_MAX)
        printf("%lu BLOCKS USED OF A QUOTA OF %lu; ", usage.used, usage.quota);
    printf("%lu OF %lu BLOCKS FREE\n", usage.free_blocks, usage.blocks);
    return 0;
}
