/* A program's entry. Its arguments are the words of its control information. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "user/libc/rexos.h"

int main(int argc, char **argv);
_Noreturn void _start(void);

void _start(void)
{
    static uint64_t info[SSR_INFO_WORDS + 1];
    static char *arguments[sizeof info / 2];
    char *line = (char *)info;
    int count = 0;

    SSR(read_info, NULL, .area = (uintptr_t)info, .words = SSR_INFO_WORDS);
    while ((arguments[count] = next_word(&line)))
        count++;
    exit(main(count, arguments));
}

void panic(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    __builtin_trap();
}
