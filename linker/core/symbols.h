/* A table of symbols, in which the public ones are found by hashing their names. */
#pragma once

#include "lib/base.h"

#define SYMBOL_NAME_MAX 255

struct symbol {
    const char *name;
    uint64_t address;
    uint64_t size;
    bool is_public;
    bool is_function;
};

/* All zeros is an empty table. */
struct symbols {
    struct symbol *entries; /* in the order in which they were added */
    size_t count;
    size_t room;
    uint32_t *slots; /* twice the room; each 0, or 1 more than an entry's index */
    char *names;     /* once the table has its own copies */
};

/* The name is not copied. Of two public symbols with one name, the first is found. */
enum status symbols_add(struct symbols *symbols, struct symbol symbol);

/* Copies the names, so that the table outlasts the file they came from. */
enum status symbols_keep_names(struct symbols *symbols);

/* A public symbol, or NULL. The pointer holds until the next addition. */
struct symbol *symbols_find(const struct symbols *symbols, const char *name);

/* The function, public or not, that an address lies in, or NULL. */
const struct symbol *symbols_function_at(const struct symbols *symbols, uint64_t address);

void symbols_free(struct symbols *symbols);
