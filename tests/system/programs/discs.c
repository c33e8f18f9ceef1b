/* DISCS put NAME TEXT, DISCS get NAME, and DISCS hold NAME PROCESSOR WORD, which runs the processor
 * while the file is open. */
#include <stdio.h>
#include <string.h>

#include "user/libc/rexos.h"

int main(int argc, char **argv)
{
    char text[LINE_SIZE] = "";
    FILE *file = argc > 2 ? fopen(argv[2], strcmp(argv[1], "put") == 0 ? "w" : "r") : NULL;

    if (!file) {
        puts(status_text(file_status()));
        return 1;
    }
    if (argc == 3) {
        puts(fgets(text, sizeof text, file) ? text : "nothing");
    } else if (argc == 4) {
        fputs(argv[3], file);
    } else {
        snprintf(text, sizeof text, "%s %s", argv[3], argv[4]);
        run_processor(argv[3], text);
    }
    if (fclose(file) != 0)
        puts(status_text(file_status()));
    return 0;
}
