/* Accounts, on a logical unit in memory and a clock that only sleeping moves. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/account_admin.h"
#include "kernel/iocs/accounts_file.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "lib/checksum.h"
#include "lib/text.h"
#include "tests/unit/support/discsub_rig.h"
#include "tests/unit/support/lu_rig.h"

static const struct actor root = {SYSTEM_ACCOUNT, AT_CONSOLE};
static struct bad_card *card;
static struct lu *lu;
static uint64_t now;
static struct account account; /* that logged on last */

struct lu *system_unit(void)
{
    return lu;
}

struct lu *unit_numbered(uint64_t number)
{
    return number == 0 ? lu : NULL;
}

uint64_t clock_now(void)
{
    return now;
}

void task_sleep(uint64_t nanoseconds)
{
    now += nanoseconds;
}

uint64_t random_number(void)
{
    static uint64_t state;

    return next_random(&state);
}

/* Stands in for the real ones, which take seconds under the sanitizers. */
enum status pbkdf2_derive(const char *password, struct password_hash *hash)
{
    fill_random(hash->key, sizeof hash->key, checksum(password, strlen(password), hash->salt[0]));
    return OK;
}

enum status pbkdf2_check(const char *password, const struct password_hash *hash)
{
    struct password_hash attempt = *hash;

    pbkdf2_derive(password, &attempt);
    return memcmp(attempt.key, hash->key, sizeof hash->key) == 0 ? OK : ERR_LOG_ON;
}

static void start(void)
{
    if (card)
        rig_finish(card, lu);
    card = rig_card(1024, 1024);
    lu = rig_mount(card);
    now += 3600 * SECOND;
    discsubs_are_missing = false;
}

static struct account_entry entry_for(const char *name, uint64_t privilege)
{
    struct account_entry entry = {
        .privilege = privilege, .connect_left = NO_LIMIT, .cpu_left = NO_LIMIT, .quota = NO_LIMIT};

    text_copy(entry.name, sizeof entry.name, name);
    return entry;
}

static enum status add_as(struct actor actor, const char *name, uint64_t privilege)
{
    struct account_entry entry = entry_for(name, privilege);

    return account_add(actor, &entry, "");
}

static enum status set_privilege(struct actor actor, const char *name, uint64_t privilege)
{
    struct account_entry entry = entry_for(name, privilege);

    return account_change(actor, &entry, SET_PRIVILEGE);
}

static enum status log_on(const char *name, const char *password, enum place place)
{
    return account_log_on(name, password, place, &account);
}

static struct actor add(const char *name, uint64_t privilege, const char *password)
{
    struct account_entry entry = entry_for(name, privilege);

    CHECK_OK(account_add(root, &entry, password));
    CHECK_OK(log_on(name, password, AT_CONSOLE));
    return (struct actor){account.number, AT_CONSOLE};
}

static const char *names_seen_by(struct actor actor)
{
    static char names[256];
    struct account_entry entry = {0};
    char *end = names;

    while (account_next(actor, entry.name, &entry) == OK)
        end = stpcpy(stpcpy(end, entry.name), " ");
    *end = '\0';
    return names;
}

TEST(each_place_has_its_rule_for_accounts_without_a_password)
{
    start();
    add("USER", 1, "");
    add("SAFE", 3, "word");
    CHECK_OK(log_on("manager", NULL, AT_CONSOLE));
    CHECK_OK(log_on("user", NULL, AT_TERMINAL));
    CHECK_EQUAL(log_on("MANAGER", "", AT_TERMINAL), ERR_LOG_ON);
    CHECK_EQUAL(log_on("SYSTEM", NULL, AT_TERMINAL), ERR_LOG_ON);
    CHECK_EQUAL(log_on("USER", "", AT_NETWORK), ERR_LOG_ON);
    CHECK_EQUAL(log_on("", NULL, AT_CONSOLE), ERR_LOG_ON);
    CHECK_EQUAL(log_on("SAFE", NULL, AT_CONSOLE), ERR_LOG_ON);
    CHECK_OK(log_on("SAFE", "word", AT_NETWORK));
    CHECK_TEXT(account.password_hash, "");
}

