/* Loads and calls DISCSUBs: see kernel/rex/discsub.h.
 *
 * Routine 7 is the symbol discsub_007 in the archive DISCSUBS. A member is loaded as one image,
 * with all the routines that it contains, and stays, unless it is of class D. Each load reads the
 * file and builds DAT afresh, so a new DISCSUBS serves for whatever is not loaded yet. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/discsub.h"
#include "kernel/rex/task.h"
#include "kernel/sir/sir.h"
#include "lib/text.h"
#include "linker/core/library.h"
#include "linker/image.h"

#define DISCSUBS_SIZE_MAX (4 * MIB)
#define SYMBOL_SIZE       16

/* In task_local(). A chain has a byte for each open call, the latest lowest: OPEN and its number.
 */
enum {
    LOCAL_CHAIN,
    LOCAL_OVERFLOW,
    LOCAL_REFUSED
};
#define OPEN 0x80

static uint64_t dat[DISCSUB_NUMBERS];
static const struct discsub *sat[DISCSUB_NUMBERS];
static struct {
    struct image *image;
    bool is_resident;
    unsigned callers;
} mat[DISCSUB_NUMBERS];

static const uint8_t residencies[DISCSUB_NUMBERS] = {
#define X(number, name, host, residency, purpose) [number] = (residency),
    DISCSUB_LIST(X)
#undef X
};

/* A lasting fault is told once, not at each call. */
static enum status complain(const char *reason)
{
    static char told[LINK_REASON_SIZE];

    if (strcmp(told, reason) != 0)
        report("DISCSUBS: %s", reason);
    text_copy(told, sizeof told, reason);
    return ERR_NO_DISCSUB;
}

static const char *symbol_for(unsigned number, char symbol[SYMBOL_SIZE])
{
    snprintf(symbol, SYMBOL_SIZE, "discsub_0%02o", number);
    return symbol;
}

static enum status build_dat(const void *file, size_t length)
{
    const char *reason = NULL;
    char symbol[SYMBOL_SIZE];
    struct library library;
    enum status status = library_open(&library, file, length, &reason);
    bool is_archive = library.is_archive;

    for (unsigned number = 0; status == OK && number < DISCSUB_NUMBERS; number++) {
        const struct member *member = library_find(&library, symbol_for(number, symbol));

        dat[number] = member ? member->offset : 0;
    }
    library_close(&library);
    if (status != OK)
        return complain(status == ERR_BAD_MODULE ? reason : status_text(status));
    return is_archive ? OK : complain("not an archive");
}

/* The only step that waits. The caller frees `*file` in any case. */
static enum status read_file(void **file, size_t *length)
{
    enum status status = lu_load(system_unit(), "DISCSUBS", DISCSUBS_SIZE_MAX, file, length);

    return status == OK ? build_dat(*file, *length) : complain(status_text(status));
}

static const struct discsub *routine_in(const struct image *image, unsigned number)
{
    char name[SYMBOL_SIZE];
    const struct symbol *symbol = symbols_find(&image->symbols, symbol_for(number, name));

    if (!symbol || symbol->address % _Alignof(struct discsub) ||
        !image_holds(image, PART_CONSTANTS, symbol->address, sizeof(struct discsub)))
        return NULL;

    const struct discsub *routine = (const struct discsub *)symbol->address;
    bool is_sound = routine->version == DISCSUB_VERSION &&
                    image_holds(image, PART_CODE, (uint64_t)routine->entry, 1);

    return is_sound ? routine : NULL;
}

static enum status load_member(unsigned number, const void *file, size_t length)
{
    char symbol[SYMBOL_SIZE];
    char reason[LINK_REASON_SIZE];
    struct link_request request = {
        .file = file, .length = length, .entry = symbol_for(number, symbol), .autolink = true};
    struct image *image;

