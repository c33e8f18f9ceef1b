/* SYSLST, where DSSM's long listings go: a text file of the caller's on logical unit 0, named
 * SYSLST.account or SYSLSTnn.account. Each listing replaces the one before. */
#include <stdio.h>
#include <stdlib.h>

#include "dssm/dynamic.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"

/* Puts a form feed between the pages. `pages` needs twice the room of the text at most. */
static size_t paginate(char *pages, const struct text_buffer *text, unsigned lines_per_page)
{
    size_t length = 0;
    size_t lines = 0;

    for (size_t i = 0; i < text->length; i++) {
        pages[length++] = text->text[i];
        if (text->text[i] == '\n' && ++lines % lines_per_page == 0 && i + 1 < text->length)
            pages[length++] = '\f';
    }
    return length;
}

static enum status store(const struct pcb *port, const char *name, const struct text_buffer *text,
                         unsigned lines_per_page)
{
    struct lu_build build = {
        .account = port->account.number,
        .type = TYPE_TEXT | TYPE_PROTECT(077),
        .replace = true,
        .port = port,
        .has_quota = true,
        .quota = port->account.quota,
    };
    char *pages = text->has_overflowed ? NULL : malloc(2 * text->length + 1);

    if (!pages)
        return ERR_NO_MEMORY;

    size_t length = paginate(pages, text, lines_per_page);
    enum status status = lu_store(system_unit(), name, &build, pages, length);

    free(pages);
    return status;
}

void printed_to_syslst(struct command *command, unsigned number, unsigned lines_per_page)
{
    const struct pcb *port = command->call->run->port;
    struct text_buffer text = command->printed;
    char name[LU_NAME_SIZE];

    command->printed = (struct text_buffer){0};
    if (number > 0)
        snprintf(name, sizeof name, "SYSLST%02u.%s", number, port->account.name);
    else
        snprintf(name, sizeof name, "SYSLST.%s", port->account.name);

    enum status status = store(port, name, &text, lines_per_page);

    free(text.text);
    if (status == OK)
        sdf_print(command->out, "ESM9088 THE LISTING IS IN FILE '%s'", name);
    else
        command_fail(command, SC1_SYSTEM, "ESM0670 FILE '%s': %s", name, status_text(status));
}
