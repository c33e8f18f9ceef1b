/* The linker: makes an image of a library's ELF objects. docs/linker.md has the rules.
 *
 * It knows neither the kernel nor the CPU that it runs on. link_open() chooses the members,
 * resolves their symbols and lays them out; the caller finds room; link_write() fills it. Nothing
 * in a library or a REP is trusted, and a refusal touches nothing but that room. */
#pragma once

#include "linker/core/symbols.h"

#define LINK_REASON_SIZE 160
#define IMAGE_MAX        (64 * MIB)
#define UNRESOLVED       UINT64_MAX /* the address of an external that was not found */

/* All that it points to must last until link_close(). */
struct link_request {
    const void *file; /* an archive or an object */
    size_t length;
    const char *entry;     /* LINK-ENTRY: chooses the root member. Optional for an object. */
    bool autolink;         /* further members are taken for the symbols that they define */
    bool allow_unresolved; /* UNRESOLVED-EXTERNALS */
    const struct symbols *const *scopes; /* searched in order, after the image itself */
    size_t scope_count;
    const char *rep; /* patches, or NULL */
    size_t rep_length;
};

enum part {
    PART_CODE,
    PART_CONSTANTS,
    PART_DATA,
    PARTS
};

/* Each part is a whole number of pages, and follows the one before. */
struct layout {
    uint64_t start[PARTS];
    uint64_t end[PARTS];
    uint64_t size;
};

struct link;

/* `machine` is an ELF machine number. After a failure of this or of link_write(), `reason` says
 * why: with ERR_BAD_MODULE, ERR_BAD_REP, ERR_NO_MEMORY or ERR_TABLE_FULL. */
enum status link_open(const struct link_request *request, unsigned machine, struct link **opened,
                      char reason[LINK_REASON_SIZE]);

const struct layout *link_layout(const struct link *link);

/* Fills `memory`, of the layout's size, with the image as it must be to run at `address`, which is
 * a page's. On success the caller gets the image's symbols, to free with symbols_free(). */
enum status link_write(struct link *link, void *memory, uint64_t address, struct symbols *symbols);

void link_close(struct link *link);
