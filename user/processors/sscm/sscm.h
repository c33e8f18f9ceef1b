/* SSCM, the program that writes subsystem catalogs and SSD objects. The same code runs under Rexos
 * and on the host; only the last part of this header is written once for each. */
#pragma once

#include <stdio.h>

#include "dssm/catalog/edit.h"

struct sscm {
    FILE *input; /* SYSDTA */
    bool is_batch;

    struct catalog *catalog; /* the one in memory, or NULL */
    char catalog_name[CATALOG_FILE_SIZE];
    bool catalog_is_open; /* else it was only read, to be checked or shown */
    bool owns_file;       /* SAVE-CATALOG may replace it */
    bool links_checked;   /* these two since the last change */
    bool dependences_checked;

    struct catalog *ssd;
    char ssd_name[CATALOG_FILE_SIZE];
    bool ssd_is_open;

    bool has_ended;
};

extern struct sscm sscm;
extern const struct sdf_output sysout;

/* statements.c. A statement that fails has said why. */
enum status run_statement(const char *text, bool syntax_only);

typedef enum status statement_handler(const struct sdf_value *operands);

/* catalogs.c */
statement_handler start_catalog_creation, start_catalog_modification, add_catalog_entry,
    check_catalog, save_catalog, start_ssd_creation, save_ssd;

/* Makes the catalog that a CATALOG-NAME operand names the one in memory. */
enum status choose_catalog(const struct sdf_value *name);
void void_checks(void);

/* listings.c */
statement_handler show_catalog, show_ssd, generate_catalog_source;

/* files.c. Names are BS2000's. */
bool file_exists(const char *name);
enum status file_refused(const char *name, const char *reason);
enum status read_catalog(const char *name, enum catalog_kind kind, struct catalog **catalog);
enum status write_catalog(const char *name, const struct catalog *catalog, bool replace);

/* SYSOUT or a SYSLST file, as an OUTPUT operand says. */
struct listing {
    struct sdf_output out;
    char name[16];
};

enum status listing_open(const struct sdf_value *output, struct listing *listing);
enum status listing_close(struct listing *listing);

/* rexos.c, or tools/sscm/host.c */

/* Stores the whole file or nothing. Gives the reason for a failure, or NULL. */
const char *store_file(const char *name, const void *data, size_t length, bool replace);

/* Turns these job switches on, and gives all that are. */
uint32_t job_switches(uint32_t on);

/* Whether an argument is an option of this system, which is then carried out. */
bool take_option(const char *argument);

uint64_t cpu_milliseconds(void);
