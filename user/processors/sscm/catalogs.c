/* The statements that open, merge, check and save catalogs and SSD objects. */
#include <ctype.h>
#include <string.h>

#include "lib/text.h"
#include "user/processors/sscm/sscm.h"

static enum status refuse(const char *message)
{
    sdf_print(&sysout, "%s", message);
    return ERR_INCONSISTENT;
}

void void_checks(void)
{
    sscm.links_checked = false;
    sscm.dependences_checked = false;
}

/* The first character of a line, in upper case. */
static int read_answer(void)
{
    int answer = 0;

    fflush(stdout);
    for (int byte = getc(sscm.input); byte != '\n'; byte = getc(sscm.input)) {
        if (byte == EOF)
            return 'N';
        if (!answer && !isspace(byte))
            answer = toupper(byte);
    }
    return answer;
}

static bool may_overwrite(void)
{
    int answer = sscm.catalog ? 0 : 'Y';

    while (answer != 'Y' && answer != 'N') {
        sdf_print(&sysout, "SCM0011 OVERWRITE THE CATALOG '%s' IN MEMORY? REPLY (Y=YES; N=NO)%s",
                  sscm.catalog_name, sscm.is_batch ? " Y" : "");
        answer = sscm.is_batch ? 'Y' : read_answer();
    }
    return answer == 'Y';
}

/* Takes the catalog over in any case. */
static enum status make_current(struct catalog *catalog, const char *name, bool open, bool exists)
{
    if (!catalog)
        return ERR_NO_MEMORY;
    if (!may_overwrite()) {
        catalog_free(catalog);
        return refuse("SCM9030 THE CATALOG IN MEMORY IS KEPT");
    }
    catalog_free(sscm.catalog);
    sscm.catalog = catalog;
    text_copy(sscm.catalog_name, sizeof sscm.catalog_name, name);
    sscm.catalog_is_open = open;
    sscm.owns_file = exists;
    void_checks();
    return OK;
}

static enum status open_catalog(const char *name, bool for_change)
{
    struct catalog *catalog = NULL;

    TRY(read_catalog(name, KIND_CATALOG, &catalog));
    return make_current(catalog, name, for_change, true);
}

static bool is_current(const struct sdf_value *name)
{
    return sscm.catalog && (sdf_is_keyword(name) || strcmp(sdf_file_name(name->text),
                                                           sdf_file_name(sscm.catalog_name)) == 0);
}

enum status choose_catalog(const struct sdf_value *name)
{
    if (is_current(name))
        return OK;
    if (sdf_is_keyword(name))
        return refuse("SCM9032 THERE IS NO CATALOG IN MEMORY");
    return open_catalog(name->text, false);
}

static const char *name_or_standard(const struct sdf_value *name)
{
    return sdf_is_keyword(name) ? CATALOG_STANDARD_NAME : name->text;
}

enum status start_catalog_creation(const struct sdf_value *operands)
{
    const char *name = name_or_standard(operands);

    if (file_exists(name))
        return file_refused(name, "EXISTS ALREADY");
    return make_current(catalog_new(KIND_CATALOG), name, true, false);
}

enum status start_catalog_modification(const struct sdf_value *operands)
{
    return open_catalog(name_or_standard(operands), true);
}

/* An SSD object has one version of a subsystem, so a new number does not disturb its order. */
static enum status override(struct catalog *ssd, const struct sdf_value *operands)
{
    const struct sdf_value *userid = sdf_get(operands, "INSTALLATION-USERID");
    const struct sdf_value *state = sdf_get(operands, "CORRECTION-STATE");
    char text[SDF_VERSION_SIZE];
    uint32_t correction = 0;

    snprintf(text, sizeof text, "0.0%.3s", state->text);
    if (!sdf_is_keyword(state) && !sdf_version_parse(text, &correction))
        return refuse("SCM9033 CORRECTION-STATE MUST BE A LETTER AND TWO DIGITS");
    for (size_t i = 0; i < ssd->count; i++) {
        struct definition *it = ssd->definitions[i];

        if (!sdf_is_keyword(userid) || userid->number)
            text_copy(it->installation_userid, sizeof it->installation_userid, userid->text);
        if (correction)
            it->version = (it->version & ~SDF_VERSION_LONG_PART) | correction;
    }
    return OK;
}

static enum status merge(const struct catalog *ssd)
{
    struct catalog *merged = catalog_copy(sscm.catalog);
    enum status status = merged ? catalog_merge(merged, ssd, &sysout) : ERR_NO_MEMORY;

    catalog_free(status == OK ? sscm.catalog : merged);
    if (status == OK) {
        sscm.catalog = merged;
        void_checks();
    }
    return status;
}

enum status add_catalog_entry(const struct sdf_value *operands)
{
    struct catalog *ssd = NULL;

    TRY(read_catalog(operands->text, KIND_SSD, &ssd));

    enum status status = override(ssd, operands);

    if (status == OK)
        status = merge(ssd);
    catalog_free(ssd);
    return status;
}

