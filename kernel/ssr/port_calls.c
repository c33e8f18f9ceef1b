/* SSR group 58: the terminal, log-on and log-off. */
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"

static enum status ssr_port_write(struct call *call)
{
    const struct ssr_port_write *block = &call->block.port_write;
    const void *text;

    TRY(user_readable(call, block->area, block->length, &text));
    port_write(call->run->port, text, block->length);
    return OK;
}

static enum status ssr_port_read(struct call *call)
{
    const struct ssr_port_read *block = &call->block.port_read;
    struct pcb *port = call->run->port;
    void *text;

    TRY(user_writable(call, block->area, block->length, &text));

    enum status status = port_read_line(port, block->hidden);

    if (status == OK && port->line_length > block->length) {
        call->rq = port->line_length;
        status = ERR_AREA_SMALL;
    }
    if (status == OK) {
        memcpy(text, port->line, port->line_length);
        call->ra = port->line_length;
    }
    memset(port->line, 0, sizeof port->line); /* it may have been a password */
    return status;
}

static enum status ssr_log_on(struct call *call)
{
    const struct ssr_log_on *block = &call->block.log_on;
    struct pcb *port = call->run->port;
    char name[LINE_BUFFER_SIZE + 1];
    char password[LINE_BUFFER_SIZE + 1];

    if (port->account.name[0])
        return ERR_BUSY;
    TRY(user_text(call, block->name, name, sizeof name));
    if (block->password)
        TRY(user_text(call, block->password, password, sizeof password));
    TRY(account_log_on(name, block->password ? password : NULL, AT_CONSOLE, &port->account));
    port->log_on_time = clock_now();
    return OK;
}

static enum status ssr_log_off(struct call *call)
{
    call->run->port->logging_off = true;
    return OK;
}

SSR_HANDLER(port_write);
SSR_HANDLER(port_read);
SSR_HANDLER(log_on);
SSR_HANDLER(log_off);
