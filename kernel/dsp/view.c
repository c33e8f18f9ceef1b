/* REX's live tables as words: see view.h. All word numbers are octal, as in the manual. */
#include "kernel/dsp/view.h"

#include <string.h>

#include "kernel/iocs/files.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/port/port.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/info.h"
#include "kernel/rex/paging.h"
#include "kernel/rex/partition.h"
#include "kernel/rex/run.h"
#include "lib/discsubs.h"
#include "lib/ssr/dsp.h"

#define TENTH          (100 * MILLISECOND)
#define TENTHS_AN_HOUR 36000

#define INFO_KTSL 0617
#define PCB_SIN   07
#define PCT_NAME  02
#define PCT_PAGES 020
#define PCT_LAST  060

_Static_assert(VIEW_PCB + PORTS_MAX * VIEW_PCB_WORDS <= VIEW_CCB, "room for the PCBs");
_Static_assert(VIEW_CCB + PORTS_MAX * VIEW_CCB_WORDS <= VIEW_PCT, "room for the CCBs");
_Static_assert(VIEW_PCT + PORTS_MAX * VIEW_PCT_WORDS <= VIEW_DFT, "room for the PCTs");
_Static_assert(VIEW_DFT_WORDS / VIEW_CHANNEL_WORDS == CHANNELS, "room for the channels");

static uint64_t pcb_address(const struct pcb *port)
{
    return port ? VIEW_PCB + port->number * VIEW_PCB_WORDS : 0;
}

static uint64_t pct_address(const struct partition *partition)
{
    return partition ? VIEW_PCT + (partition - partition_numbered(0)) * VIEW_PCT_WORDS : 0;
}

static uint64_t info_word(uint64_t address)
{
    const uint64_t words[0100] = {
        [003] = rex_info.channels,
        [004] = pcb_address(rex_info.ports),
        [005] = rex_info.port_count,
        [014] = rex_info.free_nodes,
        [016] = DISCSUB_NUMBERS,
        [017] = rex_info.time_slice,
        [020] = rex_info.partitions,
        [021] = rex_info.active_file_size,
        [030] = rex_info.hours,
        [031] = rex_info.tenths,
        [033] = regnant_port && regnant_port->run ? regnant_port->run->header : 0,
        [035] = rex_info.channels * VIEW_CHANNEL_WORDS,
        [065] = rex_info.power_failed,
    };

    return address - VIEW_INFO < COUNT_OF(words) ? words[address - VIEW_INFO] : 0;
}

static uint64_t pcb_word(const struct pcb *port, size_t word)
{
    const struct run *run = port->run;
    uint64_t cpu = port_cpu_time(port) / TENTH;
    const uint64_t words[VIEW_PCB_WORDS] = {
        [000] = port->ccb ? VIEW_CCB + port->number * VIEW_CCB_WORDS : 0,
        [001] = port->break_key,
        [004] = port->editor.hidden ? 0 : port->editor.cursor,
        [006] = pct_address(port->partition),
        [007] = port->priority,
        [012] = port->flags,
        [013] = port->account.unit,
        [014] = run ? run->frame.pc : 0,
        [015] = run && run->is_in_vector ? run->broken_off.pc : 0,
        [016] = cpu / TENTHS_AN_HOUR,
        [017] = cpu % TENTHS_AN_HOUR,
        [020] = port->account.number,
        [021] = port->account.name[0] ? (clock_now() - port->log_on_time) / (60 * SECOND) : 0,
        [022] = port->account.priority,
        [023] = run && !port->resident && !port->partition,
        [025] = VIEW_DFT + port->number * VIEW_DFT_WORDS,
        [026] = port->pause,
        [030] = run ? run->header : 0,
        [033] = port->ccb ? port->ccb->column : 0,
        [035] = port->pages,
    };

    return words[word];
}

static uint64_t ccb_word(const struct pcb *port, size_t word)
{
    const struct ccb *ccb = port->ccb;
    const uint64_t words[VIEW_CCB_WORDS] = {
        [000] = pcb_address(port),         [001] = pcb_address(ccb->port),
        [006] = ccb->last_arrival / TENTH, [007] = ccb->received - ccb->consumed,
        [011] = ccb->queued - ccb->sent,
    };

    return words[word];
}

