/* The statements that only print. */
#include <string.h>

#include "user/processors/sscm/sscm.h"

static const char *const forced_modes[] = {"*NO", "*YES", "*FOR-ADD-SUBSYSTEM"};

/* `name` is a SUBSYSTEM-NAME operand, or NULL for all. */
static bool is_chosen(const struct definition *definition, const struct sdf_value *name)
{
    if (!name || sdf_is_keyword(name))
        return true;
    return strcmp(definition->name, name->text) == 0 &&
           (sdf_is_keyword(name->members) || name->members->number == definition->version);
}

static enum status check_chosen(const struct sdf_value *name)
{
    if (sdf_is_keyword(name))
        return OK;
    catalog_each_version (definition, sscm.catalog, name->text) {
        if (is_chosen(definition, name))
            return OK;
    }
    sdf_print(&sysout, "SCM9010 SUBSYSTEM '%s', VERSION %s, IS NOT DECLARED", name->text,
              name->members->text);
    return ERR_INCONSISTENT;
}

static void show_definitions(const struct catalog *catalog, const struct sdf_value *operands,
                             const struct sdf_output *out)
{
    const struct sdf_value *name = sdf_get(operands, "SUBSYSTEM-NAME");
    const struct sdf_value *summary = sdf_get(sdf_get(operands, "OUTPUT")->members, "SUMMARY");
    unsigned groups = definition_groups(operands);

    for (size_t i = 0; groups && i < catalog->count; i++) {
        if (is_chosen(catalog->definitions[i], name)) {
            definition_show_banner(catalog->definitions[i], "SUBSYSTEM", out);
            definition_show(catalog, catalog->definitions[i], groups, out);
        }
    }
    if (!summary || !summary->number)
        return;
    sdf_print(out, "SUMMARY:");
    sdf_print(out, "%s", definition_summary_heading);
    for (size_t i = 0; i < catalog->count; i++) {
        if (is_chosen(catalog->definitions[i], name))
            definition_show_summary(catalog->definitions[i], out);
    }
}

static void show_contents(const struct catalog *catalog, const struct sdf_output *out)
{
    char version[SDF_VERSION_SIZE];

    sdf_print(out, "CONTAINED SUBSYSTEMS:");
    for (size_t i = 0; i < catalog->count; i++)
        sdf_print(out, "     %-9s %s", catalog->definitions[i]->name,
                  sdf_version_text(catalog->definitions[i]->version, version));
}

enum status show_catalog(const struct sdf_value *operands)
{
    struct listing listing;

    TRY(choose_catalog(operands));
    TRY(check_chosen(sdf_get(operands, "SUBSYSTEM-NAME")));
    TRY(listing_open(sdf_get(operands, "OUTPUT"), &listing));
    definition_show_line("CATALOG-NAME", sscm.catalog_name, &listing.out);
    definition_show_line("FORCED", forced_modes[sscm.catalog->forced], &listing.out);
    if (sdf_get(operands, "CONTAINED-SUBSYSTEMS")->number)
        show_contents(sscm.catalog, &listing.out);
    show_definitions(sscm.catalog, operands, &listing.out);
    return listing_close(&listing);
}

static enum status list_ssd(const struct catalog *catalog, const struct sdf_value *operands)
{
    const struct ssd_identity *ssd = &catalog->ssd;
    struct listing listing;
    char version[16];

    TRY(listing_open(sdf_get(operands, "OUTPUT"), &listing));
    snprintf(version, sizeof version, "%03u", (unsigned)ssd->version);
    definition_show_line("SSD-NAME", ssd->name, &listing.out);
    definition_show_line("VERSION", version, &listing.out);
    definition_show_line("DOMAIN", ssd->domain, &listing.out);
    if (!ssd->corrections[0][0])
        definition_show_line("CORRECTION", "*NONE", &listing.out);
    for (size_t i = 0; i < COUNT_OF(ssd->corrections) && ssd->corrections[i][0]; i++)
        definition_show_line("CORRECTION", ssd->corrections[i], &listing.out);
    show_definitions(catalog, operands, &listing.out);
    return listing_close(&listing);
}

enum status show_ssd(const struct sdf_value *operands)
{
    struct catalog *ssd = NULL;

    if (sdf_is_keyword(operands) && sscm.ssd)
        return list_ssd(sscm.ssd, operands);
    if (sdf_is_keyword(operands)) {
        sdf_print(&sysout, "SCM9032 THERE IS NO SSD OBJECT IN MEMORY");
        return ERR_INCONSISTENT;
    }
    TRY(read_catalog(operands->text, KIND_SSD, &ssd));

    enum status status = list_ssd(ssd, operands);

    catalog_free(ssd);
    return status;
}

/* For all subsystems a whole run of SSCM; for one, statements to put into a run. */
enum status generate_catalog_source(const struct sdf_value *operands)
{
    const struct sdf_value *name = sdf_get(operands, "SUBSYSTEM-NAME");
    bool is_whole = sdf_is_keyword(name);
    struct listing listing;

    TRY(choose_catalog(operands));
    TRY(check_chosen(name));
    TRY(listing_open(sdf_get(operands, "OUTPUT"), &listing));
    if (is_whole)
        sdf_print(&listing.out, "//START-CATALOG-CREATION CATALOG-NAME=%s",
                  sdf_file_name(sscm.catalog_name));
    for (size_t i = 0; i < sscm.catalog->count; i++) {
        if (is_chosen(sscm.catalog->definitions[i], name))
            definition_source(sscm.catalog->definitions[i], &listing.out);
    }
    catalog_placement_source(sscm.catalog, is_whole ? NULL : name->text, &listing.out);
    if (is_whole) {
        sdf_print(&listing.out, "//CHECK-CATALOG");
        sdf_print(&listing.out, "//SAVE-CATALOG FORCED=%s", forced_modes[sscm.catalog->forced]);
        sdf_print(&listing.out, "//END");
    }
    return listing_close(&listing);
}
