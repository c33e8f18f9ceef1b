/* SCOPE, the command processor: prompts '#' and runs the processor that a line names. */
#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

static void carry_out(const char *command)
{
    char words[LINE_SIZE];
    char *rest = words;

    text_copy_printable(words, sizeof words, command, strlen(command));

    char *name = next_word(&rest);

    if (!name)
        return;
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
