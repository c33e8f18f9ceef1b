/* What the steps of a link share. A module's tables are checked once, in module.c, and trusted
 * from then on. Places are offsets into the image, whose address is known only at the end. */
#pragma once

#include "lib/elf_format.h"
#include "linker/core/library.h"
#include "linker/core/link.h"

#define VENEER_SIZE 16

struct section {
    struct elf_section_header header;
    const char *name;
    bool is_loaded;
    uint64_t place;
};

enum origin {
    FROM_NOWHERE,    /* an external that nothing defines, or a symbol in a section not loaded */
    FROM_IMAGE,      /* the value is a place */
    FROM_OUTSIDE,    /* the value is an address */
    FROM_WEAK,       /* a weak external that nothing defines: 0 */
    FROM_UNRESOLVED, /* another one, if that is allowed */
};

/* One of a module's symbols, and what it turns out to mean. */
struct binding {
    struct elf_symbol symbol;
    const char *name;
    enum origin origin;
    uint64_t value;
    uint32_t veneer; /* 1 more than its number; 0 if it needs none */
    uint32_t slot;   /* the same, in the table of addresses (the GOT) */
};

/* A member that is part of the image. */
struct module {
    struct module *next;
    const char *name;
    const uint8_t *file;
    size_t length;
    struct section *sections;
    size_t section_count;
    struct binding *bindings;
    size_t binding_count;
};

struct link {
    struct link_request request;
    unsigned machine;
    char *reason;
    struct library library;
    bool *is_taken; /* for each member */
    struct module *modules;
    struct module **last_module;
    struct symbols globals; /* each address is that of the defining struct binding */
    uint32_t veneers;
    uint32_t slots;
    uint64_t veneers_place;
    uint64_t slots_place;
    struct layout layout;
};

/* Words the reason and gives ERR_BAD_MODULE. `module` may be NULL. */
enum status refuse(struct link *link, const struct module *module, const char *format, ...)
    PRINTF_LIKE(3);

/* module.c: checks an object, and reads its sections and symbols. */
enum status module_read(struct link *link, struct module *module);

/* resolve.c */
enum status take_members(struct link *link);
struct binding *definition_of(const struct link *link, const char *name);
void bind_externals(struct link *link);

/* layout.c: gives every section and every symbol of the image its place. */
enum status lay_out(struct link *link);

/* relocate.c. The first checks each relocation, and counts veneers and slots. */
enum status plan_relocations(struct link *link);
enum status relocate(struct link *link, uint8_t *memory, uint64_t address);

/* rep.c */
enum status apply_rep(struct link *link, const struct symbols *symbols, uint8_t *memory,
                      uint64_t address);

static inline bool is_local(const struct binding *binding)
{
    return SYMBOL_BINDING(&binding->symbol) == BIND_LOCAL;
}

static inline bool is_external(const struct binding *binding)
{
    return binding->symbol.section == IN_NO_SECTION && !is_local(binding);
}

/* Whether the image has this very symbol, and not another of the same name in its stead. */
static inline bool prevails(const struct link *link, const struct binding *binding)
{
    return is_local(binding) || definition_of(link, binding->name) == binding;
}

static inline uint64_t address_of(const struct binding *binding, uint64_t image)
{
    return binding->value + (binding->origin == FROM_IMAGE ? image : 0);
}
