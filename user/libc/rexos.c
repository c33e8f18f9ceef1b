/* Helpers on top of the SSRs: see rexos.h. */
#include "user/libc/rexos.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"

#define KEEP_CALLER 2
#define QUIET       2

enum status ask(const char *prompt, bool hidden, char line[LINE_SIZE])
{
    struct ssr_result result;

    fputs(prompt, stdout);
    fflush(stdout);
    TRY(SSR(port_read, &result, .area = (uintptr_t)line, .length = LINE_SIZE - 1,
            .hidden = hidden));
    line[result.ra] = '\0';
    return OK;
}

char *next_word(char **line)
{
    char *word = *line + strspn(*line, " ");

    *line = word + strcspn(word, " ");
    if (**line)
        *(*line)++ = '\0';
    return *word ? word : NULL;
}

enum status run_processor(const char *name, const char *command)
{
    uint64_t info[SSR_INFO_WORDS];

    if (!text_copy((char *)info, sizeof info, command))
        return ERR_PARAMETER;
    fflush(stdout);
    return SSR(start_run, NULL, .k = KEEP_CALLER, .s = QUIET, .name = (uintptr_t)name,
               .area = (uintptr_t)info, .words = divide_up(strlen(command), sizeof *info));
}

uint64_t uptime_milliseconds(void)
{
    struct ssr_result result = {0};

    SSR(uptime, &result, 0);
    return result.ra / 1000000;
}
