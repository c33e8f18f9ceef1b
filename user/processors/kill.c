/* KILL NAME... deletes files: all of them, or none if one is missing or protected. */
#include <stdio.h>

#include "lib/ssr/files.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

/* What cannot be told beforehand is left to the deletion, which also removes a damaged file. */
static enum status check(const char *name)
{
    struct file_entry file = {0};
    enum status status = SSR(query_file, NULL, .name = (uintptr_t)name, AREA_OF(file));

    if (status != OK)
        return status == ERR_DAMAGED ? OK : status;
    if ((file.type & TYPE_MASK) == TYPE_PERMANENT)
        return ERR_NOT_ALLOWED;
    return file.rights & RIGHT_WRITE ? OK : ERR_PROTECTED;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        puts("KILL needs the name of a file");
        return 1;
    }
    for (int i = 1; i < argc && argc > 2; i++) {
        enum status status = check(argv[i]);

        if (status != OK)
            return refuse("KILL", argv[i], status);
    }
    for (int i = 1; i < argc; i++) {
        enum status status = SSR(delete_file, NULL, .name = (uintptr_t)argv[i]);

        if (status != OK)
            return refuse("KILL", argv[i], status);
    }
    return 0;
}
