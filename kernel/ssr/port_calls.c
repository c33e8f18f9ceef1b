/* SSR group 58: the terminal, log-on and log-off, and the control of ports. */
#include <string.h>

#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"

static enum status ssr_port_write(struct call *call)
{
    const struct ssr_port_write *block = &call->block.port_write;
    const void *text;

    TRY(user_readable(call, block->area, block->length, &text));
    return port_write(call->run->port, text, block->length);
}

static enum status ssr_port_read(struct call *call)
{
    const struct ssr_port_read *block = &call->block.port_read;
    struct pcb *port = call->run->port;
    void *text;

    TRY(user_writable(call, block->area, block->length, &text));

    enum status status = port_read_line(port, block->hidden);
    const struct typed_line *line = &port->editor.line;

    if (status == OK && line->length > block->length) {
        call->rq = line->length;
        status = ERR_AREA_SMALL;
    }
    if (status == OK) {
        memcpy(text, line->text, line->length);
        call->ra = line->length;
    }
    editor_begin(&port->editor, false); /* it may have been a password */
    return status;
}

static enum status ssr_port_key(struct call *call)
{
    uint8_t key;

    TRY(port_read_key(call->run->port, &key));
    call->ra = key;
    return key == KEY_ESCAPE || key == CONTROL('C') ? ERR_ESCAPE : OK;
}

static enum status ssr_log_on(struct call *call)
{
    const struct ssr_log_on *block = &call->block.log_on;
    char name[LINE_BUFFER_SIZE + 1];
    char password[LINE_BUFFER_SIZE + 1];

    TRY(user_text(call, block->name, name, sizeof name));
    if (block->password)
        TRY(user_text(call, block->password, password, sizeof password));

    /* A wrong password may mean a long wait, which must not keep a partition from others. */
    partition_lend(call->run->port, true);

    enum status status = port_log_on(call->run->port, name, block->password ? password : NULL);

    TRY(partition_claim(call->run->port));
    return status;
}

static enum status ssr_log_off(struct call *call)
{
    port_log_off(call->run->port);
    return OK;
}

static enum status ssr_pause(struct call *call)
{
    struct pcb *port = call->run->port;
    enum status status = OK;

    port->pause = call->block.pause.tenths;
    while (port->pause > 0 && status == OK)
        status = port_wait(port, FOREVER);
    port->pause = 0;
    return status;
}

static enum status ssr_port_info(struct call *call)
{
    const struct ssr_port_info *block = &call->block.port_info;
    const struct pcb *port = port_numbered(block->port);

    if (!port)
        return ERR_END;

    struct port_info info = {
        .kind = port->kind,
        .flags = port->flags,
        .priority = MAX(port->priority, 1) - 1,
        .connect_time = (clock_now() - port->log_on_time) / MILLISECOND,
        .cpu_time = port_cpu_time(port) / MILLISECOND,
        .memory = port->pages * PAGE_SIZE,
        .partition = port->partition ? 1 + port->partition - partition_numbered(0) : 0,
        .swaps = port->swaps,
        .pause = port->pause,
    };

    text_copy(info.account, sizeof info.account, port->account.name);
    text_copy(info.program, sizeof info.program, port->run ? port->run->name : "");
    text_copy(info.line, sizeof info.line, port->ccb ? port->ccb->line_name : "");
    return user_result(call, block->area, block->length, &info, sizeof info);
}

/* A port where somebody is logged on whom the caller may overrule. */
static enum status find_user(struct call *call, uint64_t number, struct pcb **port)
{
    *port = port_numbered(number);
    if (!*port || !(*port)->ccb || !(*port)->account.name[0])
        return ERR_NO_USER;
    return ACCOUNT_PRIVILEGE((*port)->account.number) > caller_privilege(call) ? ERR_PRIVILEGE : OK;
}

static enum status ssr_port_priority(struct call *call)
{
    const struct ssr_port_priority *block = &call->block.port_priority;
    struct pcb *port;

    if (block->priority > PORT_PRIORITY_MAX)
        return bad_field(call, &block->priority);
    TRY(find_user(call, block->port, &port));
    port_set_priority(port, block->priority);
    return OK;
}

static enum status ssr_port_evict(struct call *call)
{
    struct pcb *port;

    TRY(find_user(call, call->block.port_evict.port, &port));
    port_print(port, "\nLOGGED OFF BY %s\n", caller_account(call));
    port_log_off(port);
    return OK;
}

/* Users' programs stand still with all their state, until a key is pressed at the console. The
 * resident programs and the printers go on. */
static enum status fail_power(struct pcb *console)
{
    struct pcb *port;
    uint8_t key;

    rex_info.power_failed = true;
    for (size_t i = 0; (port = port_numbered(i)); i++) {
        if (port->ccb)
            port_print(port, "P-FAIL\n");
    }

    enum status status = port_read_key(console, &key);

    rex_info.power_failed = false;
    for (size_t i = 0; (port = port_numbered(i)); i++)
        event_raise(&port->changed);
    return status;
}

static enum status ssr_shut_down(struct call *call)
{
    const struct ssr_shut_down *block = &call->block.shut_down;

    if (block->how > SHUT_DOWN_POWER_FAIL)
        return bad_field(call, &block->how);
    if (call->run->port->kind != PORT_CONSOLE)
        return ERR_NOT_CONSOLE;
    if (block->how == SHUT_DOWN_POWER_FAIL)
        return fail_power(call->run->port);
    system_shut_down(block->how == SHUT_DOWN_RESTART);
}

SSR_HANDLER(port_write);
SSR_HANDLER(port_read);
SSR_HANDLER(log_on);
SSR_HANDLER(log_off);
SSR_HANDLER(port_key);
SSR_HANDLER(pause);
SSR_HANDLER(port_info);
SSR_HANDLER(port_priority);
SSR_HANDLER(port_evict);
SSR_HANDLER(shut_down);
