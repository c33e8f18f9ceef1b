/* The attributes of a subsystem. This one table parses, shows, stores and regenerates them.
 *
 * Catalog files hold these names and leave the defaults out, so neither may ever change. */
#include "dssm/catalog/private.h"

// clang-format off
#define FIELD(field)       SDF_FIELD(struct definition, field)
#define ENTRY_FIELD(field) SDF_FIELD(struct subsystem_entry, field)
#define IN(where, label)   .group = GROUP_##where, .variable = (label)
#define ONLY(variants)     .hidden = ~(unsigned)(variants)
#define STATIC_ONLY        .hidden = VARIANT_PARAMETER

#define NAME(...)    SDF_IS(SDF_STRUCTURED_NAME, 1, SUBSYSTEM_NAME_SIZE - 1, __VA_ARGS__)
#define SYMBOL(...)  SDF_IS(SDF_SYMBOL, 1, CATALOG_SYMBOL_SIZE - 1, __VA_ARGS__)
#define FILENAME     SDF_IS(SDF_FILENAME, 1, CATALOG_FILE_SIZE - 1)
#define VERSION      SDF_IS(SDF_VERSION, 0, 0)
#define NO           SDF_WORD("*NO", 0)
#define NONE         SDF_WORD("*NONE", 0)
#define STD          SDF_WORD("*STD", 1)

static const struct sdf_form allowed[] = {SDF_WORD("*ALLOWED", 1), SDF_WORD("*FORBIDDEN", 0), {0}};
static const struct sdf_form forbidden[] = {SDF_WORD("*FORBIDDEN", 0), SDF_WORD("*ALLOWED", 1), {0}};
static const struct sdf_form routine[] = {NO, SDF_WORD("*DYNAMIC", 1), SYMBOL(), {0}};
static const struct sdf_form version[] = {VERSION, {0}};

/* Files */

#define INSTALLED(file, label, ...) SDF_WORD("*INSTALLED", 1, .structure = SDF_OPERANDS( \
    {"LOGICAL-ID", SDF_FORMS(SDF_IS(SDF_FILENAME, 1, 30), \
                             SDF_WORD("*REFRESH", SDF_KEEP, ONLY(VARIANT_PARAMETER))), \
     SDF_REQUIRED, FIELD(files[file].logical_id), .variable = label ".LOGIC-ID"}, \
    {"DEFAULT-NAME", SDF_FORMS(__VA_ARGS__), \
     SDF_REQUIRED, FIELD(files[file].default_name), .variable = label ".DEF-NAME"}))

#define COMPONENT(operand, file, label, ...) \
    {operand, SDF_FORMS(__VA_ARGS__, INSTALLED(file, label, FILENAME, NONE), FILENAME), \
     FIELD(files[file].name), IN(FILES, label ".NAME")}

static const struct sdf_form library[] = {
    STD,
    SDF_WORD("*CPLINK", 1, STATIC_ONLY),
    INSTALLED(FILE_LIBRARY, "SUBSYS-LIB", FILENAME),
    FILENAME,
    {0},
};

static const struct sdf_form creation_time[] = {
    SDF_WORD("*AT-CREATION-REQUEST", AT_CREATION_REQUEST),
    SDF_WORD("*AT-SUBSYSTEM-CALL", AT_SUBSYSTEM_CALL, .structure = SDF_OPERANDS(
        {"ON-ACTION", SDF_FORMS(SDF_WORD("*STD", ON_SVC_CALL), SDF_WORD("*ISL-CALL", ON_ISL_CALL),
                                SDF_WORD("*ANY", ON_ANY_CALL), SDF_WORD("*ALL", ON_ANY_CALL)),
         FIELD(on_action), .variable = "ON-ACTION"})),
    SDF_WORD("*BEFORE-DSSM-LOAD", BEFORE_DSSM_LOAD, STATIC_ONLY),
    SDF_WORD("*AT-DSSM-LOAD", AT_DSSM_LOAD),
    SDF_WORD("*MANDATORY-AT-STARTUP", MANDATORY_AT_STARTUP),
    SDF_WORD("*BEFORE-SYSTEM-READY", BEFORE_SYSTEM_READY),
    SDF_WORD("*AFTER-SYSTEM-READY", AFTER_SYSTEM_READY),
    {0},
};

/* Entries */

