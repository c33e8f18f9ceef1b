/* The steps of a link, in order: see link.h. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "linker/core/private.h"

enum status refuse(struct link *link, const struct module *module, const char *format, ...)
{
    char *reason = link->reason;
    size_t length = 0;
    va_list arguments;

    if (module && module->name[0])
        length = snprintf(reason, LINK_REASON_SIZE, "%s: ", module->name);
    va_start(arguments, format);
    vsnprintf(reason + length, LINK_REASON_SIZE - length, format, arguments);
    va_end(arguments);
    text_copy_printable(reason, LINK_REASON_SIZE, reason, strlen(reason));
    return ERR_BAD_MODULE;
}

/* Sees to it that every failure has a reason. */
static enum status explained(enum status status, char *reason)
{
    if (status != OK && status != ERR_BAD_MODULE && status != ERR_BAD_REP)
        text_copy(reason, LINK_REASON_SIZE, status_text(status));
    return status;
}

static enum status prepare(struct link *link)
{
    const char *fault = NULL;
    enum status status =
        library_open(&link->library, link->request.file, link->request.length, &fault);

    if (status != OK)
        return status == ERR_BAD_MODULE ? refuse(link, NULL, "%s", fault) : status;
    TRY(take_members(link));
    bind_externals(link);
    TRY(plan_relocations(link));
    TRY(lay_out(link));
    if (link->request.entry && definition_of(link, link->request.entry)->origin != FROM_IMAGE)
        return refuse(link, NULL, "the link entry %s is not in the image", link->request.entry);
    return OK;
}

enum status link_open(const struct link_request *request, unsigned machine, struct link **opened,
                      char reason[LINK_REASON_SIZE])
{
    struct link *link = calloc(1, sizeof *link);

    if (!link)
        return explained(ERR_NO_MEMORY, reason);
    link->request = *request;
    link->machine = machine;
    link->reason = reason;
    link->last_module = &link->modules;

    enum status status = prepare(link);

    if (status == OK)
        *opened = link;
    else
        link_close(link);
    return explained(status, reason);
}

const struct layout *link_layout(const struct link *link)
{
    return &link->layout;
}

static void copy_sections(const struct module *module, uint8_t *memory)
{
    for (size_t i = 0; i < module->section_count; i++) {
        const struct section *section = &module->sections[i];

        if (section->is_loaded && section->header.type != SECTION_ZEROS)
            memcpy(memory + section->place, module->file + section->header.offset,
                   section->header.size);
    }
}

static bool is_public(const struct link *link, const struct binding *binding)
{
    unsigned visibility = SYMBOL_VISIBILITY(&binding->symbol);

    if (is_local(binding))
        return false;
    return (visibility != VISIBLE_HIDDEN && visibility != VISIBLE_INTERNAL) ||
           (link->request.entry && strcmp(binding->name, link->request.entry) == 0);
}

/* The symbols that are not public serve backtraces and REPs. */
static enum status list_symbols(const struct link *link, const struct module *module,
                                uint64_t address, struct symbols *symbols)
{
    for (size_t i = 0; i < module->binding_count; i++) {
        const struct binding *binding = &module->bindings[i];
        struct symbol symbol = {
            .name = binding->name,
            .address = address_of(binding, address),
            .size = binding->symbol.size,
            .is_public = is_public(link, binding),
            .is_function = SYMBOL_TYPE(&binding->symbol) == SYMBOL_FUNCTION,
        };

        if (binding->origin != FROM_NOWHERE && (symbol.is_public || symbol.size > 0) &&
            prevails(link, binding))
            TRY(symbols_add(symbols, symbol));
    }
    return OK;
}

static enum status write_image(struct link *link, uint8_t *memory, uint64_t address,
                               struct symbols *symbols)
{
    memset(memory, 0, link->layout.size);
    for (const struct module *module = link->modules; module; module = module->next) {
        copy_sections(module, memory);
        TRY(list_symbols(link, module, address, symbols));
    }
    TRY(relocate(link, memory, address));
    if (link->request.rep)
        TRY(apply_rep(link, symbols, memory, address));
    return symbols_keep_names(symbols);
}

enum status link_write(struct link *link, void *memory, uint64_t address, struct symbols *symbols)
{
    struct symbols made = {0};

    ASSERT(address % ELF_PAGE == 0);

    enum status status = write_image(link, memory, address, &made);

    if (status == OK)
        *symbols = made;
    else
        symbols_free(&made);
    return explained(status, link->reason);
}

void link_close(struct link *link)
{
    for (struct module *module = link->modules, *next; module; module = next) {
        next = module->next;
        free(module->sections);
        free(module->bindings);
        free(module);
    }
    symbols_free(&link->globals);
    library_close(&link->library);
    free(link->is_taken);
    free(link);
}
