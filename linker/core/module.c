/* Checks one ELF object and reads its tables. Structures are copied out, since an archive does not
 * align its members. */
#include <stdlib.h>
#include <string.h>

#include "linker/core/private.h"

static enum status check_header(struct link *link, const struct module *module,
                                struct elf_file_header *header)
{
    size_t identity = MIN(module->length, strlen(ELF_IDENTITY));

    if (memcmp(module->file, ELF_IDENTITY, identity) != 0)
        return refuse(link, module, "neither an archive nor a 64-bit ELF object");
    if (module->length < sizeof *header)
        return refuse(link, module, "the object is cut short");
    memcpy(header, module->file, sizeof *header);
    if (header->type != ELF_OBJECT)
        return refuse(link, module, "not a relocatable object");
    if (header->machine != link->machine)
        return refuse(link, module, "built for another CPU");
    if (header->section_size != sizeof(struct elf_section_header) ||
        header->sections >= IN_SPECIAL || header->names_section >= header->sections)
        return refuse(link, module, "the object's header is damaged");
    if (!range_fits(header->sections_at, (size_t)header->sections * header->section_size,
                    module->length))
        return refuse(link, module, "the object is cut short");
    return OK;
}

/* The string at an offset in a section of strings, or NULL. */
static const char *string_at(const struct module *module, size_t section, uint64_t offset)
{
    if (section >= module->section_count)
        return NULL;

    const struct elf_section_header *strings = &module->sections[section].header;

    if (strings->type != SECTION_STRINGS || offset >= strings->size)
        return NULL;

    const char *text = (const char *)module->file + strings->offset + offset;

    return memchr(text, 0, MIN(strings->size - offset, SYMBOL_NAME_MAX + 1)) ? text : NULL;
}

/* The sum of the sizes bounds the work that overlapping sections could otherwise multiply. */
static enum status read_sections(struct link *link, struct module *module, const uint8_t *headers)
{
    uint64_t total = 0;

    for (size_t i = 0; i < module->section_count; i++) {
        struct elf_section_header *header = &module->sections[i].header;

        memcpy(header, headers + i * sizeof *header, sizeof *header);
        if (header->type == SECTION_ZEROS)
            continue;
        total += header->size;
        if (!range_fits(header->offset, header->size, module->length) || total > module->length)
            return refuse(link, module, "section %zu lies outside the object", i);
    }
    return OK;
}

static bool is_alignment(uint64_t alignment)
{
    return alignment <= ELF_PAGE && (alignment & (alignment - 1)) == 0;
}

static const char *classify(struct section *section)
{
    const struct elf_section_header *header = &section->header;

    if (header->type == SECTION_SHORT_RELOCATIONS)
        return "has relocations without addends";
    if (!(header->flags & SECTION_LOADED) || header->type == SECTION_NOTE ||
        strcmp(section->name, ".eh_frame") == 0)
        return NULL;
    if (header->flags & SECTION_THREAD)
        return "holds thread-local data, which is not supported";
    if (header->type != SECTION_BYTES && header->type != SECTION_ZEROS)
        return "holds constructors or other things that are not supported";
    if (header->flags & SECTION_WRITE && header->flags & SECTION_EXECUTE)
        return "is both writable and executable";
    if (!is_alignment(header->alignment))
        return "has an impossible alignment";
    section->is_loaded = true;
    return header->size > IMAGE_MAX ? "is too large" : NULL;
}

/* A symbol may reach beyond its section, as some of newlib's do. Who goes by a size checks it. */
static bool is_sound(const struct module *module, const struct elf_symbol *symbol)
{
    if (SYMBOL_BINDING(symbol) > BIND_WEAK || SYMBOL_TYPE(symbol) > SYMBOL_COMMON)
        return false;
    if (symbol->section == IN_NO_SECTION || symbol->section == IN_ABSOLUTE)
        return true;
    if (symbol->section == IN_COMMON)
        return is_alignment(symbol->address) && symbol->size <= IMAGE_MAX;
    return symbol->section < module->section_count;
}

static enum status read_symbols(struct link *link, struct module *module,
                                const struct elf_section_header *table)
{
    size_t count = table->size / sizeof(struct elf_symbol);

    if (module->bindings || count == 0 || table->size % sizeof(struct elf_symbol))
        return refuse(link, module, "the symbol table is damaged");
    module->bindings = calloc(count, sizeof *module->bindings);
    if (!module->bindings)
        return ERR_NO_MEMORY;
    module->binding_count = count;
    for (size_t i = 0; i < count; i++) {
        struct binding *binding = &module->bindings[i];
        struct elf_symbol *symbol = &binding->symbol;

        memcpy(symbol, module->file + table->offset + i * sizeof *symbol, sizeof *symbol);
        binding->name = string_at(module, table->link, symbol->name);
        if (!binding->name)
            return refuse(link, module, "the name of symbol %zu is damaged or too long", i);
        if (!is_sound(module, symbol))
            return refuse(link, module, "symbol %s is damaged or not supported", binding->name);
        if (SYMBOL_TYPE(symbol) == SYMBOL_SECTION && symbol->section < module->section_count)
            binding->name = module->sections[symbol->section].name;
    }
    return OK;
}

enum status module_read(struct link *link, struct module *module)
{
    struct elf_file_header header = {0};

    TRY(check_header(link, module, &header));
    module->sections = calloc(header.sections + 1, sizeof *module->sections);
    if (!module->sections)
        return ERR_NO_MEMORY;
    module->section_count = header.sections;
    TRY(read_sections(link, module, module->file + header.sections_at));
    for (size_t i = 0; i < module->section_count; i++) {
        struct section *section = &module->sections[i];

        section->name = string_at(module, header.names_section, section->header.name);
        if (!section->name)
            return refuse(link, module, "the name of section %zu is damaged or too long", i);

        const char *fault = classify(section);

        if (fault)
            return refuse(link, module, "section %s %s", section->name, fault);
    }
    for (size_t i = 0; i < module->section_count; i++) {
        if (module->sections[i].header.type == SECTION_SYMBOLS)
            TRY(read_symbols(link, module, &module->sections[i].header));
    }
    return OK;
}
