/* The management of accounts: see account_admin.h.
 *
 * Rights are checked in the same visit to the file that makes the change. Nobody changes the
 * privilege of an equal, because lowering it for a moment would open the way to its password. */
#include "kernel/iocs/account_admin.h"

#include <ctype.h>
#include <string.h>

#include "kernel/iocs/accounts_file.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/iocs/units.h"
#include "kernel/sir/sir.h"
#include "lib/text.h"

#define PRIORITY_MAX 8
#define GROUP_MAX    ACCOUNT_GROUP(UINT32_MAX)
#define USER_MAX     ACCOUNT_USER(UINT32_MAX)

_Static_assert(NO_LIMIT == UNLIMITED, "limits pass unchanged");

struct request {
    struct actor actor;
    const char *name;
    const struct account_entry *entry;
    uint64_t fields;
    struct account found;
    char hash[PASSWORD_HASH_SIZE];
};

static unsigned level_of(const struct account *account)
{
    return ACCOUNT_PRIVILEGE(account->number);
}

static unsigned actor_level(const struct request *request)
{
    return ACCOUNT_PRIVILEGE(request->actor.number);
}

static enum status check_actor(struct accounts *accounts, const struct request *request,
                               unsigned least)
{
    bool exists = account_numbered(accounts, request->actor.number);

    return exists && actor_level(request) >= least ? OK : ERR_PRIVILEGE;
}

static bool may_see(const struct request *request, const struct account *account)
{
    return account->number == request->actor.number ||
           (actor_level(request) >= PRIVILEGE_MANAGER && level_of(account) <= actor_level(request));
}

static bool is_below(const struct request *request, const struct account *account)
{
    return actor_level(request) >= PRIVILEGE_MANAGER && level_of(account) < actor_level(request);
}

static enum status find_next(struct accounts *accounts, void *argument)
{
    struct request *request = argument;
    const struct account *best = NULL;

    TRY(check_actor(accounts, request, 0));
    for (size_t i = 0; i < accounts->count; i++) {
        const struct account *account = &accounts->records[i];

        if (may_see(request, account) && strcmp(account->name, request->name) > 0 &&
            (!best || strcmp(account->name, best->name) < 0))
            best = account;
    }
    if (!best)
        return ERR_END;
    request->found = *best;
    return OK;
}

enum status account_next(struct actor actor, const char *after, struct account_entry *entry)
{
    struct request request = {.actor = actor, .name = after};
    const struct account *account = &request.found;
    struct lu_usage usage = {0};

    TRY(accounts_visit(find_next, &request));
    if (unit_numbered(account->unit))
        TRY(lu_usage(unit_numbered(account->unit), account->number, &usage));
    *entry = (struct account_entry){
        .privilege = level_of(account),
        .group = ACCOUNT_GROUP(account->number),
        .priority = account->priority,
        .unit = account->unit,
        .connect_left = account->connect_left,
        .cpu_left = account->cpu_left,
        .quota = account->quota,
        .user = ACCOUNT_USER(account->number),
        .has_password = account->password_hash[0] != '\0',
        .blocks = usage.blocks,
        .peak = usage.peak,
        .charges = usage.charges,
    };
    text_copy(entry->name, sizeof entry->name, account->name);
    return OK;
}

/* ERR_OWNS_FILES if this number owns any, on the units that are installed. */
static enum status check_owns_nothing(uint32_t number)
{
    for (unsigned unit = 0; unit < UNITS_MOST; unit++) {
        struct lu_usage usage = {0};

        if (unit_numbered(unit))
            TRY(lu_usage(unit_numbered(unit), number, &usage));
        if (usage.blocks)
            return ERR_OWNS_FILES;
    }
    return OK;
}

static uint64_t chosen(const struct request *request, uint64_t field, uint64_t new, uint64_t old)
{
    return request->fields & field ? new : old;
}