TEST(either_time_used_up_refuses_log_on)
{
    struct account_entry entry = entry_for("USER", 0);

    start();
    entry.connect_left = 1000;
    entry.cpu_left = 100;
    CHECK_OK(account_add(root, &entry, "word"));
    CHECK_OK(log_on("USER", "word", AT_CONSOLE));
    CHECK_OK(account_log_off(&account, 999, 99));
    CHECK_OK(log_on("USER", "word", AT_CONSOLE));
    CHECK_OK(account_log_off(&account, 5, 0));
    CHECK_EQUAL(log_on("USER", "word", AT_CONSOLE), ERR_TIME_USED_UP);
    CHECK_EQUAL(log_on("USER", "wrong", AT_CONSOLE), ERR_LOG_ON);
    CHECK_OK(account_change(root, &entry, SET_CONNECT));
    CHECK_OK(log_on("USER", "word", AT_CONSOLE));
    CHECK_OK(account_log_off(&account, 0, 1));
    CHECK_EQUAL(log_on("USER", "word", AT_CONSOLE), ERR_TIME_USED_UP);
    CHECK_EQUAL(account_change(root, &entry, SET_PRIVILEGE | 128), ERR_PARAMETER);
    CHECK_EQUAL(set_privilege(root, "USER", 3), ERR_SYSTEM_LIMIT);
}

TEST(an_unlimited_account_never_runs_out_and_its_log_off_writes_nothing)
{
    start();
    CHECK_OK(log_on("MANAGER", NULL, AT_CONSOLE));
    CHECK_OK(account_log_off(&account, UINT64_MAX, UINT64_MAX));
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS").size, 0);
    CHECK_OK(log_on("MANAGER", NULL, AT_CONSOLE));
}

static uint64_t pause_for(const char *name, enum place place)
{
    uint64_t before = now;

    CHECK_EQUAL(log_on(name, "wrong", place), ERR_LOG_ON);
    return (now - before) / MILLISECOND;
}

TEST(wrong_passwords_are_slowed_more_and_more_until_time_forgives_them)
{
    start();
    add("USER", 0, "word");
    for (unsigned i = 0; i < 9; i++) {
        CHECK_EQUAL(pause_for(i % 2 ? "USER" : "NOBODY", AT_NETWORK), MIN(500 << i, 16000));
        CHECK_OK(log_on("USER", "word", AT_NETWORK));
    }
    for (unsigned i = 0; i < 6; i++)
        CHECK_EQUAL(pause_for("USER", AT_CONSOLE), MIN(500 << i, 4000));
    now += 600 * SECOND;
    CHECK_EQUAL(pause_for("USER", AT_NETWORK), 500);
}

TEST(what_one_sees_depends_on_privilege)
{
    start();

    struct actor user = add("bob", 1, "");

    add("ANN", 0, "");
    CHECK_TEXT(names_seen_by(root), "ANN BOB MANAGER SYSTEM ");
    CHECK_TEXT(names_seen_by((struct actor){MANAGER_ACCOUNT, AT_CONSOLE}), "ANN BOB MANAGER ");
    CHECK_TEXT(names_seen_by(user), "BOB ");
    CHECK_TEXT(names_seen_by((struct actor){0}), "");
}

