/* Lists, adds, changes and deletes accounts, by the rules in docs/accounts.md. */
#pragma once

#include "kernel/iocs/accounts.h"
#include "lib/ssr/accounts.h"

/* Who asks. One whose account has gone or changed its number since log-on may do nothing. */
struct actor {
    uint32_t number;
    enum place place;
};

/* The first account that the actor may see whose name sorts after `after`, or ERR_END. */
enum status account_next(struct actor actor, const char *after, struct account_entry *entry);

/* Here and below, an empty password stands for none. */
enum status account_add(struct actor actor, const struct account_entry *entry,
                        const char *password);

/* `fields` has the SET_ bits. */
enum status account_change(struct actor actor, const struct account_entry *entry, uint64_t fields);

enum status account_delete(struct actor actor, const char *name);

/* `old` counts only for the actor's own account. */
enum status account_set_password(struct actor actor, const char *name, const char *old,
                                 const char *password);