static enum status set_fields(const struct request *request, struct account *account)
{
    const struct account_entry *entry = request->entry;
    uint64_t privilege = chosen(request, SET_PRIVILEGE, entry->privilege, level_of(account));
    uint64_t group = chosen(request, SET_GROUP, entry->group, ACCOUNT_GROUP(account->number));
    uint64_t priority = chosen(request, SET_PRIORITY, entry->priority, account->priority);
    uint64_t unit = chosen(request, SET_UNIT, entry->unit, account->unit);

    if (request->fields & ~(uint64_t)SET_ALL || privilege > PRIVILEGE_SYSTEM || group > GROUP_MAX ||
        priority > PRIORITY_MAX || unit >= UNITS_MOST)
        return ERR_PARAMETER;
    if (privilege > actor_level(request))
        return ERR_PRIVILEGE;
    account->number = ACCOUNT(privilege, group, ACCOUNT_USER(account->number));
    account->priority = priority;
    account->unit = unit;
    account->connect_left =
        chosen(request, SET_CONNECT, entry->connect_left, account->connect_left);
    account->cpu_left = chosen(request, SET_CPU, entry->cpu_left, account->cpu_left);
    account->quota = chosen(request, SET_QUOTA, entry->quota, account->quota);

    bool has_time_limit = account->connect_left != UNLIMITED || account->cpu_left != UNLIMITED;

    return privilege == PRIVILEGE_SYSTEM && has_time_limit ? ERR_SYSTEM_LIMIT : OK;
}

static bool is_account_name(const char *name)
{
    size_t length = strnlen(name, ACCOUNT_NAME_SIZE);

    for (size_t i = 0; i < length; i++) {
        if (!isalnum((unsigned char)name[i]) && !strchr(".-_", name[i]))
            return false;
    }
    return length < ACCOUNT_NAME_SIZE && isalpha((unsigned char)name[0]);
}

static bool has_user(const struct accounts *accounts, uint32_t user)
{
    for (size_t i = 0; i < accounts->count; i++) {
        if (ACCOUNT_USER(accounts->records[i].number) == user)
            return true;
    }
    return false;
}

/* Numbers ascend, so that a new account does not come into the files of a deleted one. */
static enum status give_user_number(struct accounts *accounts, struct account *account)
{
    for (uint32_t tries = 0; tries < USER_MAX; tries++) {
        uint32_t user = accounts->last_user = accounts->last_user % USER_MAX + 1;

        if (user <= ACCOUNT_USER(MANAGER_ACCOUNT) || has_user(accounts, user))
            continue;

        enum status status = check_owns_nothing(account->number | user);

        if (status == OK)
            account->number |= user;
        if (status != ERR_OWNS_FILES)
            return status;
    }
    return ERR_TABLE_FULL;
}

static enum status add(struct accounts *accounts, void *argument)
{
    const struct request *request = argument;
    struct account account = {0};
    struct account *namesake;

    TRY(check_actor(accounts, request, PRIVILEGE_MANAGER));
    TRY(set_fields(request, &account));

    enum status status = account_named(accounts, request->name, &namesake);

    if (status != ERR_NO_ACCOUNT)
        return status == OK ? ERR_ACCOUNT_EXISTS : status;
    if (accounts->count >= ACCOUNTS_MAX)
        return ERR_TABLE_FULL;
    TRY(give_user_number(accounts, &account));
    text_copy(account.name, sizeof account.name, request->name);
    text_to_upper(account.name);
    text_copy(account.password_hash, sizeof account.password_hash, request->hash);
    accounts->records[accounts->count++] = account;
    return OK;
}

static enum status make_hash(const char *password, char text[PASSWORD_HASH_SIZE])
{
    struct password_hash hash = {.rounds = PASSWORD_ROUNDS};
    uint64_t salt[] = {random_number(), random_number()};

    text[0] = '\0';
    if (!password[0])
        return OK;
    memcpy(hash.salt, salt, sizeof hash.salt);
    TRY(pbkdf2_derive(password, &hash));
    password_hash_format(&hash, text);
    return OK;
}

