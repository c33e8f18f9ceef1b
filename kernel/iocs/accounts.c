/* Logging on and off: see accounts.h.
 *
 * All ports of one place pass one gate to have a password checked, and a wrong password keeps the
 * gate shut for a pause that doubles. So guessing in parallel gains nothing, at most one hash for
 * each place takes CPU time, and guesses from the network delay neither console nor terminals.
 *
 * The look-up and the comparison are DISCSUBs. Without them SYSTEM can still log on at the console,
 * with its password, to put things right. */
#include <string.h>

#include "kernel/iocs/accounts_file.h"
#include "kernel/iocs/lu/format.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

#define FIRST_PAUSE    (500 * MILLISECOND)
#define FORGIVING_TIME (60 * SECOND)

static struct gate {
    struct lock lock;
    uint64_t failures;
    uint64_t last_failure;
    uint64_t most_doublings;
} gates[] = {
    [AT_CONSOLE] = {.most_doublings = 3},
    [AT_TERMINAL] = {.most_doublings = 5},
    [AT_NETWORK] = {.most_doublings = 5},
};

/* Only time forgives. If a right password did, anyone with an account could guess at full speed. */
static uint64_t pause_after_failure(struct gate *gate)
{
    uint64_t now = clock_now();
    uint64_t forgiven = (now - gate->last_failure) / FORGIVING_TIME;
    uint64_t doublings = MIN(gate->failures - MIN(forgiven, gate->failures), gate->most_doublings);

    gate->failures = doublings + 1;
    gate->last_failure = now;
    return FIRST_PAUSE << doublings;
}

static enum status compare_password(const struct account *account, const char *password,
                                    enum place place)
{
    struct discsub_call call = {.texts = {password, account->password_hash}};
    struct password_hash hash;
    enum status status = discsub_call(DISCSUB_PASSC, &call);

    if (status == ERR_NO_DISCSUB && place == AT_CONSOLE &&
        password_hash_parse(account->password_hash, &hash))
        return pbkdf2_check(password, &hash);
    return status;
}

enum status account_check_password(const struct account *account, const char *password,
                                   enum place place)
{
    struct gate *gate = &gates[place];

    lock_take(&gate->lock);

    enum status status = compare_password(account, password, place);

    if (status == ERR_LOG_ON)
        task_sleep(pause_after_failure(gate));
    lock_give(&gate->lock);
    return status;
}

static bool needs_password(const struct account *account, enum place place)
{
    if (!account->name[0] || account->password_hash[0] || place == AT_NETWORK)
        return true;
    return place == AT_TERMINAL && ACCOUNT_PRIVILEGE(account->number) >= PRIVILEGE_MANAGER;
}

struct attempt {
    const char *name;
    enum place place;
    struct account found; /* stays empty for an unknown name */
};

static enum status look_up(struct accounts *accounts, void *argument)
{
    struct attempt *attempt = argument;
    struct account *account;
    enum status status = account_named(accounts, attempt->name, &account);

    if (status == ERR_NO_DISCSUB && attempt->place == AT_CONSOLE &&
        text_equal_blind(attempt->name, system_account.name)) {
        account = account_numbered(accounts, SYSTEM_ACCOUNT);
        status = OK;
    }
    if (status == OK)
        attempt->found = *account;
    return status == ERR_NO_ACCOUNT ? OK : status;
}

enum status account_log_on(const char *name, const char *password, enum place place,
                           struct account *account)
{
    struct attempt attempt = {.name = name, .place = place};
    struct account *found = &attempt.found;

    TRY(accounts_visit(look_up, &attempt));
    if (needs_password(found, place))
        TRY(password ? account_check_password(found, password, place) : ERR_LOG_ON);
    if (found->connect_left == 0 || found->cpu_left == 0)
        return ERR_TIME_USED_UP;
    memset(found->password_hash, 0, sizeof found->password_hash);
    *account = *found;
    return OK;
}

struct session {
    uint32_t number;
    uint64_t connect_time;
    uint64_t cpu_time;
};

static void take_time(uint64_t *left, uint64_t used)
{
    if (*left != UNLIMITED)
        *left -= MIN(used, *left);
}

/* Goes by the user number, which stays the same if privilege or group have changed meanwhile. */
static enum status charge_session(struct accounts *accounts, void *argument)
{
    const struct session *session = argument;

    for (size_t i = 0; i < accounts->count; i++) {
        struct account *account = &accounts->records[i];

        if (ACCOUNT_USER(account->number) == ACCOUNT_USER(session->number)) {
            take_time(&account->connect_left, session->connect_time);
            take_time(&account->cpu_left, session->cpu_time);
        }
    }
    return OK;
}

enum status account_log_off(const struct account *account, uint64_t connect_time, uint64_t cpu_time)
{
    return accounts_visit(charge_session,
                          &(struct session){account->number, connect_time, cpu_time});
}

static enum status set_master_password(struct accounts *accounts, void *hash)
{
    for (size_t i = 0; i < accounts->count; i++) {
        struct account *account = &accounts->records[i];

        if (account->number == SYSTEM_ACCOUNT || account->number == MANAGER_ACCOUNT)
            text_copy(account->password_hash, sizeof account->password_hash, hash);
    }
    return OK;
}

enum status accounts_set_master_password(const char *hash)
{
    return accounts_visit(set_master_password, (void *)hash);
}
