/* Calls subsystems and DSSM as it is told at its prompt, and stays connected meanwhile.
 *
 *     /COMMAND                        then shows the return code and the S-variables
 *     SVC group number version text n
 *     CYCLE name count                stops and starts; shows how much less memory is free
 *     DUMP name                       a file, in hexadecimal
 *     END */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/ssr/dssm.h"
#include "lib/ssr/system.h"
#include "user/libc/rexos.h"

static struct {
    struct dssm_return_code code;
    char variables[8 * KIB];
} answer;

static enum status dssm(const char *text, bool quiet)
{
    fflush(stdout);
    return SSR(dssm_command, NULL, .text = (uintptr_t)text, .text_length = strlen(text),
               .quiet = quiet, .area = (uintptr_t)&answer, .length = sizeof answer - 1);
}

static void command(const char *text)
{
    dssm(text, false);
    printf("RC %u %u %s\n%s", (unsigned)answer.code.sc2, (unsigned)answer.code.sc1,
           answer.code.maincode, answer.variables);
}

static uint64_t next_number(char **line)
{
    return strtoul(next_word(line) ?: "0", NULL, 10);
}

static void svc(char *line)
{
    uint64_t code = next_number(&line) * 256;
    struct ssr_svc block = {0};
    struct ssr_result result = {0};

    code += next_number(&line);
    block.version = next_number(&line);

    const char *text = next_word(&line) ?: "";

    block.words[0] = text[0] == '=' ? strtoul(text + 1, NULL, 10) : (uintptr_t)text;
    block.words[1] = next_number(&line);

    enum status status = ssr_call(code, &block, &result);

    if (status == OK)
        printf("GIVES %lu %.8s\n", result.ra, (const char *)&result.rq);
    else
        printf("GIVES %s\n", status_text(status));
}

static int64_t free_memory(void)
{
    struct system_info info = {0};

    SSR(system_info, NULL, AREA_OF(info));
    return info.free_memory;
}

static void cycle(char *line)
{
    const char *name = next_word(&line);
    uint64_t count = next_number(&line);
    int64_t before = free_memory();
    uint64_t done = 0;
    char stop[80];
    char start[80];

    snprintf(stop, sizeof stop, "STOP-SUBSYSTEM %s,SYNCHRONOUS=*YES", name);
    snprintf(start, sizeof start, "START-SUBSYSTEM %s,SYNCHRONOUS=*YES", name);
    while (done < count && dssm(stop, true) == OK && dssm(start, true) == OK && !answer.code.sc2)
        done++;
    printf("GIVES %lu %ld\n", done, before - free_memory());
}

static void dump(const char *name)
{
    FILE *file = fopen(name, "r");

    printf("GIVES ");
    for (int byte; file && (byte = getc(file)) != EOF;)
        printf("%02x", byte);
    putchar('\n');
    if (file)
        fclose(file);
}

int main(void)
{
    char line[LINE_SIZE];

    on_break(note_break, note_break);
    for (;;) {
        clearerr(stdout);
        if (break_seen())
            puts("BREAK HANDLED");
        if (ask(">", false, line) != OK)
            continue;
        if (line[0] == '/')
            command(line);
        else if (strncmp(line, "SVC ", 4) == 0)
            svc(line + 4);
        else if (strncmp(line, "CYCLE ", 6) == 0)
            cycle(line + 6);
        else if (strncmp(line, "DUMP ", 5) == 0)
            dump(line + 5);
        else
            return 0;
    }
}