enum status account_add(struct actor actor, const struct account_entry *entry, const char *password)
{
    struct request request = {
        .actor = actor, .name = entry->name, .entry = entry, .fields = SET_ALL};

    if (!is_account_name(entry->name))
        return ERR_ACCOUNT_NAME;
    TRY(make_hash(password, request.hash));
    return accounts_visit(add, &request);
}

/* Finds an account that the actor may change or delete. */
static enum status find_subject(struct accounts *accounts, const struct request *request,
                                struct account **account)
{
    TRY(check_actor(accounts, request, PRIVILEGE_MANAGER));
    TRY(account_named(accounts, request->name, account));
    if (actor_level(request) < PRIVILEGE_SYSTEM && !is_below(request, *account))
        return ERR_PRIVILEGE;
    return OK;
}

static enum status change(struct accounts *accounts, void *argument)
{
    const struct request *request = argument;
    struct account *account;

    TRY(find_subject(accounts, request, &account));

    struct account changed = *account;

    TRY(set_fields(request, &changed));
    if (changed.number != account->number) {
        if (!is_below(request, account))
            return ERR_PRIVILEGE;
        TRY(check_owns_nothing(account->number));
    }
    *account = changed;
    return OK;
}

enum status account_change(struct actor actor, const struct account_entry *entry, uint64_t fields)
{
    struct request request = {
        .actor = actor, .name = entry->name, .entry = entry, .fields = fields};

    return is_account_name(entry->name) ? accounts_visit(change, &request) : ERR_ACCOUNT_NAME;
}

static enum status delete_record(struct accounts *accounts, void *argument)
{
    const struct request *request = argument;
    struct account *account;

    TRY(find_subject(accounts, request, &account));
    if (account->number == SYSTEM_ACCOUNT)
        return ERR_ACCOUNT_STAYS;
    if (actor_level(request) < PRIVILEGE_SYSTEM && request->actor.place != AT_CONSOLE)
        return ERR_NOT_CONSOLE;
    *account = accounts->records[--accounts->count];
    return OK;
}

enum status account_delete(struct actor actor, const char *name)
{
    return accounts_visit(delete_record, &(struct request){.actor = actor, .name = name});
}

/* Finds an account whose password the actor may set. One who may not learns no names. */
static enum status find_holder(struct accounts *accounts, const struct request *request,
                               struct account **account)
{
    TRY(check_actor(accounts, request, 0));

    enum status status = account_named(accounts, request->name, account);

    if (status == ERR_NO_ACCOUNT && actor_level(request) < PRIVILEGE_MANAGER)
        return ERR_PRIVILEGE;
    TRY(status);
    if ((*account)->number != request->actor.number && !is_below(request, *account))
        return ERR_PRIVILEGE;
    return OK;
}

static enum status copy_holder(struct accounts *accounts, void *argument)
{
    struct request *request = argument;
    struct account *account;

    TRY(find_holder(accounts, request, &account));
    request->found = *account;
    return OK;
}

/* The file was free while the hashes were worked out, and another change may have come first. */
static enum status store_hash(struct accounts *accounts, void *argument)
{
    const struct request *request = argument;
    struct account *account;

    TRY(find_holder(accounts, request, &account));
    if (strcmp(account->password_hash, request->found.password_hash) != 0)
        return ERR_BUSY;
    text_copy(account->password_hash, sizeof account->password_hash, request->hash);
    return OK;
}

enum status account_set_password(struct actor actor, const char *name, const char *old,
                                 const char *password)
{
    struct request request = {.actor = actor, .name = name};

    TRY(accounts_visit(copy_holder, &request));
    if (request.found.number == actor.number && request.found.password_hash[0]) {
        enum status status = account_check_password(&request.found, old, actor.place);

        TRY(status == ERR_LOG_ON ? ERR_PASSWORD : status);
    }
    TRY(make_hash(password, request.hash));
    return accounts_visit(store_hash, &request);
}