TEST(nobody_reaches_above_their_privilege)
{
    start();

    struct actor user = add("USER", 1, "");
    struct actor boss = add("BOSS", 2, "");
    struct actor second = add("SECOND", 3, "");

    CHECK_EQUAL(add_as(user, "NEW", 0), ERR_PRIVILEGE);
    CHECK_EQUAL(set_privilege(user, "USER", 1), ERR_PRIVILEGE);
    CHECK_EQUAL(add_as(boss, "NEW", 3), ERR_PRIVILEGE);
    CHECK_EQUAL(set_privilege(boss, "USER", 3), ERR_PRIVILEGE);
    CHECK_EQUAL(set_privilege(boss, "MANAGER", 0), ERR_PRIVILEGE);
    CHECK_EQUAL(account_delete(boss, "MANAGER"), ERR_PRIVILEGE);
    CHECK_EQUAL(account_delete(boss, "SECOND"), ERR_PRIVILEGE);
    CHECK_EQUAL(set_privilege(root, "SECOND", 2), ERR_PRIVILEGE);
    CHECK_EQUAL(account_delete(second, "SYSTEM"), ERR_ACCOUNT_STAYS);
    CHECK_EQUAL(account_delete((struct actor){boss.number, AT_TERMINAL}, "USER"), ERR_NOT_CONSOLE);
    CHECK_OK(account_delete(boss, "USER"));
    CHECK_OK(add_as(boss, "NEW", 2));
    CHECK_OK(account_delete((struct actor){second.number, AT_NETWORK}, "NEW"));
    CHECK_OK(set_privilege(second, "BOSS", 0));
    CHECK_EQUAL(add_as(boss, "NEW", 0), ERR_PRIVILEGE); /* though still logged on as a manager */
}

TEST(a_password_is_set_by_its_owner_with_the_old_one_or_from_above)
{
    start();

    struct actor user = add("USER", 1, "old");
    struct actor boss = add("BOSS", 2, "");

    add("LOW", 0, "");
    add("SECOND", 3, "");
    CHECK_EQUAL(account_set_password(user, "USER", "guess", "new"), ERR_PASSWORD);
    CHECK_OK(account_set_password(user, "user", "old", "new"));
    CHECK_OK(log_on("USER", "new", AT_NETWORK));
    CHECK_EQUAL(account_set_password(user, "LOW", "", "x"), ERR_PRIVILEGE);
    CHECK_EQUAL(account_set_password(user, "NOBODY", "", "x"), ERR_PRIVILEGE);
    CHECK_EQUAL(account_set_password(boss, "MANAGER", "", "x"), ERR_PRIVILEGE);
    CHECK_EQUAL(account_set_password(boss, "SYSTEM", "", "x"), ERR_PRIVILEGE);
    CHECK_EQUAL(account_set_password(root, "SECOND", "", "x"), ERR_PRIVILEGE);
    CHECK_OK(account_set_password(boss, "USER", "", ""));
    CHECK_OK(log_on("USER", NULL, AT_CONSOLE));
}

TEST(a_higher_level_passes_any_protection)
{
    start();

    struct actor low = add("LOW", 0, "");
    struct actor equal = add("EQUAL", 0, "");
    struct actor high = add("HIGH", 1, "");
    struct lu_build build = {.account = low.number, .type = TYPE_TEXT | TYPE_PROTECT(077)};

    CHECK_OK(lu_store(lu, "NOTES", &build, "x", 1));
    CHECK_EQUAL(lu_delete_as(lu, "NOTES", equal.number), ERR_PROTECTED);
    CHECK_OK(lu_delete_as(lu, "NOTES", high.number));
}

TEST(files_stay_with_their_number)
{
    start();

    struct actor first = add("USER", 0, "");
    struct lu_build build = {.account = first.number, .type = TYPE_TEXT};
    struct account_entry entry;

    CHECK_OK(lu_store(lu, "NOTES", &build, "x", 1));
    CHECK_OK(account_next(first, "", &entry));
    CHECK_EQUAL(entry.blocks, rig_info(lu, "NOTES").blocks);
    CHECK_EQUAL(set_privilege(root, "USER", 1), ERR_OWNS_FILES);
    CHECK_EQUAL(add_as(root, "user", 0), ERR_ACCOUNT_EXISTS);
    CHECK_OK(account_delete(root, "USER"));
    CHECK(add("USER", 0, "").number != first.number);
}

