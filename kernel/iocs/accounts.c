/* ACCOUNTS: a head and then the records. An empty file, as on a new unit, stands for the two
 * accounts SYSTEM and MANAGER with no password. The file is only ever replaced as a whole. */
#include "kernel/iocs/accounts.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

#define ACCOUNTS_VERSION     1
#define ACCOUNTS_MAX         (4 * MIB)
#define MANAGER_ACCOUNT      ACCOUNT(2, 0, 2)
#define WRONG_PASSWORD_PAUSE SECOND

struct accounts {
    uint32_t version;
    uint32_t count;
    uint8_t reserved[248];
    struct account records[];
};

_Static_assert(sizeof(struct account) == 256 && sizeof(struct accounts) == 256, "ACCOUNTS");

const struct account system_account = {
    .name = "SYSTEM",
    .number = SYSTEM_ACCOUNT,
    .priority = 1,
    .connect_left = UNLIMITED,
    .cpu_left = UNLIMITED,
    .quota = UNLIMITED,
};

static size_t size_for(size_t count)
{
    return sizeof(struct accounts) + count * sizeof(struct account);
}

static enum status first_accounts(struct accounts **accounts)
{
    *accounts = calloc(1, size_for(2));
    if (!*accounts)
        return ERR_NO_MEMORY;
    (*accounts)->version = ACCOUNTS_VERSION;
    (*accounts)->count = 2;
    (*accounts)->records[0] = system_account;
    (*accounts)->records[1] = system_account;
    text_copy((*accounts)->records[1].name, ACCOUNT_NAME_SIZE, "MANAGER");
    (*accounts)->records[1].number = MANAGER_ACCOUNT;
    return OK;
}

static enum status check_accounts(const struct accounts *accounts, size_t size)
{
    if (size < sizeof *accounts)
        return ERR_DAMAGED;
    if (accounts->version > ACCOUNTS_VERSION)
        return ERR_VERSION;
    if (size != size_for(accounts->count))
        return ERR_DAMAGED;
    for (size_t i = 0; i < accounts->count; i++) {
        const struct account *account = &accounts->records[i];

        if (!account->name[0] || account->name[ACCOUNT_NAME_SIZE - 1] ||
            account->password_hash[PASSWORD_HASH_SIZE - 1])
            return ERR_DAMAGED;
    }
    return OK;
}

static enum status load_accounts(struct accounts **accounts)
{
    void *file;
    size_t size;

    TRY(lu_load(system_unit(), "ACCOUNTS", ACCOUNTS_MAX, &file, &size));

    enum status status = check_accounts(file, size);

    if (status == OK) {
        *accounts = file;
        return OK;
    }
    free(file);
    return size == 0 ? first_accounts(accounts) : status;
}

/* An unknown account costs the same time as a known one, so that guessing finds no names. */
static enum status check_password(const struct account *account, const char *password)
{
    struct password_hash hash = {.rounds = PASSWORD_ROUNDS};

    if (account->name[0] && !account->password_hash[0])
        return OK;
    if (!password)
        return ERR_LOG_ON;

    bool has_hash = password_hash_parse(account->password_hash, &hash);

    if (pbkdf2_check(password, &hash) == OK && has_hash)
        return OK;
    task_sleep(WRONG_PASSWORD_PAUSE);
    return ERR_LOG_ON;
}

enum status account_log_on(const char *name, const char *password, enum place place,
                           struct account *account)
{
    (void)place;
    struct account found = {0};
    struct accounts *accounts;

    TRY(load_accounts(&accounts));
    for (size_t i = 0; i < accounts->count; i++) {
        if (text_equal_blind(accounts->records[i].name, name))
            found = accounts->records[i];
    }
    free(accounts);
    TRY(check_password(&found, password));
    *account = found;
    return OK;
}

enum status accounts_set_master_password(const char *hash)
{
    const struct lu_build build = {SYSTEM_ACCOUNT, TYPE_PERMANENT | TYPE_PROTECT(071), true};
    struct accounts *accounts;
    enum status status = load_accounts(&accounts);

    /* A new password in REXOS.CFG is the way back in, so it must work on a damaged file too. */
    if (status == ERR_DAMAGED) {
        report("ACCOUNTS is damaged and is made anew");
        status = first_accounts(&accounts);
    }
    if (status != OK)
        return status;
    for (size_t i = 0; i < accounts->count; i++) {
        struct account *account = &accounts->records[i];

        if (account->number == SYSTEM_ACCOUNT || account->number == MANAGER_ACCOUNT)
            text_copy(account->password_hash, sizeof account->password_hash, hash);
    }
    status = lu_store(system_unit(), "ACCOUNTS", &build, accounts, size_for(accounts->count));
    free(accounts);
    return status;
}
