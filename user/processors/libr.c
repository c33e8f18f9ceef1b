/* LIBR [PREFIX] lists the files of logical unit 0, in the columns of the NIROS manual. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lib/ssr/system.h"
#include "lib/text.h"
#include "user/libc/rexos.h"

#define HOUR 3600000UL

static char type_letter(uint64_t type)
{
    static const char letters[32] = {
        [000] = 'P', [001] = 'S', [002] = 'B', [003] = 'A',
        [030] = 'T', [031] = 'F', [032] = 'C', [036] = '$',
    };

    return letters[type & 037] ? letters[type & 037] : '?';
}

static unsigned long hours_since(uint64_t then)
{
    uint64_t now = (uint64_t)time(NULL) * 1000;

    return now > then ? (now - then) / HOUR : 0;
}

static void show_file(const struct file_entry *file)
{
    if (!file->header) {
        printf("? %-16s DAMAGED HEADER\n", file->name);
        return;
    }
    printf("%c %-16s   %02lo %4lu.%02lu %8lu %4lu,%-3lu %6lu %6lu %4lo %4lu %7lo\n",
           type_letter(file->type), file->name, file->type >> 9 & 077, file->cost / 100,
           file->cost % 100, file->blocks, file->group, file->user, hours_since(file->created),
           hours_since(file->last_used), file->type & 0777, file->privilege, file->header);
}

int main(int argc, char **argv)
{
    char *prefix = argc > 1 ? argv[1] : "";
    struct file_entry file = {0};
    struct system_info system = {0};
    enum status status;

    if (argc > 2) {
        puts("LIBR takes at most one word: the start of the names to list");
        return 1;
    }
    if (argc > 1)
        text_to_upper(prefix);
    puts("  NAME             PROT    COST     SIZE  ACCOUNT    AGE   HSLA TYPE PRIV     HBA");
    while ((status = SSR(next_file, NULL, .name = (uintptr_t)file.name, AREA_OF(file))) == OK) {
        if (strncmp(file.name, prefix, strlen(prefix)) == 0)
            show_file(&file);
    }
    if (status != ERR_END) {
        printf("LIBR: %s\n", status_text(status));
        return 1;
    }
    SSR(system_info, NULL, AREA_OF(system));
    printf("%lu OF %lu BLOCKS FREE\n", system.free_blocks, system.blocks);
    return 0;
}
