/* Active files: where a port's programs wait while another port has the partition.
 *
 * A file holds nothing but pages. Which page belongs where stays in memory, with a checksum of
 * each, so whatever else the file may come to hold is never run. Nothing in it outlasts a start,
 * and so it is never flushed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/rex/info.h"
#include "kernel/rex/memory.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "kernel/rex/shared.h"
#include "kernel/rex/space.h"
#include "lib/checksum.h"

#define BATCH_PAGES 32

struct saved_page {
    struct run *run;
    uint64_t address;
    uint64_t checksum;
    unsigned access;
};

struct active_file {
    char name[16];
    struct disc *area;        /* NULL if it could not be made */
    struct saved_page *pages; /* NULL if they could not be saved */
    size_t count;
};

static uint8_t *batch; /* swaps take turns, so one serves all */

static uint64_t usual_blocks(void)
{
    return divide_up(rex_info.active_file_size * KIB, BLOCK_SIZE);
}

static enum status make_room(struct active_file *file, uint64_t blocks)
{
    struct disc *area = file->area;

    if (!area)
        TRY(lu_area_open(system_unit(), file->name, &area));
    file->area = area;
    if (area->blocks >= blocks)
        return OK;
    return disc_grow(area, blocks - area->blocks, blocks - area->blocks);
}

void active_file_reset(struct pcb *port)
{
    struct active_file *file = port->active;

    if (!file)
        return;
    if (file->area && file->area->blocks > usual_blocks()) {
        lu_area_close(file->area);
        file->area = NULL;
        lu_delete(system_unit(), file->name);
    }

    enum status status = make_room(file, usual_blocks());

    if (status != OK)
        report("PORT %u HAS NO ACTIVE FILE: %s", port->number, status_text(status));
}

static void create_for(struct pcb *port)
{
    port->active = calloc(1, sizeof *port->active);
    if (!port->active)
        return;
    snprintf(port->active->name, sizeof port->active->name, "ACTIVE.%u", port->number);
    make_room(port->active, 0);
    active_file_reset(port);
    if (port->active->area && lu_area_extents(port->active->area) > 1)
        report("NOTE: PORT %u's ACTIVE FILE IS NOT OPTIMIZED", port->number);
}

void active_files_create(void)
{
    size_t terminal_ports = 0;
    struct pcb *port;

    for (size_t i = 0; (port = port_numbered(i)); i++)
        terminal_ports += port->kind != PORT_PHANTOM;
    if (terminal_ports <= rex_info.partitions)
        return;
    batch = pages_take(BATCH_PAGES);
    for (size_t i = 0; (port = port_numbered(i)); i++) {
        if (port->kind != PORT_PHANTOM)
            create_for(port);
    }
}

/* AFSETUP. Stores the batch when it is full, or the last. */
static enum status save_page(struct pcb *port, struct run *run, uint64_t address)
{
    struct active_file *file = port->active;
    struct saved_page *saved = &file->pages[file->count];
    size_t place = file->count++ % BATCH_PAGES;
    uint64_t physical;

    *saved = (struct saved_page){.run = run, .address = address};
    paging_find(run->space, address, &physical, &saved->access);
    memcpy(batch + place * PAGE_SIZE, direct_map(physical), PAGE_SIZE);
    saved->checksum = checksum(batch + place * PAGE_SIZE, PAGE_SIZE, address);
    if (place + 1 < BATCH_PAGES && file->count < port->pages)
        return OK;
    return disc_write(file->area, file->count - (place + 1), place + 1, batch);
}

void active_file_swap_out(struct pcb *port)
{
    struct active_file *file = port->active;
    enum status status = file && batch ? make_room(file, port->pages) : ERR_NO_MEMORY;

    if (status == OK) {
        file->pages = malloc(port->pages * sizeof *file->pages);
        file->count = 0;
        status = file->pages ? OK : ERR_NO_MEMORY;
    }
    for (struct run *run = port->run; run; run = run->parent) {
        for (uint64_t at = 0; paging_next(run->space, &at); at += PAGE_SIZE) {
            if (shared_holds(run, at))
                continue;
            if (status == OK)
                status = save_page(port, run, at);
            space_drop_page(run->space, at);
        }
    }
    if (status != OK && file) {
        free(file->pages);
        file->pages = NULL;
    }
}

/* LUSR */
static enum status restore_page(const struct saved_page *saved, const uint8_t *content)
{
    void *page;

    if (checksum(content, PAGE_SIZE, saved->address) != saved->checksum)
        return ERR_DAMAGED;
    TRY(space_add_page(saved->run->space, saved->address, saved->access, &page));
    memcpy(page, content, PAGE_SIZE);
    if (saved->access & PAGE_EXECUTE)
        arch_code_written(page, PAGE_SIZE);
    return OK;
}

static enum status restore_pages(struct active_file *file)
{
    for (size_t i = 0; i < file->count; i++) {
        if (i % BATCH_PAGES == 0)
            TRY(disc_read(file->area, i, MIN(file->count - i, BATCH_PAGES), batch));
        TRY(restore_page(&file->pages[i], batch + i % BATCH_PAGES * PAGE_SIZE));
    }
    return OK;
}

bool active_file_swap_in(struct pcb *port, struct fault *fault)
{
    struct active_file *file = port->active;

    if (!port->run)
        return true;
    *fault = (struct fault){FAULT_SWAP_OUT, port->run->frame.pc};
    if (!file || !file->pages)
        return false;

    enum status status = restore_pages(file);

    free(file->pages);
    file->pages = NULL;
    fault->number = FAULT_SWAP_IN;
    return status == OK;
}