/* The physical address of one of a run's pages, counted upwards. */
static uint64_t page_numbered(const struct run *run, size_t number)
{
    uint64_t physical;
    unsigned access;

    for (uint64_t at = 0; paging_next(run->space, &at); at += PAGE_SIZE) {
        if (number-- == 0 && paging_find(run->space, at, &physical, &access))
            return physical;
    }
    return 0;
}

static uint64_t pct_word(const struct partition *partition, size_t word)
{
    const struct pcb *owner = partition->owner;
    const struct run *run = owner->run;
    uint64_t words[PCT_PAGES] = {
        [000] = 2 | !partition->is_lent << 2, [001] = owner->pages,
        [012] = run ? run->header : 0,        [013] = pcb_address(owner),
        [014] = run ? run->frame.pc : 0,
    };

    if (word >= PCT_PAGES)
        return run && word <= PCT_LAST ? page_numbered(run, word - PCT_PAGES) : 0;
    if (run)
        memcpy(&words[PCT_NAME], run->name, 7 * DSP_WORD);
    return words[word];
}

static uint64_t dft_word(const struct pcb *port, size_t word)
{
    struct channel *channel = port->dft[word / VIEW_CHANNEL_WORDS];
    const struct file_channel *file = channel ? file_of_channel(channel) : NULL;
    uint64_t words[VIEW_CHANNEL_WORDS] = {0};

    if (file) {
        words[0] = file->status & STS_DEVICE ? ~file->unit : file->unit;
        words[1] = lu_header_address(file->file);
        words[2] = file->position / BLOCK_SIZE;
        words[3] = file->status;
        words[4] = file->record;
        words[5] = file->record_length;
    } else if (channel) {
        words[0] = ~0UL;
        words[3] = STS_DEVICE;
    }
    return words[word % VIEW_CHANNEL_WORDS];
}

uint64_t view_end(void)
{
    return VIEW_DFT + rex_info.port_count * VIEW_DFT_WORDS;
}

uint64_t view_read(uint64_t address)
{
    const struct pcb *port;

    if (address >= VIEW_DFT) {
        port = port_numbered((address - VIEW_DFT) / VIEW_DFT_WORDS);
        return port ? dft_word(port, address % VIEW_DFT_WORDS) : 0;
    }
    if (address >= VIEW_PCT) {
        struct partition *partition = partition_numbered((address - VIEW_PCT) / VIEW_PCT_WORDS);

        return partition && partition->owner ? pct_word(partition, address % VIEW_PCT_WORDS) : 0;
    }
    if (address >= VIEW_CCB) {
        port = port_numbered((address - VIEW_CCB) / VIEW_CCB_WORDS);
        return port && port->ccb ? ccb_word(port, address % VIEW_CCB_WORDS) : 0;
    }
    if (address >= VIEW_PCB) {
        port = port_numbered((address - VIEW_PCB) / VIEW_PCB_WORDS);
        return port ? pcb_word(port, address % VIEW_PCB_WORDS) : 0;
    }
    return address == VIEW_RUP ? pcb_address(regnant_port) : info_word(address);
}

/* The port whose SIN lies at this address, or NULL. */
static struct pcb *port_with_priority_at(uint64_t address)
{
    if (address < VIEW_PCB || address % VIEW_PCB_WORDS != PCB_SIN)
        return NULL;
    return port_numbered((address - VIEW_PCB) / VIEW_PCB_WORDS);
}

static enum status check_cell(uint64_t address, uint64_t value)
{
    const struct rex_key *slice = rex_key_named("time-slice");

    if (address == INFO_KTSL)
        return value >= slice->least && value <= slice->most ? OK : ERR_CELL_VALUE;
    if (port_with_priority_at(address))
        return value >= 1 && value <= PORT_PRIORITY_MAX + 1 ? OK : ERR_CELL_VALUE;
    return ERR_CELL_FIXED;
}

enum status view_write(uint64_t address, const uint64_t *words, size_t count)
{
    if (!range_fits(address, count, view_end()))
        return ERR_ADDRESS;
    for (size_t i = 0; i < count; i++)
        TRY(check_cell(address + i, words[i]));
    for (size_t i = 0; i < count; i++) {
        if (address + i == INFO_KTSL)
            rex_info.time_slice = words[i];
        else
            port_set_priority(port_with_priority_at(address + i), words[i] - 1);
    }
    return OK;
}
