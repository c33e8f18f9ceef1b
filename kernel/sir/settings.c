/* The settings in force. REXOS.CFG is applied when its content has changed; otherwise, or when it
 * is missing, those in the file CONFIG stand. Section [rex] is SYSMOD's too, so there REXOS.CFG
 * changes only the keys that it names.
 *
 * CONFIG is a head and then the settings as text, in REXOS.CFG's own syntax. It is written last,
 * so after a cut half-way the same REXOS.CFG is simply applied again. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/accounts.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/pbkdf2.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/memory.h"
#include "kernel/sir/sir.h"
#include "kernel/sir/steps.h"
#include "lib/checksum.h"
#include "lib/env.h"

#define CONFIG_VERSION 1

struct config_file {
    uint64_t version;
    uint64_t applied; /* the checksum of the REXOS.CFG that was applied last */
    char text[];
};

static struct config config;
static struct config next;
static uint64_t applied; /* as in CONFIG */
static uint64_t offered; /* the checksum of today's REXOS.CFG */
static bool must_save;
static bool is_too_new; /* a later Rexos wrote CONFIG, and it is left alone */

const struct config *system_config(void)
{
    return &config;
}

const struct config *next_config(void)
{
    return &next;
}

static void complain(void *file_name, unsigned line, const char *reason)
{
    if (line)
        report("%s line %u skipped: %s", (const char *)file_name, line, reason);
    else
        report("%s skipped: %s", (const char *)file_name, reason);
}

/* Sets `next` and `applied`, which have the defaults if this fails. */
static enum status read_stored(void)
{
    void *data;
    size_t size;

    config_parse(&next, "", 0, complain, "CONFIG");
    TRY(lu_load(system_unit(), "CONFIG", CONFIG_TEXT_MAX, &data, &size));

    const struct config_file *file = data;
    enum status status = OK;

    if (size < sizeof *file)
        status = ERR_DAMAGED;
    else if (file->version > CONFIG_VERSION)
        status = ERR_VERSION;
    else if (config_parse(&next, file->text, size - sizeof *file, complain, "CONFIG"))
        applied = file->applied;
    free(data);
    return status;
}

void settings_read(const struct handover *handover)
{
    char *text = direct_map(handover->config);
    size_t length = handover->config_length;
    enum status status = read_stored();

    /* Always parsed, so that a bad line is named at every start and not only at the first. */
    config.rex = next.rex;

    /* An empty file is what a failed save leaves, and counts as none. */
    bool has_offer = config_parse_over(&config, text, length, complain, "REXOS.CFG") && length > 0;

    offered = checksum(text, length, handover->unit_id);
    memset(text, 0, length); /* it may hold the password */
    if (status == ERR_NO_FILE && !has_offer)
        report("NO CONFIG FILE");
    else if (status != OK && status != ERR_NO_FILE)
        report("CONFIG is not used: %s", status_text(status));
    is_too_new = status == ERR_VERSION;
    if (has_offer && (status != OK || applied != offered))
        must_save = !is_too_new;
    else
        config = next;
}

static enum status save_password(void)
{
    if (config.password[0]) {
        struct password_hash hash = {.rounds = PASSWORD_ROUNDS};
        uint64_t salt[] = {random_number(), random_number()};

        memcpy(hash.salt, salt, sizeof hash.salt);
        TRY(pbkdf2_derive(config.password, &hash));
        password_hash_format(&hash, config.password_hash);
    }
    return config.password_hash[0] ? accounts_set_master_password(config.password_hash) : OK;
}

static enum status save_next(uint64_t stems_from)
{
    const struct lu_build build = {
        .account = SYSTEM_ACCOUNT,
        .type = TYPE_STAND_ALONE | TYPE_PROTECT(077),
        .replace = true,
    };
    size_t length = config_format(&next, NULL, 0);
    struct config_file *file = malloc(sizeof *file + length + 1);

    if (!file)
        return ERR_NO_MEMORY;
    file->version = CONFIG_VERSION;
    file->applied = stems_from;
    config_format(&next, file->text, length + 1);

    enum status status = lu_store(system_unit(), "CONFIG", &build, file, sizeof *file + length);

    free(file);
    if (status == OK)
        applied = stems_from;
    return status;
}

void settings_save(void)
{
    enum status status = must_save ? save_password() : OK;

    memset(config.password, 0, sizeof config.password);
    next = config;
    if (must_save && status == OK)
        status = save_next(offered);
    if (status != OK)
        report("REXOS.CFG is in force but could not be stored: %s", status_text(status));
}

enum status settings_change(const struct rex_config *rex)
{
    struct rex_config before = next.rex;

    if (is_too_new)
        return ERR_VERSION;
    next.rex = *rex;

    enum status status = save_next(applied);

    if (status != OK)
        next.rex = before;
    return status;
}
