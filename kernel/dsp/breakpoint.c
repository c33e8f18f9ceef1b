/* DSP's breakpoints, and their SSRs: see breakpoint.h. */
#include "kernel/dsp/breakpoint.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/run.h"
#include "kernel/rex/space.h"
#include "kernel/ssr/ssr.h"
#include "lib/ssr/dsp.h"
#include "lib/text.h"

#define REGISTERS_A_LINE 2

struct debugging {
    struct run *dsp;
    char program[LU_NAME_SIZE]; /* these two count while FLAG_BREAKPOINT is set */
    uint64_t address;
    uint64_t watched; /* 0 for the top of the stack */
    bool has_snapshot;
    struct dsp_snapshot snapshot; /* DSPS */
};

static const __typeof__(ARCH_BREAKPOINT) instruction = ARCH_BREAKPOINT;

static bool has_breakpoint(const struct run *run)
{
    return run->port->flags & FLAG_BREAKPOINT && run != run->port->debugging->dsp &&
           strcmp(run->name, run->port->debugging->program) == 0;
}

void breakpoint_plant(struct run *run)
{
    uint64_t physical;
    unsigned access;

    /* The file may have been replaced since the address was checked. */
    if (has_breakpoint(run) &&
        paging_find(run->space, run->port->debugging->address, &physical, &access) &&
        access & PAGE_EXECUTE) {
        memcpy(direct_map(physical), &instruction, sizeof instruction);
        arch_code_written(direct_map(round_down(physical, PAGE_SIZE)), PAGE_SIZE);
    }
}

static void show_registers(const struct run *run)
{
    const uint64_t *registers = (const uint64_t *)&run->frame;

    port_print(run->port, "BREAKPOINT IN %s AT %lo\n", run->name, run->frame.pc);
    for (size_t i = 0; arch_register_names[i]; i++) {
        bool ends_line = (i + 1) % REGISTERS_A_LINE == 0 || !arch_register_names[i + 1];

        port_print(run->port, "%8s %022lo%s", arch_register_names[i], registers[i],
                   ends_line ? "\n" : "");
    }
}

static void save_snapshot(const struct run *run, struct debugging *debugging)
{
    struct dsp_snapshot *snapshot = &debugging->snapshot;

    *snapshot = (struct dsp_snapshot){.address = debugging->watched ?: run->frame.sp};
    while (snapshot->count < DSP_SNAPSHOT_WORDS &&
           space_allows(run->space, snapshot->address, (snapshot->count + 1) * DSP_WORD, 0))
        snapshot->count++;
    if (snapshot->count > 0)
        memcpy(snapshot->words, (const void *)snapshot->address, snapshot->count * DSP_WORD);
    debugging->has_snapshot = true;
}

bool breakpoint_stop(struct run *run)
{
    if (!has_breakpoint(run) || run->frame.pc != run->port->debugging->address)
        return false;
    show_registers(run);
    save_snapshot(run, run->port->debugging);
    run_end(run, ERR_CHILD_KILLED, 0);
    return true;
}

void debugging_end(struct run *run)
{
    struct pcb *port = run->port;

    if (port->debugging && port->debugging->dsp == run) {
        port_set_flag(port, FLAG_DSP | FLAG_BREAKPOINT, false);
        free(port->debugging);
        port->debugging = NULL;
    }
}

static enum status ssr_dsp_attach(struct call *call)
{
    struct pcb *port = call->run->port;

    if (port->debugging)
        return ERR_BUSY;
    port->debugging = calloc(1, sizeof *port->debugging);
    if (!port->debugging)
        return ERR_NO_MEMORY;
    port->debugging->dsp = call->run;
    port_set_flag(port, FLAG_DSP, true);
    return OK;
}

static enum status debugging_of(const struct call *call, struct debugging **debugging)
{
    *debugging = call->run->port->debugging;
    return *debugging && (*debugging)->dsp == call->run ? OK : ERR_NOT_OPEN;
}

static enum status check_code(const void *file, size_t length, uint64_t address)
{
    struct elf_segment segment;
    struct elf elf;

    if (elf_open(&elf, file, length, ARCH_ELF_MACHINE, 0, USER_END))
        return ERR_BAD_PROGRAM;
    for (size_t cursor = 0; elf_next_segment(&elf, &cursor, &segment);) {
        if (segment.flags & ELF_EXECUTE && address - segment.address < segment.data_size)
            return address % sizeof instruction ? ERR_ADDRESS : OK;
    }
    return ERR_ADDRESS;
}

static enum status check_place(const char *name, uint64_t address)
{
    struct file_info info;
    void *file;
    size_t length;

    TRY(lu_query(system_unit(), name, &info));
    if (!(info.type & TYPE_PROCESSOR))
        return ERR_NO_PROGRAM;
    TRY(lu_load(system_unit(), name, PROGRAM_MAX, &file, &length));

    enum status status = check_code(file, length, address);

    free(file);
    return status;
}

static enum status ssr_dsp_breakpoint(struct call *call)
{
    const struct ssr_dsp_breakpoint *block = &call->block.dsp_breakpoint;
    struct debugging *debugging;
    char name[LU_NAME_SIZE] = "";

    TRY(debugging_of(call, &debugging));
    if (block->name) {
        TRY(user_text(call, block->name, name, sizeof name));
        TRY(check_place(name, block->address));
    }
    text_to_upper(name);
    text_copy(debugging->program, sizeof debugging->program, name);
    debugging->address = block->address;
    port_set_flag(call->run->port, FLAG_BREAKPOINT, block->name != 0);
    return OK;
}

static enum status ssr_dsp_watch(struct call *call)
{
    struct debugging *debugging;

    TRY(debugging_of(call, &debugging));
    if (call->block.dsp_watch.address >= USER_END)
        return ERR_ADDRESS;
    debugging->watched = call->block.dsp_watch.address;
    return OK;
}

static enum status ssr_dsp_snapshot(struct call *call)
{
    const struct ssr_dsp_snapshot *block = &call->block.dsp_snapshot;
    struct debugging *debugging;

    TRY(debugging_of(call, &debugging));
    if (!debugging->has_snapshot)
        return ERR_NO_SNAPSHOT;
    return user_result(call, block->area, block->length, &debugging->snapshot,
                       sizeof debugging->snapshot);
}

SSR_HANDLER(dsp_attach);
SSR_HANDLER(dsp_breakpoint);
SSR_HANDLER(dsp_watch);
SSR_HANDLER(dsp_snapshot);