#define FUNCTION \
    {"FUNCTION-NUMBER", SDF_FORMS(SDF_WORD("*NONE", NO_FUNCTION), \
        SDF_IS(SDF_INTEGER, 0, 255, .structure = SDF_OPERANDS( \
            {"FUNCTION-VERSION", SDF_FORMS(SDF_IS(SDF_INTEGER, 1, 255)), SDF_REQUIRED, \
             ENTRY_FIELD(function_version), .variable = "FUNC-VERSION"}))), \
     ENTRY_FIELD(function_number), .variable = "FUNC-NUM"}

#define NUMBER(most) \
    {"NUMBER", SDF_FORMS(SDF_IS(SDF_INTEGER, 0, most)), SDF_REQUIRED, ENTRY_FIELD(number), \
     .variable = "NUM"}

const struct sdf_operand entry_operands[] = {
    {"MODE", SDF_FORMS(
        SDF_WORD("*LINK", MODE_LINK),
        SDF_WORD("*ISL", MODE_ISL, .structure = SDF_OPERANDS(FUNCTION)),
        SDF_WORD("*SVC", MODE_SVC, .structure = SDF_OPERANDS(
            NUMBER(255),
            {"CALL-BY-SYSTEM-EXIT", allowed, ENTRY_FIELD(call_by_system_exit),
             .variable = "CALL-BY-SYS-EXIT"},
            FUNCTION)),
        SDF_WORD("*SYSTEM-EXIT", MODE_SYSTEM_EXIT, .structure = SDF_OPERANDS(NUMBER(127)))),
     SDF_COMPLETE, ENTRY_FIELD(mode), .variable = "MODE"},
    {"CONNECTION-ACCESS", SDF_FORMS(SDF_WORD("*ALL", CONNECT_ALL),
                                    SDF_WORD("*SYSTEM", CONNECT_SYSTEM),
                                    SDF_WORD("*SIH", CONNECT_SIH)),
     ENTRY_FIELD(access), .variable = "CONN-ACCESS"},
    {"CONNECTION-SCOPE", SDF_FORMS(SDF_WORD("*TASK", SCOPE_TASK),
                                   SDF_WORD("*PROGRAM", SCOPE_PROGRAM),
                                   SDF_WORD("*FREE", SCOPE_FREE), SDF_WORD("*CALL", SCOPE_CALL),
                                   SDF_WORD("*OPTIMAL", SCOPE_OPTIMAL)),
     ENTRY_FIELD(scope), .variable = "CONN-SCOPE"},
    {"FIRST-CONNECTION", allowed, ENTRY_FIELD(first_connection), .variable = "FIRST-CONN"},
    {0},
};

static const struct sdf_form entries[] = {
    NONE,
    SDF_WORD("*BY-PROGRAM", 1, .structure = SDF_OPERANDS(
        {"CONNECTION-SCOPE", SDF_FORMS(SDF_WORD("*TASK", SCOPE_TASK),
                                       SDF_WORD("*PROGRAM", SCOPE_PROGRAM)),
         FIELD(by_program_scope), .variable = "BY-PROG.CONN-SCOPE"})),
    SYMBOL(.structure = entry_operands),
    {0},
};

/* Memory */

#define SIZE \
    {"SIZE", SDF_FORMS(SDF_IS(SDF_INTEGER, 1, 32767)), SDF_REQUIRED, FIELD(size), \
     .variable = "SIZE"}
#define ACCESS(...) \
    {"SUBSYSTEM-ACCESS", SDF_FORMS(SDF_WORD("*LOW", ACCESS_LOW), __VA_ARGS__), FIELD(access), \
     .variable = "SUBSYS-ACCESS"}

static const struct sdf_form memory_class[] = {
    SDF_WORD("*SYSTEM-GLOBAL", CLASS_SYSTEM_GLOBAL, .structure = SDF_OPERANDS(
        ACCESS(SDF_WORD("*SYSTEM", ACCESS_SYSTEM, STATIC_ONLY), SDF_WORD("*HIGH", ACCESS_HIGH)))),
    SDF_WORD("*LOCAL-PRIVILEGED", CLASS_LOCAL_PRIVILEGED, .structure = SDF_OPERANDS(SIZE),
             STATIC_ONLY),
    SDF_WORD("*LOCAL-UNPRIVILEGED", CLASS_LOCAL_UNPRIVILEGED, .structure = SDF_OPERANDS(
        SIZE,
        ACCESS(SDF_WORD("*HIGH", ACCESS_HIGH)),
        {"START-ADDRESS", SDF_FORMS(SDF_WORD("*ANY", 0), SDF_IS(SDF_X_STRING, 7, 8)),
         FIELD(start_address), .variable = "START-ADDR"})),
    SDF_WORD("*BY-SLICE", CLASS_BY_SLICE, .structure = SDF_OPERANDS(SIZE)),
    {0},
};

