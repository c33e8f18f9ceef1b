/* Loading, as far as it is the same for every kind of subsystem: the files, the scopes, the REP,
 * and the checks of what has been loaded. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "lib/text.h"

#define REP_MOST (1 * MIB)

TABLE(loaders, struct loader);

const struct symbol *subsystem_symbol(const struct dssm_subsystem *s, const char *name)
{
    const struct symbol *found = symbols_find(s->symbols, name);

    if (found)
        return found;
    for (size_t i = 0; i < s->symbols->count; i++) {
        const struct symbol *symbol = &s->symbols->entries[i];

        if (!symbol->is_public || !text_equal_blind(symbol->name, name))
            continue;
        if (found)
            return NULL;
        found = symbol;
    }
    return found;
}

static enum status explain(struct dssm_subsystem *s, enum status status, const char *what,
                           const char *why)
{
    snprintf(s->call.reason, DSSM_REASON_SIZE, "%s: %s", what, why);
    return status;
}

/* Linking --------------------------------------------------------------------------------------*/

static enum status read_component(struct dssm_subsystem *s, enum component component, size_t most,
                                  void **data, size_t *size)
{
    const char *name = s->files[component];

    if (!name[0])
        return OK;

    enum status status = s->local_port ? local_file_load(s->local_port, name, most, data, size)
                                       : system_file_load(name, most, data, size);

    return status == OK ? OK : explain(s, status, name, status_text(status));
}

static enum status do_without_rep(struct dssm_subsystem *s, enum status status)
{
    if (s->definition->rep_file_mandatory)
        return status;
    tell_requester(s, "ESM9030 SUBSYSTEM '%s' IS LOADED WITHOUT ITS REP FILE: %s", s->title,
                   s->call.reason);
    return OK;
}

static enum status link_with_rep(struct dssm_subsystem *s, const struct loader *loader,
                                 struct link_request *request)
{
    void *rep = NULL;
    enum status status = read_component(s, FILE_REP, REP_MOST, &rep, &request->rep_length);

    if (status != OK)
        TRY(do_without_rep(s, status));
    request->rep = rep;
    status = loader->load(s, request, s->call.reason);
    free(rep);
    if (status != ERR_BAD_REP)
        return status;
    TRY(do_without_rep(s, status));
    request->rep = NULL;
    request->rep_length = 0;
    return loader->load(s, request, s->call.reason);
}

static enum status link_library(struct dssm_subsystem *s, const struct loader *loader)
{
    const struct symbols *scopes[REFERENCES_MOST];
    char entry[CATALOG_SYMBOL_SIZE];
    void *library = NULL;
    struct link_request request = {
        .entry = entry,
        .autolink = s->definition->autolink,
        .allow_unresolved = s->definition->unresolved_externals,
        .scopes = scopes,
    };

    text_copy(entry, sizeof entry, s->definition->link_entry);
    TRY(targets_bind(s, s->call.reason));
    for (; request.scope_count < s->target_count; request.scope_count++)
        scopes[request.scope_count] = s->targets[request.scope_count]->symbols;
    TRY(read_component(s, FILE_LIBRARY, IMAGE_MAX, &library, &request.length));
    request.file = library;

    enum status status = link_with_rep(s, loader, &request);

    free(library);
    return status;
}

/* Checks ---------------------------------------------------------------------------------------*/

static enum status view_symbol(struct dssm_subsystem *s, const char *name, size_t size, void *copy)
{
    const struct symbol *symbol = subsystem_symbol(s, name);
    const void *data = symbol ? s->loader->view(s, symbol->address, size) : NULL;

    if (!data)
        return explain(s, ERR_BAD_MODULE, name, "the library has no such data");
    memcpy(copy, data, size);
    return OK;
}

static bool field_holds(const char *field, size_t size, const char *text)
{
    while (size > 0 && (field[size - 1] == ' ' || field[size - 1] == '\0'))
        size--;
    return size == strlen(text) && memcmp(field, text, size) == 0;
}

static enum status check_identity(struct dssm_subsystem *s)
{
    const char *symbol = definition_check_entry(s->definition);
    struct dssm_identity found = {0};
    char text[DSSM_REASON_SIZE / 2];

    if (!symbol[0])
        return OK;
    TRY(view_symbol(s, symbol, sizeof found.name + strlen(s->version), &found));
    if (field_holds(found.name, sizeof found.name, s->definition->name) &&
        field_holds(found.version, sizeof found.version, s->version))
        return OK;
    snprintf(text, sizeof text, "the library says it is '%.8s/V%.7s'", found.name, found.version);
    return explain(s, ERR_BAD_MODULE, symbol, text);
}

static enum status check_interface(struct dssm_subsystem *s)
{
    const char *symbol = s->definition->interface_version;
    uint32_t interface;

    if (!symbol[0])
        return OK;
    TRY(view_symbol(s, symbol, sizeof interface, &interface));
    if (interface == 0 || interface > DSSM_INTERFACE)
        return explain(s, ERR_VERSION, symbol, "an interface version that this DSSM lacks");
    return OK;
}

static enum status check_symbol(struct dssm_subsystem *s, const char *name, bool must_be_function)
{
    const struct symbol *symbol = subsystem_symbol(s, name);

    if (!symbol)
        return explain(s, ERR_BAD_MODULE, name, "the library has no such symbol");
    if (must_be_function && !symbol->is_function)
        return explain(s, ERR_BAD_MODULE, name, "not a function");
    return OK;
}

static enum status check_symbols(struct dssm_subsystem *s)
{
    const struct definition *definition = s->definition;

    for (enum dssm_routine routine = DSSM_INIT; routine <= DSSM_DEINIT; routine++) {
        const char *name = routine_symbol(definition, routine);

        if (name[0] && !routine_is_dynamic(name))
            TRY(check_symbol(s, name, true));
    }
    for (size_t i = 0; i < definition->entry_count; i++) {
        const struct subsystem_entry *entry = &definition->entries[i];

        TRY(check_symbol(s, entry->name, entry->mode != MODE_LINK));
    }
    return OK;
}

/* The whole ------------------------------------------------------------------------------------*/

static void show_copyright(struct dssm_subsystem *s)
{
    const struct definition *definition = s->definition;

    if (definition->copyright[0] && s->cause != DSSM_RESTART) {
        tell_requester(s, "ESM9031 '%s' COPYRIGHT (C) %s %s", s->title, definition->copyright,
                       definition->year[0] ? definition->year : "1990");
    }
}

enum status subsystem_load(struct dssm_subsystem *s)
{
    const struct loader *loader = TABLE_FIRST(loaders);

    while (loader < TABLE_END(loaders) && !loader->suits(s->definition))
        loader++;
    if (loader == TABLE_END(loaders))
        return explain(s, ERR_UNSUPPORTED, "MEMORY-CLASS", status_text(ERR_UNSUPPORTED));
    TRY(link_library(s, loader));
    s->loader = loader;
    TRY(check_identity(s));
    TRY(check_interface(s));
    TRY(check_symbols(s));
    TRY(texts_load(s, s->call.reason));
    show_copyright(s);
    s->call.reason[0] = '\0';
    return OK;
}

void subsystem_unload(struct dssm_subsystem *s)
{
    texts_free(s);
    if (s->loader)
        s->loader->unload(s);
    targets_release(s);
    s->loader = NULL;
    s->loaded = NULL;
    s->symbols = NULL;
    s->address = 0;
    s->size = 0;
    s->code = 0;
    s->code_size = 0;
}
