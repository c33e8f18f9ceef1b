/* Subsystem catalogs and SSD objects in memory, for DSSM and SSCM. docs/sscm.md has the formats.
 *
 * A function that fails says why on `out`, which may be NULL, and changes nothing. A definition
 * keeps its address while it is in a catalog, and obeys rules 1 to 13. A text field is empty for
 * *NO and *NONE, and holds any other keyword with its star. Versions are those of lib/sdf/sdf.h. */
#pragma once

#include "lib/sdf/sdf.h"

#define CATALOG_SUBSYSTEMS_MOST  1000
#define CATALOG_ENTRIES_MOST     16000
#define CATALOG_RELATIONS_MOST   16000
#define CATALOG_SEPARATIONS_MOST 200
#define CATALOG_FILE_MOST        (16 * MIB)
#define CATALOG_STANDARD_NAME    "SYS.SSD.CAT.X"

#define SUBSYSTEM_NAME_SIZE 9
#define CATALOG_SYMBOL_SIZE 64
#define CATALOG_FILE_SIZE   55
#define TSN_SIZE            5

enum creation_time {
    BEFORE_DSSM_LOAD,
    AT_DSSM_LOAD,
    MANDATORY_AT_STARTUP,
    BEFORE_SYSTEM_READY,
    AFTER_SYSTEM_READY,
    AT_CREATION_REQUEST,
    AT_SUBSYSTEM_CALL,
};

enum on_action {
    ON_SVC_CALL = 1, /* *STD */
    ON_ISL_CALL = 2,
    ON_ANY_CALL = ON_SVC_CALL | ON_ISL_CALL,
};

enum load_mode {
    LOAD_MODE_ANY,
    LOAD_MODE_STD,
    LOAD_MODE_ADVANCED,
};

enum state_change_cmds {
    COMMANDS_ALLOWED,
    COMMANDS_FORBIDDEN,
    COMMANDS_BY_ADMINISTRATOR,
};

enum memory_class {
    CLASS_SYSTEM_GLOBAL,
    CLASS_LOCAL_PRIVILEGED,
    CLASS_LOCAL_UNPRIVILEGED,
    CLASS_BY_SLICE,
};

enum subsystem_access {
    ACCESS_LOW,
    ACCESS_SYSTEM,
    ACCESS_HIGH,
};

enum entry_mode {
    MODE_LINK,
    MODE_ISL,
    MODE_SVC, /* the number is an SSR group */
    MODE_SYSTEM_EXIT,
};

enum connection_access {
    CONNECT_ALL,
    CONNECT_SYSTEM,
    CONNECT_SIH,
};

enum connection_scope {
    SCOPE_TASK,
    SCOPE_PROGRAM,
    SCOPE_FREE,
    SCOPE_CALL,
    SCOPE_OPTIMAL,
};

struct subsystem_entry {
    char name[CATALOG_SYMBOL_SIZE];
    enum entry_mode mode;
    uint32_t number; /* of the SVC or exit */
    uint32_t function_number;
    uint32_t function_version; /* 0 if there is no function number */
    enum connection_access access;
    enum connection_scope scope;
    bool call_by_system_exit;
    bool first_connection;
};

struct relation {
    char name[SUBSYSTEM_NAME_SIZE];
    uint32_t lowest;  /* 0 for *LOWEST-EXISTING */
    uint32_t highest; /* UINT32_MAX for *HIGHEST-EXISTING */
};

struct relations {
    struct relation *items;
    size_t count;
};

enum component {
    FILE_LIBRARY,
    FILE_MESSAGE,
    FILE_SYNTAX,
    FILE_INFO,
    FILE_REP,
    COMPONENTS,
};

struct component_file {
    char name[CATALOG_FILE_SIZE]; /* or *STD, *CPLINK, *INSTALLED */
    char logical_id[31];          /* these two for *INSTALLED */
    char default_name[CATALOG_FILE_SIZE];
};

struct definition {
    char name[SUBSYSTEM_NAME_SIZE];
    uint32_t version;
    char installation_unit[31];   /* or *STD */
    char installation_userid[16]; /* or *DEFAULT-USERID */
    char copyright[55];
    char year[5]; /* empty for 1990 */
    struct component_file files[COMPONENTS];
    bool rep_file_mandatory;
    enum load_mode load_mode;
    enum creation_time creation_time;
    enum on_action on_action; /* 0 unless AT_SUBSYSTEM_CALL */

