/* Chooses the members of an image, and finds a definition for each external: in the image, then
 * by AUTOLINK in its library, and then in the request's scopes. */
#include <stdlib.h>

#include "linker/core/private.h"

enum strength {
    WEAK,
    COMMON,
    STRONG
};

struct binding *definition_of(const struct link *link, const char *name)
{
    const struct symbol *found = symbols_find(&link->globals, name);

    return found ? (struct binding *)found->address : NULL;
}

static enum strength strength_of(const struct binding *binding)
{
    if (binding->symbol.section == IN_COMMON)
        return COMMON;
    return SYMBOL_BINDING(&binding->symbol) == BIND_WEAK ? WEAK : STRONG;
}

static enum status define(struct link *link, const struct module *module, struct binding *binding)
{
    struct symbol fresh = {.name = binding->name, .address = (uint64_t)binding, .is_public = true};
    struct symbol *known = symbols_find(&link->globals, binding->name);

    if (!known)
        return symbols_add(&link->globals, fresh);

    struct binding *rival = (struct binding *)known->address;

    if (strength_of(binding) > strength_of(rival)) {
        *known = fresh;
    } else if (strength_of(binding) == STRONG) {
        return refuse(link, module, "%s is defined twice", binding->name);
    } else if (strength_of(binding) == COMMON && strength_of(rival) == COMMON) {
        rival->symbol.size = MAX(rival->symbol.size, binding->symbol.size);
        rival->symbol.address = MAX(rival->symbol.address, binding->symbol.address); /* alignment */
    }
    return OK;
}

static enum status take_member(struct link *link, const struct member *member)
{
    bool *is_taken = &link->is_taken[member - link->library.members];

    if (*is_taken)
        return OK;
    *is_taken = true;

    struct module *module = calloc(1, sizeof *module);

    if (!module)
        return ERR_NO_MEMORY;
    module->name = member->name;
    module->file = link->library.file + member->offset;
    module->length = member->size;
    *link->last_module = module;
    link->last_module = &module->next;
    TRY(module_read(link, module));
    for (size_t i = 0; i < module->binding_count; i++) {
        struct binding *binding = &module->bindings[i];

        if (!is_local(binding) && !is_external(binding))
            TRY(define(link, module, binding));
    }
    return OK;
}

/* As with any ELF linker, a weak external takes no member. */
static enum status autolink(struct link *link, const struct module *module)
{
    for (size_t i = 0; i < module->binding_count; i++) {
        const struct binding *binding = &module->bindings[i];

        if (!is_external(binding) || strength_of(binding) == WEAK ||
            definition_of(link, binding->name))
            continue;

        const struct member *member = library_find(&link->library, binding->name);

        if (member)
            TRY(take_member(link, member));
    }
    return OK;
}

enum status take_members(struct link *link)
{
    const char *entry = link->request.entry;
    const struct member *root = link->library.members;

    if (link->library.is_archive && !entry)
        return refuse(link, NULL, "an archive needs a link entry");
    if (link->library.is_archive)
        root = library_find(&link->library, entry);
    link->is_taken = calloc(link->library.count + 1, sizeof *link->is_taken);
    if (!link->is_taken)
        return ERR_NO_MEMORY;
    if (root)
        TRY(take_member(link, root));
    if (entry && !definition_of(link, entry))
        return refuse(link, NULL, "the link entry %s is not defined", entry);
    for (struct module *module = link->modules; link->request.autolink && module;
         module = module->next)
        TRY(autolink(link, module));
    return OK;
}

static void bind_outside(const struct link_request *request, struct binding *binding)
{
    for (size_t i = 0; i < request->scope_count; i++) {
        const struct symbol *found = symbols_find(request->scopes[i], binding->name);

        if (found) {
            binding->origin = FROM_OUTSIDE;
            binding->value = found->address;
            return;
        }
    }
    if (strength_of(binding) == WEAK) {
        binding->origin = FROM_WEAK;
    } else if (request->allow_unresolved) {
        binding->origin = FROM_UNRESOLVED;
        binding->value = UNRESOLVED;
    }
}

void bind_externals(struct link *link)
{
    for (struct module *module = link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->binding_count; i++) {
            struct binding *binding = &module->bindings[i];

            if (is_external(binding) && !definition_of(link, binding->name))
                bind_outside(&link->request, binding);
        }
    }
}
