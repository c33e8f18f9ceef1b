/* SDF, the command language of DSSM and SSCM: NAME operand=value,...
 *
 * A command is a table of operands, and an operand a table of the forms its value may take. A form
 * may open a structure, which is a table of operands again. Each table ends with a row of zeros.
 * The parser only descends where a table does, so the tables bound its stack, not the input.
 *
 *     static const struct sdf_operand stop[] = {
 *         {"SUBSYSTEM-NAME", SDF_FORMS(SDF_IS(SDF_STRUCTURED_NAME, 1, 8)), .flags = SDF_REQUIRED},
 *         {"FORCED", .forms = sdf_no_yes},
 *         {0},
 *     };
 *     ... sdf_get(statement.operands, "FORCED")->number ...
 */
#pragma once

#include "lib/base.h"

/* Where text goes: one line a call, without its end and without the leading "% ". */
struct sdf_output {
    void (*line)(void *context, const char *text);
    void *context;
};

#define SDF_LINE_SIZE 320

/* `out` may be NULL. */
void sdf_print(const struct sdf_output *out, const char *format, ...) PRINTF_LIKE(2);

/* Adds to a line as much as fits. */
void sdf_append(char line[SDF_LINE_SIZE], const char *format, ...) PRINTF_LIKE(2);

/* Tables ---------------------------------------------------------------------------------------*/

enum sdf_type {
    SDF_KEYWORD = 1,
    SDF_NAME,
    SDF_ALPHANUM_NAME,
    SDF_STRUCTURED_NAME,
    SDF_FILENAME,
    SDF_SYMBOL, /* an ELF name, whose case is kept */
    SDF_TEXT,   /* without separators */
    SDF_C_STRING,
    SDF_X_STRING, /* of at most 8 digits */
    SDF_INTEGER,
    SDF_VERSION,
};

enum {
    SDF_REQUIRED = 1,  /* an operand without a default; any other defaults to its first form */
    SDF_KEY = 2,       /* an operand that says what is meant, and so is never *UNCHANGED */
    SDF_WHOLE = 4,     /* an operand that, with its structure, is never *UNCHANGED */
    SDF_IMPLIED = 8,   /* a keyword that may be left out before its structure */
    SDF_COMPLETE = 16, /* an operand whose change of form needs every sub-operand */
};

struct sdf_form {
    enum sdf_type type;
    const char *keyword; /* with its star */
    int64_t code;        /* a keyword's number */
    int64_t least;       /* the length, or an integer's value */
    int64_t most;
    const struct sdf_operand *structure;
    unsigned flags;
    unsigned hidden; /* from commands of these variants */
};

struct sdf_operand {
    const char *name;
    const struct sdf_form *forms;
    unsigned flags;
    unsigned list;   /* list-poss(n); keywords cannot be part of a list */
    unsigned hidden; /* from commands of these variants */

    /* For lib/sdf/record.h */
    uint16_t offset;
    uint16_t size;
    unsigned group;
    const char *variable;
};

struct sdf_command {
    const char *name;
    const struct sdf_operand *operands; /* NULL for none */
    const char *alias;
    unsigned variant; /* a bit, which lets several commands share a table */
    bool modifies;    /* operands may be *UNCHANGED, which is their default */
    int code;         /* these two are the caller's */
    const void *data;
};

// clang-format off
#define SDF_FORMS(...)              (const struct sdf_form[]){__VA_ARGS__, {0}}
#define SDF_OPERANDS(...)           (const struct sdf_operand[]){__VA_ARGS__, {0}}
/* More fields may follow, such as .structure = ... */
#define SDF_WORD(word, number, ...) {SDF_KEYWORD, word, .code = (number), __VA_ARGS__}
#define SDF_IS(kind, from, to, ...) {kind, .least = (from), .most = (to), __VA_ARGS__}
// clang-format on

/* *NO is 0 and *YES is 1; the first is the default. */
extern const struct sdf_form sdf_no_yes[], sdf_yes_no[];

/* Parsing --------------------------------------------------------------------------------------*/

struct sdf_value {
    const struct sdf_operand *operand;
    const struct sdf_form *form; /* NULL only for a required operand that is *UNCHANGED */
    bool given;                  /* false for a default, and for *UNCHANGED */
    const char *text;            /* a keyword in full, a string without quotes, a stored version */
    int64_t number;              /* a keyword's code, an integer, an x-string or a version */
    struct sdf_value *members;   /* the form's structure, complete with its defaults */
    struct sdf_value *next;      /* in a list */
    struct sdf_value *sibling;   /* the next operand */
};

struct sdf_statement {
    const struct sdf_command *command;
    struct sdf_value *operands;
    const struct sdf_operand *refused; /* after ERR_SYNTAX: the one with a wrong value, if any */
    struct sdf_block *memory;
};

/* Parses one whole statement; leading slashes are skipped. On failure there is nothing to free.
 * ERR_SYNTAX: `out` has the operand and the cause, and `command` is set if it was recognised.
 * ERR_HELP_GIVEN: the text was `?`, `COMMAND?` or had `operand=?`, and `out` has the answer. */
enum status sdf_parse(const struct sdf_command *commands, size_t count, const char *text,
                      const struct sdf_output *out, struct sdf_statement *statement);
void sdf_free(struct sdf_statement *statement);

/* The operand of this full name among a statement's operands or a value's members, or NULL. */
const struct sdf_value *sdf_get(const struct sdf_value *operands, const char *name);

static inline bool sdf_is_keyword(const struct sdf_value *value)
{
    return value->form && value->form->type == SDF_KEYWORD;
}

/* Continuation lines ---------------------------------------------------------------------------*/

#define SDF_STATEMENT_MOST (64 * KIB)

/* All zeros is empty. */
struct sdf_input {
    char *text;
    size_t length;
    size_t depth; /* of parentheses */
    bool in_string;
    enum status status;
};

/* OK when `text` is a whole statement, and ERR_WOULD_WAIT when a line must follow: after a final
 * hyphen or comma, or inside parentheses. A statement that is too long (ERR_AREA_SMALL) fails at
 * its last line. "Comments" are dropped. Call sdf_input_clear() after any result but
 * ERR_WOULD_WAIT. */
enum status sdf_input_add(struct sdf_input *input, const char *line);
void sdf_input_clear(struct sdf_input *input);

/* Versions and file names ----------------------------------------------------------------------*/

/* A version is a number that sorts as versions do: a byte each for major, minor, release letter
 * and correction. The short form has 0 for the last two. */
#define SDF_VERSION_SIZE      8
#define SDF_VERSION_LONG_PART 0xffffU

bool sdf_version_parse(const char *text, uint32_t *version);

/* Gives mm.n or mm.naso, and returns `text`. */
const char *sdf_version_text(uint32_t version, char text[SDF_VERSION_SIZE]);

/* The NIROS name within a BS2000 one: what follows `:cat:` and `$user.`. */
const char *sdf_file_name(const char *name);
