/* Programs that are linked when they are started: see kernel/rex/linking.h. */
#include <stdlib.h>

#include "kernel/arch/arch.h"
#include "kernel/rex/linking.h"
#include "linker/core/link.h"

#define ENTRY "_start"

_Static_assert(PROGRAM_SEGMENTS == PARTS, "a segment for each part");

static enum status write_program(struct link *link, uint64_t address, uint64_t most,
                                 struct linked_program *program)
{
    static const unsigned flags[PARTS] = {[PART_CODE] = ELF_EXECUTE, [PART_DATA] = ELF_WRITE};
    const struct layout *layout = link_layout(link);
    struct symbols symbols;

    if (layout->size > most)
        return ERR_BAD_PROGRAM;
    program->memory = malloc(layout->size);
    if (!program->memory)
        return ERR_NO_MEMORY;
    TRY(link_write(link, program->memory, address, &symbols));
    program->entry = symbols_find(&symbols, ENTRY)->address;
    symbols_free(&symbols);
    for (enum part part = 0; part < PARTS; part++) {
        uint64_t size = layout->end[part] - layout->start[part];

        program->segments[part] = (struct elf_segment){
            .address = address + layout->start[part],
            .size = size,
            .data = (uint8_t *)program->memory + layout->start[part],
            .data_size = size,
            .flags = flags[part],
        };
    }
    return program->entry - address < layout->end[PART_CODE] ? OK : ERR_BAD_PROGRAM;
}

enum status program_link(const void *file, size_t length, uint64_t address, uint64_t most,
                         struct linked_program *program)
{
    struct link_request request = {
        .file = file, .length = length, .entry = ENTRY, .autolink = true};
    char reason[LINK_REASON_SIZE];
    struct link *link;
    enum status status = link_open(&request, ARCH_ELF_MACHINE, &link, reason);

    *program = (struct linked_program){0};
    if (status == OK) {
        status = write_program(link, address, most, program);
        link_close(link);
    }
    if (status == OK)
        return OK;
    free(program->memory);
    program->memory = NULL;
    return status == ERR_NO_MEMORY ? status : ERR_BAD_PROGRAM;
}
