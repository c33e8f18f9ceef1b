/* Reads, repairs and replaces ACCOUNTS: a head and then the records. An empty file, as on a new
 * unit, stands for SYSTEM and MANAGER with no password. The file is only replaced as a whole. */
#include "kernel/iocs/accounts_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/discsub.h"
#include "lib/checksum.h"
#include "lib/env.h"
#include "lib/text.h"

#define ACCOUNTS_VERSION 1
#define SET_ASIDE_MAX    99

_Static_assert(sizeof(struct account) == 256 && sizeof(struct accounts) == 256, "ACCOUNTS");

const struct account system_account = {
    .name = "SYSTEM",
    .number = SYSTEM_ACCOUNT,
    .priority = 1,
    .connect_left = UNLIMITED,
    .cpu_left = UNLIMITED,
    .quota = UNLIMITED,
};

static struct lock file_lock;

enum status account_named(struct accounts *accounts, const char *name, struct account **account)
{
    struct discsub_call call = {
        .values = {accounts->count}, .texts = {name}, .data = accounts->records};

    TRY(discsub_call(DISCSUB_ACNTL, &call));
    *account = &accounts->records[call.result];
    return OK;
}

struct account *account_numbered(struct accounts *accounts, uint32_t number)
{
    for (size_t i = 0; i < accounts->count; i++) {
        if (accounts->records[i].number == number)
            return &accounts->records[i];
    }
    return NULL;
}

static size_t size_for(size_t count)
{
    return sizeof(struct accounts) + count * sizeof(struct account);
}

static uint64_t record_checksum(const struct account *account)
{
    return checksum(account, offsetof(struct account, checksum), 0);
}

static bool is_sound(const struct account *account)
{
    return account->checksum == record_checksum(account) && account->name[0] &&
           !account->name[ACCOUNT_NAME_SIZE - 1] && !account->password_hash[PASSWORD_HASH_SIZE - 1];
}

static enum status store(struct accounts *accounts)
{
    const struct lu_build build = {
        .account = SYSTEM_ACCOUNT, .type = TYPE_PERMANENT | TYPE_PROTECT(077), .replace = true};

    for (size_t i = 0; i < accounts->count; i++)
        accounts->records[i].checksum = record_checksum(&accounts->records[i]);
    return lu_store(system_unit(), "ACCOUNTS", &build, accounts, size_for(accounts->count));
}

/* The sound records of a file of any content, and SYSTEM in any case. NULL without memory. */
static struct accounts *sound_part(const struct accounts *file, size_t size)
{
    size_t count = size < sizeof *file ? 0 : (size - sizeof *file) / sizeof(struct account);
    struct accounts *accounts = calloc(1, size_for(count + 3));

    if (!accounts)
        return NULL;
    accounts->version = ACCOUNTS_VERSION;
    accounts->last_user = count ? file->last_user : ACCOUNT_USER(MANAGER_ACCOUNT);
    for (size_t i = 0; i < count; i++) {
        if (is_sound(&file->records[i]))
            accounts->records[accounts->count++] = file->records[i];
    }
    if (!account_numbered(accounts, SYSTEM_ACCOUNT))
        accounts->records[accounts->count++] = system_account;
    return accounts;
}

static void add_manager(struct accounts *accounts)
{
    struct account *manager = &accounts->records[accounts->count++];

    *manager = system_account;
    text_copy(manager->name, sizeof manager->name, "MANAGER");
    manager->number = MANAGER_ACCOUNT;
}

static enum status check_file(const struct accounts *file, size_t size)
{
    if (size < sizeof *file)
        return size == 0 ? OK : ERR_DAMAGED;
    if (file->version > ACCOUNTS_VERSION)
        return ERR_VERSION;
    if (size != size_for(file->count))
        return ERR_DAMAGED;
    for (size_t i = 0; i < file->count; i++) {
        if (!is_sound(&file->records[i]))
            return ERR_DAMAGED;
    }
    return OK;
}

static enum status load(struct accounts **accounts)
{
    void *file;
    size_t size;

    TRY(lu_load(system_unit(), "ACCOUNTS", size_for(ACCOUNTS_MAX), &file, &size));

    enum status status = check_file(file, size);

    if (status == OK && !(*accounts = sound_part(file, size)))
        status = ERR_NO_MEMORY;
    if (status == OK && size == 0)
        add_manager(*accounts);
    free(file);
    return status;
}

/* Reads the file without regard to its HASH. The caller frees `*data` in any case. */
static enum status read_damaged(void **data, size_t *size)
{
    struct file_info info;
    struct lu_file *file;

    TRY(lu_query(system_unit(), "ACCOUNTS", &info));
    info.size = MIN(info.size, size_for(ACCOUNTS_MAX));
    *data = malloc(info.size + 1);
    if (!*data)
        return ERR_NO_MEMORY;
    TRY(lu_open(system_unit(), "ACCOUNTS", false, &file));

    enum status status = lu_read(file, 0, *data, info.size, size);

    lu_clear(file);
    return status;
}

static enum status set_aside(const void *data, size_t size)
{
    const struct lu_build build = {
        .account = SYSTEM_ACCOUNT, .type = TYPE_SYSTEM | TYPE_PROTECT(077), .replace = false};
    enum status status = ERR_FILE_EXISTS;
    char name[LU_NAME_SIZE];

    for (unsigned number = 1; number <= SET_ASIDE_MAX && status == ERR_FILE_EXISTS; number++) {
        snprintf(name, sizeof name, "ACCOUNTS.BAD%u", number);
        status = lu_store(system_unit(), name, &build, data, size);
    }
    if (status == OK)
        report("ACCOUNTS is damaged and is set aside as %s", name);
    return status;
}

/* Gives what can be saved of a damaged file. `*repair` tells whether that has replaced the file;
 * if not, it still serves for logging on, so that the console can make room or rescue files. */
static enum status salvage(struct accounts **accounts, enum status *repair)
{
    void *data = NULL;
    size_t size = 0;

    *repair = read_damaged(&data, &size);
    if (*repair != OK && *repair != ERR_DAMAGED) {
        free(data);
        return *repair;
    }
    *accounts = sound_part(data, *repair == OK ? size : 0);
    if (*accounts && *repair == OK)
        *repair = set_aside(data, size);
    free(data);
    if (!*accounts)
        return ERR_NO_MEMORY;
    if (*repair == OK)
        *repair = store(*accounts);
    if (*repair != OK)
        report("ACCOUNTS is damaged and cannot be repaired: %s", status_text(*repair));
    return OK;
}

static uint64_t fingerprint(const struct accounts *accounts)
{
    return checksum(accounts, size_for(accounts->count), 0);
}

enum status accounts_visit(enum status (*visit)(struct accounts *accounts, void *argument),
                           void *argument)
{
    struct accounts *accounts = NULL;
    enum status repair = OK;

    lock_take(&file_lock);

    enum status status = load(&accounts);

    if (status == ERR_DAMAGED)
        status = salvage(&accounts, &repair);
    if (status == OK) {
        uint64_t before = fingerprint(accounts);

        status = visit(accounts, argument);
        if (status == OK && fingerprint(accounts) != before)
            status = repair == OK ? store(accounts) : repair;
    }
    lock_give(&file_lock);
    free(accounts);
    return status;
}