    if (sat[number]) /* another task may have loaded it while this one read the file */
        return OK;
    if (!dat[number])
        return ERR_NO_DISCSUB;
    if (image_load(&request, &image, reason) != OK)
        return complain(reason);
    if (!routine_in(image, number)) {
        image_unload(image);
        snprintf(reason, sizeof reason, "%s is damaged or of another version", symbol);
        return complain(reason);
    }
    for (unsigned other = 0; other < DISCSUB_NUMBERS; other++) {
        if (dat[other] == dat[number] && !sat[other] && (sat[other] = routine_in(image, other)))
            mat[other].image = image;
    }
    return OK;
}

static enum status load(unsigned number)
{
    void *file = NULL;
    size_t length = 0;
    enum status status = read_file(&file, &length);

    if (status == OK)
        status = load_member(number, file, length);
    free(file);
    return status;
}

/* A routine of class D goes when nobody is in it, if it has its image to itself. */
static void unload_if_transient(unsigned number)
{
    if (residencies[number] != RESIDENCY_NEVER || mat[number].callers > 0)
        return;
    for (unsigned other = 0; other < DISCSUB_NUMBERS; other++) {
        if (other != number && mat[other].image == mat[number].image)
            return;
    }
    image_unload(mat[number].image);
    mat[number].image = NULL;
    sat[number] = NULL;
}

static enum status enter(uint64_t number, struct discsub_call *call, enum audience caller)
{
    uint64_t *local = task_local();
    uint64_t chain = local[LOCAL_CHAIN];
    enum status status = ERR_PRIVILEGE;

    if (!chain)
        local[LOCAL_OVERFLOW] = 0;
    if (number >= DISCSUB_NUMBERS)
        return ERR_NO_DISCSUB;
    if (chain >> 8 * (DISCSUB_DEPTH - 1)) {
        local[LOCAL_OVERFLOW] = chain;
        local[LOCAL_REFUSED] = number;
        return ERR_NESTING;
    }
    if (!sat[number])
        TRY(load(number));
    if (caller == FOR_SYSTEM || sat[number]->audience == FOR_PROGRAMS) {
        local[LOCAL_CHAIN] = chain << 8 | OPEN | number;
        mat[number].callers++;
        status = sat[number]->entry(call);
        mat[number].callers--;
        local[LOCAL_CHAIN] = chain;
    }
    unload_if_transient(number);
    return status;
}

enum status discsub_call(unsigned number, struct discsub_call *call)
{
    return enter(number, call, FOR_SYSTEM);
}

enum status discsub_call_for_program(uint64_t number, struct discsub_call *call)
{
    return enter(number, call, FOR_PROGRAMS);
}

struct discsub_chain discsub_overflow(void)
{
    const uint64_t *local = task_local();
    struct discsub_chain chain = {0};

    if (!local[LOCAL_OVERFLOW])
        return chain;
    for (int depth = DISCSUB_DEPTH - 1; depth >= 0; depth--)
        chain.numbers[chain.count++] = local[LOCAL_OVERFLOW] >> 8 * depth & (OPEN - 1);
    chain.numbers[chain.count++] = local[LOCAL_REFUSED];
    return chain;
}

struct discsub_info discsub_describe(unsigned number)
{
    const struct image *image = mat[number].image;

    return (struct discsub_info){
        .position = dat[number],
        .entry = sat[number] ? (uint64_t)sat[number]->entry : 0,
        .is_resident = mat[number].is_resident,
        .image = image ? image->address : 0,
        .size = image ? image->layout.size : 0,
    };
}

static void make_resident(unsigned number, const void *file, size_t length)
{
    if (residencies[number] == RESIDENCY_NEVER) {
        report("DISCSUB %o is never resident", number);
    } else if (load_member(number, file, length) != OK) {
        report("DISCSUB %o is not resident: %s", number, status_text(ERR_NO_DISCSUB));
    } else {
        for (unsigned other = 0; other < DISCSUB_NUMBERS; other++)
            mat[other].is_resident |= mat[other].image == mat[number].image;
    }
}

void discsubs_start(void)
{
    void *file = NULL;
    size_t length = 0;

    if (read_file(&file, &length) == OK) {
        for (unsigned number = 0; number < DISCSUB_NUMBERS; number++) {
            if (set_has(system_config()->rex.resident_discsubs, number))
                make_resident(number, file, length);
        }
    }
    free(file);
}
