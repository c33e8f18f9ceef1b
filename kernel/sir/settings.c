/* The settings in force. REXOS.CFG is applied when its content has changed; otherwise, or when it
 * is missing, those in the file CONFIG stand.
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
static uint64_t offered; /* the checksum of today's REXOS.CFG */
static bool must_save;

const struct config *system_config(void)
{
    return &config;
}

static void complain(void *file_name, unsigned line, const char *reason)
{
    if (line)
        report("%s line %u skipped: %s", (const char *)file_name, line, reason);
    else
        report("%s skipped: %s", (const char *)file_name, reason);
}

/* Takes CONFIG's settings, unless `has_offer` and they stem from another REXOS.CFG. */
static enum status read_stored(bool has_offer)
{
    void *data;
    size_t size;

    TRY(lu_load(system_unit(), "CONFIG", CONFIG_TEXT_MAX, &data, &size));

    const struct config_file *file = data;
    enum status status = OK;

    if (size < sizeof *file)
        status = ERR_DAMAGED;
    else if (file->version > CONFIG_VERSION)
        status = ERR_VERSION;
    else if (has_offer && file->applied != offered)
        must_save = true;
    else
        config_parse(&config, file->text, size - sizeof *file, complain, "CONFIG");
    free(data);
    return status;
}

void settings_read(const struct handover *handover)
{
    char *text = direct_map(handover->config);
    size_t length = handover->config_length;

    /* Always parsed, so that a bad line is named at every start and not only at the first. */
    bool has_offer = config_parse(&config, text, length, complain, "REXOS.CFG") && handover->config;

    offered = checksum(text, length, handover->unit_id);
    memset(text, 0, length); /* it may hold the password */

    enum status status = read_stored(has_offer);

    if (status == ERR_NO_FILE && !has_offer)
        report("NO CONFIG FILE");
    else if (status != OK && status != ERR_NO_FILE)
        report("CONFIG is not used: %s", status_text(status));
    if (status != OK)
        must_save = has_offer && status != ERR_VERSION;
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

static enum status save_config(void)
{
    const struct lu_build build = {
        .account = SYSTEM_ACCOUNT, .type = TYPE_STAND_ALONE | TYPE_PROTECT(077), .replace = true};
    size_t length = config_format(&config, NULL, 0);
    struct config_file *file = malloc(sizeof *file + length + 1);

    if (!file)
        return ERR_NO_MEMORY;
    file->version = CONFIG_VERSION;
    file->applied = offered;
    config_format(&config, file->text, length + 1);

    enum status status = lu_store(system_unit(), "CONFIG", &build, file, sizeof *file + length);

    free(file);
    return status;
}

void settings_save(void)
{
    enum status status = must_save ? save_password() : OK;

    if (must_save && status == OK)
        status = save_config();
    if (status != OK)
        report("REXOS.CFG is in force but could not be stored: %s", status_text(status));
    memset(config.password, 0, sizeof config.password);
}
