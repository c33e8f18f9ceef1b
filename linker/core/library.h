/* Libraries: an `ar` archive with a symbol index, or one ELF object by itself. Nothing in the file
 * is trusted, and it must outlast the library. */
#pragma once

#include "linker/core/symbols.h"

#define MEMBER_NAME_SIZE 40

struct member {
    char name[MEMBER_NAME_SIZE]; /* for messages; empty for an object by itself */
    size_t offset;               /* of its bytes in the file */
    size_t size;
};

struct library {
    const uint8_t *file;
    size_t length;
    bool is_archive;
    struct member *members; /* in the file's order */
    size_t count;
    struct symbols index; /* each address is a member's number */
};

/* With ERR_BAD_MODULE, `*reason` says why. Close the library in any case. */
enum status library_open(struct library *library, const void *file, size_t length,
                         const char **reason);
void library_close(struct library *library);

/* The member that the archive's index names for a symbol, or NULL. */
const struct member *library_find(const struct library *library, const char *symbol);