static bool component_exists(void *context, const char *name)
{
    (void)context;
    return file_exists(name);
}

/* A check that finds errors has done its work, so it is SAVE-CATALOG that fails. */
enum status check_catalog(const struct sdf_value *operands)
{
    struct catalog_check check = {
        .skip_links = !sdf_get(operands, "LINK-RELATION")->number,
        .skip_dependences = !sdf_get(operands, "DEPENDENCE-RELATION")->number,
        .file_exists = sdf_get(operands, "RELATED-FILES")->number ? component_exists : NULL,
    };
    struct listing listing;

    TRY(choose_catalog(operands));
    if (sscm.catalog->count == 0)
        return refuse("SCM9034 THE CATALOG IS EMPTY");
    TRY(listing_open(sdf_get(operands, "OUTPUT"), &listing));

    enum status status = catalog_check(sscm.catalog, &check, &listing.out);

    TRY(listing_close(&listing));
    if (status == ERR_NO_MEMORY)
        return status;
    if (check.errors)
        sdf_print(&sysout, "SCM9031 ERRORS IN THE CATALOG: %u", (unsigned)check.errors);
    sscm.links_checked |= !check.skip_links;
    sscm.dependences_checked |= !check.skip_dependences;
    return OK;
}

/* Checks anew, as two partial checks miss a cycle through both kinds of relation. */
static enum status check_fit_to_save(enum catalog_forced forced)
{
    struct catalog_check check = {0};

    if (sscm.catalog->count == 0)
        return refuse("SCM9034 THE CATALOG IS EMPTY");
    if (!sscm.links_checked || !sscm.dependences_checked)
        return refuse("SCM9035 CHECK-CATALOG MUST FIRST CHECK BOTH KINDS OF RELATION");
    if (catalog_check(sscm.catalog, &check, NULL) == ERR_NO_MEMORY)
        return ERR_NO_MEMORY;
    if (forced != FORCED_YES && check.errors > (forced == FORCED_FOR_ADD ? check.undefined : 0))
        return refuse("SCM9036 THE CATALOG HAS ERRORS AND IS NOT SAVED; SEE CHECK-CATALOG");
    return OK;
}

enum status save_catalog(const struct sdf_value *operands)
{
    bool is_named = !sdf_is_keyword(operands);
    const char *name = is_named ? operands->text : sscm.catalog_name;
    enum catalog_forced forced = sdf_get(operands, "FORCED")->number;
    enum catalog_forced before = sscm.catalog->forced;

    TRY(check_fit_to_save(forced));
    sscm.catalog->forced = forced;

    enum status status =
        write_catalog(name, sscm.catalog, is_named ? operands->members->number : sscm.owns_file);

    if (status != OK) {
        sscm.catalog->forced = before;
        return status;
    }
    sscm.owns_file |= is_current(operands);
    sdf_print(&sysout, "SCM0200 CATALOG '%s' GENERATED", name);
    return OK;
}

enum status start_ssd_creation(const struct sdf_value *operands)
{
    const char *name = sdf_get(operands, "SSD-FILE-NAME")->text;
    const struct sdf_value *correction = sdf_get(operands, "CORRECTION");

    if (file_exists(name))
        return file_refused(name, "EXISTS ALREADY");

    struct catalog *made = catalog_new(KIND_SSD);

    if (!made)
        return ERR_NO_MEMORY;

    struct ssd_identity *ssd = &made->ssd;

    text_copy(ssd->name, sizeof ssd->name, operands->text);
    text_copy(ssd->domain, sizeof ssd->domain, sdf_get(operands, "DOMAIN")->text);
    ssd->version = sdf_get(operands, "VERSION")->number;
    for (size_t i = 0; correction && !sdf_is_keyword(correction); correction = correction->next)
        text_copy(ssd->corrections[i++], sizeof ssd->corrections[0], correction->text);
    catalog_free(sscm.ssd);
    sscm.ssd = made;
    sscm.ssd_is_open = true;
    text_copy(sscm.ssd_name, sizeof sscm.ssd_name, name);
    return OK;
}

static const char *unit_of(const struct definition *it)
{
    return strcmp(it->installation_unit, "*STD") == 0 ? it->name : it->installation_unit;
}

enum status save_ssd(const struct sdf_value *operands)
{
    const struct catalog *ssd = sscm.ssd;

    (void)operands;
    if (ssd->count == 0)
        return refuse("SCM9037 THE SSD OBJECT HAS NO DEFINITION");
    for (size_t i = 1; i < ssd->count; i++) {
        if (strcmp(unit_of(ssd->definitions[i]), unit_of(ssd->definitions[0])) != 0)
            return refuse("SCM9038 THE DEFINITIONS OF AN SSD OBJECT NEED ONE INSTALLATION-UNIT");
    }
    TRY(catalog_check_holders(ssd, &sysout));
    TRY(write_catalog(sscm.ssd_name, ssd, false));
    sscm.ssd_is_open = false;
    sdf_print(&sysout, "SCM9202 SSD OBJECT '%s' GENERATED", sscm.ssd_name);
    return OK;
}
