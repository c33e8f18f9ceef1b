/* Gives sections and symbols their places. Within a part, sections keep the order of their modules:
 *
 *     code       executable sections, veneers
 *     constants  read-only sections, .table.* sections sorted by name, the table of addresses
 *     data       writable sections, those of zeros, common symbols */
#include <stdlib.h>
#include <string.h>

#include "linker/core/private.h"

#define TABLE_PREFIX       ".table."
#define TABLE_SECTIONS_MAX 1024

enum group {
    CODE,
    CONSTANTS,
    TABLES,
    DATA,
    ZEROS,
    NOT_LOADED
};

static enum group group_of(const struct section *section)
{
    if (!section->is_loaded)
        return NOT_LOADED;
    if (section->header.flags & SECTION_EXECUTE)
        return CODE;
    if (section->header.flags & SECTION_WRITE)
        return section->header.type == SECTION_ZEROS ? ZEROS : DATA;
    return strncmp(section->name, TABLE_PREFIX, strlen(TABLE_PREFIX)) == 0 ? TABLES : CONSTANTS;
}

/* No size exceeds IMAGE_MAX, so the sum cannot overflow before it is checked. */
static uint64_t allot(struct layout *layout, uint64_t size, uint64_t alignment)
{
    uint64_t place = round_up(layout->size, MAX(alignment, 1));

    layout->size = place + size;
    return place;
}

static void place_section(struct link *link, struct section *section)
{
    section->place = allot(&link->layout, section->header.size, section->header.alignment);
}

static void place_group(struct link *link, enum group group)
{
    for (struct module *module = link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->section_count; i++) {
            if (group_of(&module->sections[i]) == group)
                place_section(link, &module->sections[i]);
        }
    }
}

struct tables {
    size_t count;
    struct section *sorted[TABLE_SECTIONS_MAX];
};

static enum status sort_tables(struct link *link, struct tables *tables)
{
    for (struct module *module = link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->section_count; i++) {
            struct section *section = &module->sections[i];

            if (group_of(section) != TABLES)
                continue;
            if (tables->count == TABLE_SECTIONS_MAX)
                return refuse(link, module, "too many table entries");

            size_t at = tables->count++;

            for (; at > 0 && strcmp(tables->sorted[at - 1]->name, section->name) > 0; at--)
                tables->sorted[at] = tables->sorted[at - 1];
            tables->sorted[at] = section;
        }
    }
    return OK;
}

static enum status place_tables(struct link *link)
{
    struct tables *tables = calloc(1, sizeof *tables);

    if (!tables)
        return ERR_NO_MEMORY;

    enum status status = sort_tables(link, tables);

    for (size_t i = 0; i < tables->count; i++)
        place_section(link, tables->sorted[i]);
    free(tables);
    return status;
}

static void place_symbol(struct link *link, const struct module *module, struct binding *binding)
{
    const struct elf_symbol *symbol = &binding->symbol;

    if (symbol->section == IN_ABSOLUTE) {
        binding->origin = FROM_OUTSIDE;
        binding->value = symbol->address;
    } else if (symbol->section == IN_COMMON) {
        binding->origin = FROM_IMAGE;
        binding->value = allot(&link->layout, symbol->size, symbol->address);
    } else if (symbol->section != IN_NO_SECTION && module->sections[symbol->section].is_loaded) {
        binding->origin = FROM_IMAGE;
        binding->value = module->sections[symbol->section].place + symbol->address;
    }
}

static void place_symbols(struct link *link)
{
    for (struct module *module = link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->binding_count; i++) {
            if (prevails(link, &module->bindings[i]))
                place_symbol(link, module, &module->bindings[i]);
        }
    }
    for (struct module *module = link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->binding_count; i++) {
            struct binding *binding = &module->bindings[i];
            const struct binding *defined =
                is_local(binding) ? NULL : definition_of(link, binding->name);

            if (defined) {
                binding->origin = defined->origin;
                binding->value = defined->value;
            }
        }
    }
}

static void end_part(struct layout *layout, enum part part)
{
    layout->start[part] = part == PART_CODE ? 0 : layout->end[part - 1];
    layout->end[part] = allot(layout, 0, ELF_PAGE);
}

enum status lay_out(struct link *link)
{
    struct layout *layout = &link->layout;

    place_group(link, CODE);
    link->veneers_place = allot(layout, (uint64_t)link->veneers * VENEER_SIZE, VENEER_SIZE);
    end_part(layout, PART_CODE);

    place_group(link, CONSTANTS);
    TRY(place_tables(link));
    link->slots_place = allot(layout, link->slots * sizeof(uint64_t), sizeof(uint64_t));
    end_part(layout, PART_CONSTANTS);

    place_group(link, DATA);
    place_group(link, ZEROS);
    place_symbols(link);
    end_part(layout, PART_DATA);
    return layout->size <= IMAGE_MAX ? OK : refuse(link, NULL, "the image is too large");
}