    char link_entry[CATALOG_SYMBOL_SIZE];
    char check_entry[CATALOG_SYMBOL_SIZE]; /* or *STD */
    char init[CATALOG_SYMBOL_SIZE];
    char close_ctrl[CATALOG_SYMBOL_SIZE]; /* these three may be *DYNAMIC */
    char stopcom[CATALOG_SYMBOL_SIZE];
    char deinit[CATALOG_SYMBOL_SIZE];
    char interface_version[CATALOG_SYMBOL_SIZE];

    /* True is *YES or *ALLOWED. */
    bool stop_at_shutdown;
    bool hold;
    bool forced_state_change;
    bool reset;
    bool restart_required;
    bool coexistence;
    bool exchange;
    bool autolink;
    bool unresolved_externals;
    bool check_reference;
    enum state_change_cmds state_change_cmds;

    enum memory_class memory_class;
    enum subsystem_access access;
    uint32_t size;          /* in pages of 4 KiB */
    uint32_t start_address; /* 0 for *ANY */

    bool by_program;
    enum connection_scope by_program_scope;
    struct subsystem_entry *entries;
    size_t entry_count;
    struct relations referenced;
    struct relations related;

    bool work_task;
    char tsn[TSN_SIZE]; /* of the work task; empty for *BY-DSSM */

    /* The catalog's own */
    size_t index;
    struct definition *next_in_bucket;
    void *owner; /* free for the catalog's user, and NULL in a copy */
};

/* Subsystems with the same `holder` share one, with all their versions but work tasks. */
struct sharer {
    char name[SUBSYSTEM_NAME_SIZE];
    char tsn[TSN_SIZE];
    unsigned holder;
};

struct separation {
    char names[2][SUBSYSTEM_NAME_SIZE];
};

enum catalog_kind {
    KIND_CATALOG,
    KIND_SSD,
};

enum catalog_forced {
    FORCED_NO,
    FORCED_YES,
    FORCED_FOR_ADD,
};

struct ssd_identity {
    char name[9];
    char domain[14];
    char corrections[20][9];
    uint8_t reserved;
    uint32_t version;
};

struct catalog {
    enum catalog_kind kind;
    enum catalog_forced forced;
    struct ssd_identity ssd;
    size_t count;
    struct definition *definitions[CATALOG_SUBSYSTEMS_MOST]; /* in the order of their arrival */
    struct definition *buckets[512];
    size_t entry_count;
    size_t relation_count;
    struct sharer *sharers;
    size_t sharer_count;
    struct separation separations[CATALOG_SEPARATIONS_MOST];
    size_t separation_count;
};

/* definition.c ---------------------------------------------------------------------------------*/

static inline bool definition_is_privileged(const struct definition *definition)
{
    return definition->memory_class == CLASS_SYSTEM_GLOBAL && definition->access == ACCESS_SYSTEM;
}

static inline unsigned definition_rank(const struct definition *definition)
{
    return MIN(definition->creation_time, AT_CREATION_REQUEST);
}

bool routine_is_dynamic(const char *routine);
bool relation_covers(const struct relation *relation, uint32_t version);

/* The symbol, with *STD worked out; empty for none. */
const char *definition_check_entry(const struct definition *definition);

/* The BS2000 name of a component: *STD worked out, and the default name for *INSTALLED. False if
 * there is none, as for *NO and *CPLINK. sdf_file_name() gives the NIROS name. */
bool definition_file(const struct definition *definition, enum component component,
                     char name[CATALOG_FILE_SIZE]);

/* NULL if memory is short. */
struct definition *definition_copy(const struct definition *definition);
void definition_free(struct definition *definition);

/* attributes.c, apply.c ------------------------------------------------------------------------*/

/* The operands of three commands, told apart by their `variant`. The last two need `modifies`. */
extern const struct sdf_operand definition_operands[];

enum {
    VARIANT_SET = 1,       /* SET-SUBSYSTEM-ATTRIBUTES */
    VARIANT_MODIFY = 2,    /* MODIFY-SUBSYSTEM-ATTRIBUTES */
    VARIANT_PARAMETER = 4, /* MODIFY-SUBSYSTEM-PARAMETER; CHANGE-STATE is left to the caller */
};

/* Makes a new definition from a statement: from `old` and the changes, or, for SET, from NULL.
 * ERR_INCOMPLETE if a new class or mode lacks a sub-operand; ERR_INCONSISTENT if a rule fails. */
enum status definition_make(const struct definition *old, const struct sdf_statement *statement,
                            const struct sdf_output *out, struct definition **made);

/* catalog.c ------------------------------------------------------------------------------------*/

/* NULL if memory is short. */
struct catalog *catalog_new(enum catalog_kind kind);
struct catalog *catalog_copy(const struct catalog *catalog);
void catalog_free(struct catalog *catalog);

