/* SCOPE, the command processor: prompts '#' and runs the processor that a line names. A
 * line that starts with '/' goes to DSSM. */
#include <stdio.h>
#include <string.h>

#include "lib/sdf/sdf.h"
#include "lib/text.h"
#include "user/libc/rexos.h"

static void pass_to_dssm(const char *first_line)
{
    struct sdf_input input = {0};
    char line[LINE_SIZE];
    enum status status = sdf_input_add(&input, first_line);

    while (status == ERR_WOULD_WAIT) {
        status = ask("/", false, line);
        if (status == OK)
            status = sdf_input_add(&input, line);
    }
    if (status == OK)
        status =
            SSR(dssm_command, NULL, .text = (uintptr_t)input.text, .text_length = input.length);
    if (status != OK && status != ERR_COMMAND_FAILED && status != ERR_ESCAPE)
        printf("DSSM: %s\n", status_text(status));
    sdf_input_clear(&input);
}

static void carry_out(const char *command)
{
    char words[LINE_SIZE];
    char *rest = words;

    text_copy_printable(words, sizeof words, command, strlen(command));

    char *name = next_word(&rest);

    if (!name)
        return;
    if (name[0] == '/') {
        pass_to_dssm(strchr(command, '/'));
        return;
    }
    text_to_upper(name);

    enum status status = run_processor(name, command);

    /* A processor that failed has said why, and REX has reported a trap. */
    if (status == OK || status == ERR_CHILD_FAILED || status == ERR_CHILD_KILLED)
        return;
    if (status == ERR_NO_PROGRAM || status == ERR_PARAMETER)
        printf("%s: no such processor. HELP lists them.\n", name);
    else
        printf("%s: %s\n", name, status_text(status));
}

int main(void)
{
    char command[LINE_SIZE];

    on_break(note_break, note_break);
    for (;;) {
        clearerr(stdout); /* a break may have cut its output short */
        if (ask("#", false, command) == OK)
            carry_out(command);
    }
}
