/* Relocation, in two passes over the same entries: one before the layout, which checks them and
 * counts what they need, and one that changes the image. */
#include <string.h>

#include "linker/core/private.h"
#include "linker/core/rules.h"

/* One relocation, checked: its field lies within its section. */
struct site {
    const struct module *module;
    const struct section *section;
    const struct rule *rule;
    struct binding *binding;
    uint64_t offset;
    uint64_t addend;
};

struct pass {
    struct link *link;
    const struct machine *machine;
    enum status (*visit)(const struct pass *pass, const struct site *site);
    uint8_t *memory;
    uint64_t address;
};

static enum status visit_table(const struct pass *pass, const struct module *module,
                               const struct section *table)
{
    struct elf_relocation entry;

    if (table->header.info >= module->section_count || table->header.size % sizeof entry)
        return refuse(pass->link, module, "section %s is damaged", table->name);

    struct site site = {.module = module, .section = &module->sections[table->header.info]};

    for (size_t at = 0; site.section->is_loaded && at < table->header.size; at += sizeof entry) {
        memcpy(&entry, module->file + table->header.offset + at, sizeof entry);
        if (entry.type == 0)
            continue;
        site.rule = rule_for(pass->machine, entry.type);
        if (!site.rule)
            return refuse(pass->link, module, "relocation type %u is not supported", entry.type);
        if (entry.symbol >= module->binding_count ||
            !range_fits(entry.offset, site.rule->size, site.section->header.size))
            return refuse(pass->link, module, "section %s is damaged", table->name);
        site.binding = &module->bindings[entry.symbol];
        site.offset = entry.offset;
        site.addend = entry.addend;
        TRY(pass->visit(pass, &site));
    }
    return OK;
}

static enum status visit_all(struct pass pass)
{
    pass.machine = machine_numbered(pass.link->machine);
    if (!pass.machine)
        return refuse(pass.link, NULL, "the linker does not know this CPU");
    for (const struct module *module = pass.link->modules; module; module = module->next) {
        for (size_t i = 0; i < module->section_count; i++) {
            if (module->sections[i].header.type == SECTION_RELOCATIONS)
                TRY(visit_table(&pass, module, &module->sections[i]));
        }
    }
    return OK;
}

/* At this point only what lies outside the image has an origin. */
static enum status plan(const struct pass *pass, const struct site *site)
{
    struct binding *binding = site->binding;

    if (site->rule->target == TO_SLOT && !binding->slot)
        binding->slot = ++pass->link->slots;
    if (site->rule->target == TO_ROUTINE && binding->origin != FROM_NOWHERE && !binding->veneer)
        binding->veneer = ++pass->link->veneers;
    return OK;
}

enum status plan_relocations(struct link *link)
{
    return visit_all((struct pass){.link = link, .visit = plan});
}

static uint64_t write_slot(const struct pass *pass, const struct binding *binding, uint64_t target)
{
    uint64_t place = pass->link->slots_place + (binding->slot - 1) * sizeof target;

    memcpy(pass->memory + place, &target, sizeof target);
    return pass->address + place;
}

static uint64_t write_veneer(const struct pass *pass, const struct binding *binding,
                             uint64_t target)
{
    uint64_t place = pass->link->veneers_place + (uint64_t)(binding->veneer - 1) * VENEER_SIZE;

    memcpy(pass->memory + place, pass->machine->veneer, sizeof pass->machine->veneer);
    memcpy(pass->memory + place + sizeof pass->machine->veneer, &target, sizeof target);
    return pass->address + place;
}

static uint64_t value_for(const struct pass *pass, const struct site *site, uint64_t target)
{
    uint64_t here = pass->address + site->section->place + site->offset;

    target += site->addend;
    if (site->rule->base == PAGE_RELATIVE)
        return round_down(target, ELF_PAGE) - round_down(here, ELF_PAGE);
    return site->rule->base == RELATIVE ? target - here : target;
}

static enum status apply(const struct pass *pass, const struct site *site)
{
    const struct binding *binding = site->binding;
    const struct rule *rule = site->rule;
    uint64_t target = address_of(binding, pass->address);

    if (binding->origin == FROM_NOWHERE)
        return refuse(pass->link, site->module,
                      is_external(binding) ? "unresolved external %s" : "%s is not in the image",
                      binding->name);
    if (rule->target == TO_SLOT)
        target = write_slot(pass, binding, target);

    uint64_t value = value_for(pass, site, target);

    if (!rule_fits(rule, value) && rule->target == TO_ROUTINE && binding->veneer &&
        site->addend == pass->machine->call_addend)
        value = value_for(pass, site, write_veneer(pass, binding, target));

    /* All ones, cut to any width or alignment, is still an address that faults. */
    bool may_be_cut = binding->origin == FROM_UNRESOLVED && rule->base == ABSOLUTE;

    if (!rule_fits(rule, value) && !may_be_cut)
        return refuse(pass->link, site->module, "%s is out of reach or misaligned for %s+0x%lx",
                      binding->name, site->section->name, site->offset);
    rule_store(rule, value, pass->memory + site->section->place + site->offset);
    return OK;
}

enum status relocate(struct link *link, uint8_t *memory, uint64_t address)
{
    return visit_all(
        (struct pass){.link = link, .visit = apply, .memory = memory, .address = address});
}
