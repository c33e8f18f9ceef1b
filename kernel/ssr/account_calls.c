/* The SSRs for accounts and passwords. kernel/iocs/account_admin.c decides who may do what. */
#include <string.h>

#include "kernel/iocs/account_admin.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"

#define TYPED_SIZE (LINE_BUFFER_SIZE + 1)

static struct actor actor_of(const struct call *call)
{
    return (struct actor){call->run->port->account.number, port_place(call->run->port)};
}

static enum status user_entry(struct call *call, uint64_t area, uint64_t length,
                              struct account_entry *entry)
{
    const size_t size = offsetof(struct account_entry, user);
    const void *data;

    if (length < size)
        return ERR_AREA_SMALL;
    TRY(user_readable(call, area, size, &data));
    memcpy(entry, data, size);
    return OK;
}

static enum status ssr_next_account(struct call *call)
{
    const struct ssr_next_account *block = &call->block.next_account;
    char after[ACCOUNT_NAME_SIZE];
    struct account_entry entry;

    TRY(user_text(call, block->name, after, sizeof after));
    TRY(account_next(actor_of(call), after, &entry));
    return user_result(call, block->area, block->length, &entry, sizeof entry);
}

static enum status ssr_account_add(struct call *call)
{
    const struct ssr_account_add *block = &call->block.account_add;
    struct account_entry entry = {0};
    char password[TYPED_SIZE];

    TRY(user_entry(call, block->area, block->length, &entry));
    TRY(user_text(call, block->password, password, sizeof password));
    return account_add(actor_of(call), &entry, password);
}

static enum status ssr_account_change(struct call *call)
{
    const struct ssr_account_change *block = &call->block.account_change;
    struct account_entry entry = {0};

    TRY(user_entry(call, block->area, block->length, &entry));
    return account_change(actor_of(call), &entry, block->fields);
}

static enum status ssr_account_delete(struct call *call)
{
    char name[TYPED_SIZE];

    TRY(user_text(call, call->block.account_delete.name, name, sizeof name));
    return account_delete(actor_of(call), name);
}

static enum status ssr_set_password(struct call *call)
{
    const struct ssr_set_password *block = &call->block.set_password;
    char name[TYPED_SIZE];
    char old[TYPED_SIZE];
    char password[TYPED_SIZE];

    TRY(user_text(call, block->name, name, sizeof name));
    TRY(user_text(call, block->old, old, sizeof old));
    TRY(user_text(call, block->password, password, sizeof password));
    return account_set_password(actor_of(call), name, old, password);
}

SSR_HANDLER(next_account);
SSR_HANDLER(account_add);
SSR_HANDLER(account_change);
SSR_HANDLER(account_delete);
SSR_HANDLER(set_password);