static uint64_t number_at(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;

    memcpy(&number, bytes, size);
    return number;
}

TEST(the_file_has_the_documented_layout)
{
    struct account_entry entry = {"Ann", 1, 7, 5, 2, 60000, 3000, 99, 0, 0, 0, 0, 0};
    uint8_t *file;
    size_t size;

    start();
    CHECK_OK(account_add(root, &entry, "word"));
    CHECK_OK(lu_load(lu, "ACCOUNTS", MIB, (void **)&file, &size));

    const uint8_t *record = file + 3 * 256;

    CHECK(size == 4 * 256 && memcmp(file, "\1\0\0\0\3\0\0\0\3\0\0\0", 12) == 0);
    CHECK_TEXT((const char *)record, "ANN");
    CHECK(memcmp(record + 32, "pbkdf2-sha256$100000$", 21) == 0);
    CHECK_EQUAL(number_at(record + 160, 4), 1 << 30 | 7 << 16 | 3);
    CHECK_EQUAL(number_at(record + 164, 4), 5);
    CHECK_EQUAL(number_at(record + 168, 4), 2);
    CHECK_EQUAL(number_at(record + 176, 8), 60000);
    CHECK_EQUAL(number_at(record + 184, 8), 3000);
    CHECK_EQUAL(number_at(record + 192, 8), 99);
    CHECK_EQUAL(number_at(record + 248, 8), checksum(record, 248, 0));
    free(file);
}

/* Changes one byte of ACCOUNTS. */
static void spoil(size_t offset, uint8_t byte)
{
    struct lu_file *file;

    CHECK_OK(lu_open(lu, "ACCOUNTS", true, &file));
    CHECK_OK(lu_write(file, offset, &byte, 1));
    CHECK_OK(lu_close(file));
}

TEST(a_damaged_file_is_set_aside_and_its_sound_records_are_kept)
{
    start();
    add("LOST", 0, "word");
    add("KEPT", 0, "word");
    CHECK_OK(account_set_password(root, "SYSTEM", "", "secret"));
    spoil(3 * 256 + 32, 0); /* which would leave LOST without a password */
    CHECK_EQUAL(log_on("LOST", NULL, AT_CONSOLE), ERR_LOG_ON);
    CHECK(was_reported("set aside as ACCOUNTS.BAD1"));
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS.BAD1").size, 5 * 256);
    CHECK_OK(log_on("KEPT", "word", AT_NETWORK));
    CHECK_EQUAL(log_on("SYSTEM", NULL, AT_CONSOLE), ERR_LOG_ON);

    spoil(256, 'X');
    CHECK_EQUAL(log_on("SYSTEM", "", AT_NETWORK), ERR_LOG_ON);
    CHECK_OK(log_on("SYSTEM", NULL, AT_CONSOLE));
    CHECK_EQUAL(rig_info(lu, "ACCOUNTS.BAD2").size, 4 * 256);

    spoil(0, 2);
    CHECK_EQUAL(log_on("SYSTEM", NULL, AT_CONSOLE), ERR_VERSION);
}

TEST(without_discsubs_system_still_logs_on_at_the_console_with_its_password)
{
    start();
    CHECK_OK(account_set_password(root, "SYSTEM", "", "secret"));
    discsubs_are_missing = true;
    CHECK_EQUAL(log_on("SYSTEM", "wrong", AT_CONSOLE), ERR_LOG_ON);
    CHECK_OK(log_on("system", "secret", AT_CONSOLE));
    CHECK_EQUAL(log_on("SYSTEM", "secret", AT_NETWORK), ERR_NO_DISCSUB);
    CHECK_EQUAL(log_on("MANAGER", NULL, AT_CONSOLE), ERR_NO_DISCSUB);
}