struct definition *catalog_find(const struct catalog *catalog, const char *name, uint32_t version);

/* The versions of a subsystem, from the lowest up. */
struct definition *catalog_first(const struct catalog *catalog, const char *name);
struct definition *catalog_next(const struct definition *definition);

#define catalog_each_version(each, catalog, name)                                                  \
    for (struct definition * (each) = catalog_first(catalog, name); (each);                        \
         (each) = catalog_next(each))

/* Takes the definition over if it succeeds. ERR_DECLARED, ERR_CATALOG_FULL, ERR_RELATIONS_FULL. */
enum status catalog_add(struct catalog *catalog, struct definition *definition,
                        const struct sdf_output *out);

/* Swaps the attributes of a definition in the catalog with those of a changed copy. To undo the
 * change, swap again. The caller frees `changed` in any case. */
enum status catalog_swap(struct catalog *catalog, struct definition *definition,
                         struct definition *changed, const struct sdf_output *out);

/* Frees it. With a subsystem's last version go its separations and its share in a holder. */
void catalog_remove(struct catalog *catalog, struct definition *definition);

/* Adds copies of the definitions that `catalog` lacks, with a message for each of the others, and
 * the holders and separations. This one can fail half-way, so try it on a catalog_copy() first. */
enum status catalog_merge(struct catalog *catalog, const struct catalog *from,
                          const struct sdf_output *out);

/* placement.c */
const struct sharer *catalog_sharer(const struct catalog *catalog, const char *name);
bool catalog_are_separated(const struct catalog *catalog, const char *a, const char *b);

/* check.c: rules 14 to 20, and what rule 7 says of work tasks ----------------------------------*/

struct catalog_check {
    bool skip_links;
    bool skip_dependences;
    bool (*file_exists)(void *context, const char *name); /* gets NIROS names; NULL skips files */
    void *context;

    /* The results */
    size_t errors;
    size_t undefined;     /* those of the errors that only concern undefined subsystems */
    size_t missing_files; /* not counted as errors */
};

/* Prints the check report. OK, ERR_INCONSISTENT or ERR_NO_MEMORY. */
enum status catalog_check(const struct catalog *catalog, struct catalog_check *check,
                          const struct sdf_output *out);

/* file.c ---------------------------------------------------------------------------------------*/

/* The caller frees `data`. */
enum status catalog_store(const struct catalog *catalog, void **data, size_t *length);

/* ERR_NOT_CATALOG, ERR_VERSION, ERR_DAMAGED or ERR_NO_MEMORY. Does not run catalog_check(). */
enum status catalog_load(const void *data, size_t length, enum catalog_kind kind,
                         const struct sdf_output *out, struct catalog **catalog);

/* show.c ---------------------------------------------------------------------------------------*/

enum {
    GROUP_GENERAL = 1 << 0,
    GROUP_INTERNAL_ENTRIES = 1 << 1,
    GROUP_MEMORY = 1 << 2,
    GROUP_FILES = 1 << 3,
    GROUP_LINK = 1 << 4,
    GROUP_REFERENCES = 1 << 5,
    GROUP_DEPENDENCES = 1 << 6,
    GROUP_ADDRESS_SPACE = 1 << 7,
    GROUP_HOLDER = 1 << 8,
    GROUP_ENTRIES = 1 << 9,
    GROUP_ALL = (1 << 10) - 1,
};

/* The groups whose operands (GENERAL-ATTRIBUTES and so on) are among these and are *YES. */
unsigned definition_groups(const struct sdf_value *operands);

/* `kind` is "SUBSYSTEM" or "LOCAL SUBSYSTEM". */
void definition_show_banner(const struct definition *definition, const char *kind,
                            const struct sdf_output *out);

/* To add lines to a group, show one group at a time and use definition_show_line(). */
void definition_show(const struct catalog *catalog, const struct definition *definition,
                     unsigned groups, const struct sdf_output *out);
void definition_show_line(const char *label, const char *value, const struct sdf_output *out);

/* The same as S-variables, such as "CRE-TIME" or "SUBSYS-ENTRIES(2).MODE", counting from 1. */
void definition_pairs(const struct catalog *catalog, const struct definition *definition,
                      unsigned groups,
                      void (*pair)(void *context, const char *label, const char *value),
                      void *context);

/* One line in the manual's abbreviations (BDL, SYS, DYN and so on), under these headings. */
extern const char definition_summary_heading[];
void definition_show_summary(const struct definition *definition, const struct sdf_output *out);