/* Relations */

const struct sdf_operand range_operands[] = {
    {"LOWEST-VERSION", SDF_FORMS(SDF_WORD("*LOWEST-EXISTING", 0), VERSION),
     SDF_FIELD(struct relation, lowest), .variable = "LOW-VERSION"},
    {"HIGHEST-VERSION", SDF_FORMS(SDF_WORD("*HIGHEST-EXISTING", UINT32_MAX), VERSION),
     SDF_FIELD(struct relation, highest), .variable = "HIGH-VERSION"},
    {0},
};

static const struct sdf_form ranges[] = {NONE, NAME(.structure = range_operands), {0}};
static const struct sdf_form names[] = {NONE, NAME(), {0}};

#define RELATIONS(operand, short_name, most) \
    {operand, ranges, .list = (most), ONLY(VARIANT_SET)}, \
    {"ADD-" short_name, ranges, SDF_WHOLE, most, ONLY(VARIANT_MODIFY)}, \
    {"MODIFY-" short_name, ranges, SDF_KEY, most, ONLY(VARIANT_MODIFY)}, \
    {"REMOVE-" short_name, names, SDF_KEY, most, ONLY(VARIANT_MODIFY)}

const struct sdf_operand definition_operands[] = {
    {"SUBSYSTEM-NAME", SDF_FORMS(NAME(.structure = SDF_OPERANDS(
        {"VERSION", version, SDF_REQUIRED, FIELD(version)}))),
     SDF_REQUIRED | SDF_WHOLE, FIELD(name), STATIC_ONLY},
    {"SUBSYSTEM-NAME", SDF_FORMS(NAME()), SDF_REQUIRED | SDF_KEY, ONLY(VARIANT_PARAMETER)},
    {"VERSION", version, SDF_REQUIRED | SDF_KEY, ONLY(VARIANT_PARAMETER)},
    {"INSTALLATION-UNIT", SDF_FORMS(NONE, STD, SDF_IS(SDF_TEXT, 1, 30)),
     FIELD(installation_unit), IN(GENERAL, "INSTALL-UNIT")},
    {"INSTALLATION-USERID", SDF_FORMS(NONE, SDF_WORD("*DEFAULT-USERID", 1), SDF_IS(SDF_NAME, 1, 8)),
     FIELD(installation_userid), IN(FILES, "INSTALL-USERID")},
    {"COPYRIGHT", SDF_FORMS(NONE, SDF_IS(SDF_C_STRING, 1, 54, .structure = SDF_OPERANDS(
        {"YEAR", SDF_FORMS(SDF_WORD("*YEAR-1990", 0), SDF_IS(SDF_C_STRING, 4, 4)), FIELD(year),
         .variable = "YEAR"}))),
     FIELD(copyright), IN(GENERAL, "COPYRIGHT")},
    {"LIBRARY", library, FIELD(files[FILE_LIBRARY].name), IN(FILES, "SUBSYS-LIB.NAME"),
     STATIC_ONLY},
    {"SUBSYSTEM-LIBRARY", library, FIELD(files[FILE_LIBRARY].name), ONLY(VARIANT_PARAMETER)},
    {"SUBSYSTEM-LOAD-MODE", SDF_FORMS(SDF_WORD("*ANY", LOAD_MODE_ANY, STATIC_ONLY),
                                      SDF_WORD("*STD", LOAD_MODE_STD),
                                      SDF_WORD("*ADVANCED", LOAD_MODE_ADVANCED)),
     FIELD(load_mode), IN(GENERAL, "SUBSYS-LOAD-MODE")},
    COMPONENT("REP-FILE", FILE_REP, "REP-F", STD, NO),
    {"REP-FILE-MANDATORY", sdf_no_yes, FIELD(rep_file_mandatory), IN(FILES, "REP-F.MANDATORY")},
    COMPONENT("MESSAGE-FILE", FILE_MESSAGE, "MSG-F", NO),
    COMPONENT("SUBSYSTEM-INFO-FILE", FILE_INFO, "SUBSYS-INFO-F", NO),
    COMPONENT("SYNTAX-FILE", FILE_SYNTAX, "SYNTAX-F", NO),
    {"DYNAMIC-CHECK-ENTRY", SDF_FORMS(STD, NO, SYMBOL()), FIELD(check_entry),
     IN(INTERNAL_ENTRIES, "DYN-CHECK-ENTRY-NAME.NAME")},
    {"CREATION-TIME", creation_time, FIELD(creation_time), IN(GENERAL, "CRE-TIME")},
    {"INIT-ROUTINE", SDF_FORMS(NO, SYMBOL()), FIELD(init), IN(INTERNAL_ENTRIES, "INIT-ROUT.NAME")},
    {"CLOSE-CTRL-ROUTINE", routine, FIELD(close_ctrl),
     IN(INTERNAL_ENTRIES, "CLOSE-CTRL-ROUT.NAME")},
    {"STOPCOM-ROUTINE", routine, FIELD(stopcom), IN(INTERNAL_ENTRIES, "STOPCOM-ROUT.NAME")},
    {"DEINIT-ROUTINE", routine, FIELD(deinit), IN(INTERNAL_ENTRIES, "DEINIT-ROUT.NAME")},
    {"STOP-AT-SHUTDOWN", sdf_no_yes, FIELD(stop_at_shutdown), IN(GENERAL, "STOP-AT-SHUTDOWN")},
    {"INTERFACE-VERSION", SDF_FORMS(NO, SYMBOL()), FIELD(interface_version),
     IN(INTERNAL_ENTRIES, "INTERF-VERSION.NAME")},
    {"SUBSYSTEM-HOLD", allowed, FIELD(hold), IN(GENERAL, "SUBSYS-HOLD")},
    {"STATE-CHANGE-CMDS", SDF_FORMS(SDF_WORD("*ALLOWED", COMMANDS_ALLOWED),
                                    SDF_WORD("*FORBIDDEN", COMMANDS_FORBIDDEN),
                                    SDF_WORD("*BY-ADMINISTRATOR-ONLY", COMMANDS_BY_ADMINISTRATOR)),
     FIELD(state_change_cmds), IN(GENERAL, "STATE-CHA-CMDS")},
    {"FORCED-STATE-CHANGE", forbidden, FIELD(forced_state_change),
     IN(GENERAL, "FORCED-STATE-CHA")},
    {"RESET", forbidden, FIELD(reset), IN(GENERAL, "RESET")},
    {"RESTART-REQUIRED", sdf_no_yes, FIELD(restart_required), IN(GENERAL, "RESTART-REQ")},
    {"VERSION-COEXISTENCE", forbidden, FIELD(coexistence), IN(GENERAL, "VERSION-COEXIST")},
    {"VERSION-EXCHANGE", forbidden, FIELD(exchange), IN(GENERAL, "VERSION-EXCHA")},
    {"SUBSYSTEM-ENTRIES", entries, .list = ENTRIES_A_STATEMENT, ONLY(VARIANT_SET)},
    {"ADD-SUBS-ENTRIES", SDF_FORMS(NONE, SYMBOL(.structure = entry_operands)), SDF_WHOLE,
     ENTRIES_A_STATEMENT, ONLY(VARIANT_MODIFY)},
    {"MODIFY-SUBS-ENTRIES", entries, SDF_KEY, ENTRIES_A_STATEMENT, ONLY(VARIANT_MODIFY)},
    {"REMOVE-SUBS-ENTRIES", SDF_FORMS(NONE, SYMBOL()), SDF_KEY, ENTRIES_A_STATEMENT,
     ONLY(VARIANT_MODIFY)},
    {"MEMORY-CLASS", memory_class, SDF_COMPLETE, FIELD(memory_class), IN(MEMORY, "MEM-CLASS")},
    {"LINK-ENTRY", SDF_FORMS(SYMBOL(.structure = SDF_OPERANDS(
        {"AUTOLINK", forbidden, FIELD(autolink), .variable = "AUTOLINK"}))),
     SDF_REQUIRED, FIELD(link_entry), IN(LINK, "LINK-ENTRY.NAME")},
    RELATIONS("REFERENCED-SUBSYSTEM", "REFER-SUBS", REFERENCES_MOST),
    {"UNRESOLVED-EXTERNALS", forbidden, FIELD(unresolved_externals),
     IN(LINK, "UNRESOLVED-EXTERNAL")},
    {"CHECK-REFERENCE", sdf_yes_no, FIELD(check_reference), IN(LINK, "CHECK-REF"), STATIC_ONLY},
    {"CHECK-REFERENCES", sdf_yes_no, FIELD(check_reference), ONLY(VARIANT_PARAMETER)},
    RELATIONS("RELATED-SUBSYSTEM", "RELATED-SUBS", DEPENDENCES_MOST),
    {"CHANGE-STATE", sdf_yes_no, ONLY(VARIANT_PARAMETER)},
    {0},
};
// clang-format on
