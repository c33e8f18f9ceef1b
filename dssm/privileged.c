/* The loaders of privileged subsystems: from a library into the kernel's image space, and for
 * LIBRARY=*CPLINK, whose code is part of the kernel already. */
#include <string.h>

#include "dssm/manager.h"
#include "lib/text.h"
#include "linker/image.h"

_Static_assert(LINK_REASON_SIZE <= DSSM_REASON_SIZE, "the linker's reason is passed on");

static bool is_cplink(const struct definition *definition)
{
    return strcmp(definition->files[FILE_LIBRARY].name, "*CPLINK") == 0;
}

/* From a library -------------------------------------------------------------------------------*/

// clang-format off
#define DSSM_EXPORTS(X) \
    X(dssm_connect) X(dssm_disconnect) X(dssm_exit) X(dssm_isl) X(dssm_message_text) \
    X(dssm_notify) X(dssm_receive) X(dssm_set_readiness)
// clang-format on

/* The functions of subsystem.h. NULL if memory is short. */
static const struct symbols *dssm_exports(void)
{
    static const struct cp_symbol list[] = {
#define X(name) {#name, name},
        DSSM_EXPORTS(X)
#undef X
    };
    static struct symbols exports;

    for (size_t i = exports.count; i < COUNT_OF(list); i++) {
        struct symbol symbol = {list[i].name, (uint64_t)list[i].address, .is_public = true};

        if (symbols_add(&exports, symbol) != OK)
            return NULL;
    }
    return &exports;
}

static bool library_suits(const struct definition *definition)
{
    return definition_is_privileged(definition) && !is_cplink(definition);
}

static enum status library_load(struct dssm_subsystem *s, const struct link_request *request,
                                char reason[DSSM_REASON_SIZE])
{
    const struct symbols *scopes[REFERENCES_MOST + 1];
    struct link_request widened = *request;
    struct image *image;

    for (size_t i = 0; i < request->scope_count; i++)
        scopes[i] = request->scopes[i];
    scopes[widened.scope_count++] = dssm_exports();
    widened.scopes = scopes;
    if (!dssm_exports())
        return ERR_NO_MEMORY;
    TRY(image_load(&widened, &image, reason));
    s->loaded = image;
    s->symbols = &image->symbols;
    s->address = image->address;
    s->size = image->layout.size;
    s->code = image->address + image->layout.start[PART_CODE];
    s->code_size = image->layout.end[PART_CODE] - image->layout.start[PART_CODE];
    return OK;
}

static void library_unload(struct dssm_subsystem *s)
{
    image_unload(s->loaded);
}

static const void *library_view(const struct dssm_subsystem *s, uint64_t address, size_t size)
{
    for (enum part part = 0; part < PARTS; part++) {
        if (image_holds(s->loaded, part, address, size))
            return (const void *)address;
    }
    return NULL;
}

LOADER(library) = {
    .suits = library_suits,
    .load = library_load,
    .unload = library_unload,
    .view = library_view,
};

/* From the kernel ------------------------------------------------------------------------------*/

TABLE(cp_symbols, struct cp_symbol);

static bool cplink_suits(const struct definition *definition)
{
    return definition_is_privileged(definition) && is_cplink(definition);
}

static enum status cplink_load(struct dssm_subsystem *s, const struct link_request *request,
                               char reason[DSSM_REASON_SIZE])
{
    static struct symbols symbols;
    const struct cp_symbol *next = TABLE_FIRST(cp_symbols) + symbols.count;

    for (; next < TABLE_END(cp_symbols); next++) {
        struct symbol symbol = {next->name, (uint64_t)next->address, .is_public = true,
                                .is_function = true};

        TRY(symbols_add(&symbols, symbol));
    }
    if (!symbols_find(&symbols, request->entry)) {
        text_copy(reason, DSSM_REASON_SIZE, "the kernel lacks its LINK-ENTRY");
        return ERR_BAD_MODULE;
    }
    s->symbols = &symbols;
    return OK;
}

static void cplink_unload(struct dssm_subsystem *s)
{
    (void)s;
}

static const void *cplink_view(const struct dssm_subsystem *s, uint64_t address, size_t size)
{
    (void)s;
    (void)size;
    return (const void *)address;
}

LOADER(cplink) = {
    .suits = cplink_suits,
    .load = cplink_load,
    .unload = cplink_unload,
    .view = cplink_view,
};
