/* Symbol tables: see symbols.h. Open addressing, at most half full. */
#include "linker/core/symbols.h"

#include <stdlib.h>
#include <string.h>

#include "lib/checksum.h"

#define FIRST_ROOM 16
/* Chance never comes near this. It keeps names that were chosen to collide from taking long. */
#define PROBES_MAX 200

/* The slot that has this name, or the empty one where it belongs, or NULL. */
static uint32_t *slot_for(const struct symbols *symbols, const char *name)
{
    uint64_t hash = checksum(name, strlen(name), 0);

    for (size_t probe = 0; symbols->room && probe < PROBES_MAX; probe++) {
        uint32_t *slot = &symbols->slots[(hash + probe) & (2 * symbols->room - 1)];

        if (!*slot || strcmp(symbols->entries[*slot - 1].name, name) == 0)
            return slot;
    }
    return NULL;
}

static enum status append(struct symbols *symbols, struct symbol symbol)
{
    if (symbol.is_public) {
        uint32_t *slot = slot_for(symbols, symbol.name);

        if (!slot)
            return ERR_TABLE_FULL;
        if (!*slot)
            *slot = symbols->count + 1;
    }
    symbols->entries[symbols->count++] = symbol;
    return OK;
}

static enum status grow(struct symbols *symbols)
{
    struct symbols larger = {.room = MAX(FIRST_ROOM, 2 * symbols->room)};

    larger.entries = calloc(larger.room, sizeof *larger.entries);
    larger.slots = calloc(2 * larger.room, sizeof *larger.slots);

    enum status status = larger.entries && larger.slots ? OK : ERR_NO_MEMORY;

    for (size_t i = 0; status == OK && i < symbols->count; i++)
        status = append(&larger, symbols->entries[i]);
    if (status != OK) {
        symbols_free(&larger);
        return status;
    }
    larger.names = symbols->names;
    free(symbols->entries);
    free(symbols->slots);
    *symbols = larger;
    return OK;
}

enum status symbols_add(struct symbols *symbols, struct symbol symbol)
{
    if (symbols->count == symbols->room)
        TRY(grow(symbols));
    return append(symbols, symbol);
}

enum status symbols_keep_names(struct symbols *symbols)
{
    size_t total = 1;

    for (size_t i = 0; i < symbols->count; i++)
        total += strlen(symbols->entries[i].name) + 1;

    char *next = malloc(total);

    if (!next)
        return ERR_NO_MEMORY;
    symbols->names = next;
    for (size_t i = 0; i < symbols->count; i++) {
        size_t size = strlen(symbols->entries[i].name) + 1;

        symbols->entries[i].name = memcpy(next, symbols->entries[i].name, size);
        next += size;
    }
    return OK;
}

struct symbol *symbols_find(const struct symbols *symbols, const char *name)
{
    const uint32_t *slot = slot_for(symbols, name);

    return slot && *slot ? &symbols->entries[*slot - 1] : NULL;
}

const struct symbol *symbols_function_at(const struct symbols *symbols, uint64_t address)
{
    for (size_t i = 0; i < symbols->count; i++) {
        const struct symbol *symbol = &symbols->entries[i];

        if (symbol->is_function && address - symbol->address < symbol->size)
            return symbol;
    }
    return NULL;
}

void symbols_free(struct symbols *symbols)
{
    free(symbols->entries);
    free(symbols->slots);
    free(symbols->names);
    *symbols = (struct symbols){0};
}
