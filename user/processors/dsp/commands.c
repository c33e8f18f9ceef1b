/* DSP's dialogue, and the commands that select or hand something over. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "lib/ssr/system.h"
#include "lib/text.h"
#include "user/processors/dsp/dsp.h"

static const char *refusal;
static bool is_leaving;

enum status reject(const char *reason)
{
    refusal = reason;
    return ERR_PARAMETER;
}

static enum status change_selection(const struct selection *chosen)
{
    selection = *chosen;
    return SSR(dsp_breakpoint, NULL, .name = 0);
}

static enum status header_of(const struct selection *file, uint64_t *rda)
{
    struct ssr_result result;

    TRY(SSR(dsp_header, &result, .unit = file->unit, .name = (uintptr_t)file->name));
    *rda = result.ra;
    return OK;
}

static enum status select_active_file(struct selection *file)
{
    struct system_info system;

    TRY(SSR(system_info, NULL, AREA_OF(system)));
    snprintf(file->name, sizeof file->name, "ACTIVE.%lu", system.port);

    enum status status = header_of(file, &file->rda);

    if (status == ERR_NO_FILE)
        return reject("this port has no active file, as there are partitions for all");
    return status ?: change_selection(file);
}

static enum status command_file(void)
{
    struct selection file = {.space = DSP_FILE};

    if (scan_peek() == LINE_END)
        return change_selection(&(struct selection){.space = DSP_MEMORY});
    if (scan_mark('@'))
        return scan_numbers(NULL, 0, 0) ?: select_active_file(&file);
    if (isdigit(scan_peek())) {
        TRY(scan_number(&file.unit));
        if (!scan_mark('/'))
            return ERR_FILE_NAME;
    }
    if (!text_copy(file.name, sizeof file.name, rest_of_line()))
        return ERR_FILE_NAME;
    TRY(header_of(&file, &file.rda));
    return change_selection(&file);
}

/* The rest of the line as x or u/x. */
static enum status scan_block(struct selection *block)
{
    *block = (struct selection){.space = DSP_BLOCK};
    TRY(scan_number(&block->rda));
    if (!scan_mark('/'))
        return scan_numbers(NULL, 0, 0);
    block->unit = block->rda;
    return scan_numbers(&block->rda, 1, 1);
}

static enum status select_block(const struct selection *block)
{
    TRY(SSR(dsp_read, NULL, .space = DSP_BLOCK, .unit = block->unit, .address = block->rda,
            AREA_OF(selected_block)));
    return change_selection(block);
}

static enum status command_get(void)
{
    struct selection block;

    return scan_block(&block) ?: select_block(&block);
}

static enum status need_file(void)
{
    return selection.space == DSP_FILE ? OK : reject("no file is selected: use F");
}

static enum status command_header(void)
{
    struct selection block = {.space = DSP_BLOCK, .unit = selection.unit};

    TRY(scan_numbers(NULL, 0, 0));
    TRY(need_file());
    TRY(header_of(&selection, &block.rda));
    TRY(select_block(&block));
    msg("RDA ");
    cia(8, block.rda, 0);
    return list_line();
}

static enum status command_write(void)
{
    struct selection block;

    TRY(scan_block(&block));
    if (selection.space != DSP_BLOCK)
        return reject("no block is selected: use G or H");
    return SSR(dsp_write, NULL, .space = DSP_BLOCK, .unit = block.unit, .address = block.rda,
               AREA_OF(selected_block));
}

static enum status command_add(void)
{
    struct ssr_result result;
    uint64_t address;

    TRY(scan_numbers(&address, 1, 1));
    TRY(need_file());
    TRY(SSR(dsp_add_block, &result, .unit = selection.unit, .name = (uintptr_t)selection.name,
            .address = address));
    msg("ADDRESS ");
    cia(8, round_down(address, DSP_BLOCK_WORDS), 0);
    msg(" RDA ");
    cia(8, result.ra, 0);
    return list_line();
}

static enum status command_breakpoint(void)
{
    uint64_t address;

    TRY(scan_numbers(&address, 1, 1));
    TRY(need_file());
    if (selection.unit != 0)
        return reject("processors run from logical unit 0 only");
    return SSR(dsp_breakpoint, NULL, .name = (uintptr_t)selection.name, .address = address);
}

static enum status command_watch(void)
{
    uint64_t address = 0;

    return scan_numbers(&address, 0, 1) ?: SSR(dsp_watch, NULL, .address = address);
}

static enum status command_transcript(void)
{
    const char *name = rest_of_line();

    if (*name && *name != '$')
        return reject("a printer's name starts with $, as $LPT does");
    return transcript_to(*name ? name : NULL);
}

static enum status command_call(void)
{
    const char *command = rest_of_line();
    char name[LINE_BYTES + 1];

    text_copy(name, strcspn(command, " ") + 1, command);
    if (!*name)
        return reject("the name of a processor is missing");

    enum status status = run_processor(name, command);

    /* The processor, or REX, has said why. */
    return status == ERR_CHILD_FAILED || status == ERR_CHILD_KILLED ? OK : status;
}

static enum status command_references(void)
{
    return reject("Z is not supported, as DSP decodes no instructions: S finds a value");
}

static enum status command_exit(void)
{
    TRY(scan_numbers(NULL, 0, 0));
    is_leaving = true;
    tape_abandon();
    return transcript_to(NULL);
}

static enum status (*const commands[])(void) = {
    ['A'] = command_add,      ['B'] = command_breakpoint,     ['C'] = command_call,
    ['D'] = command_dump,     ['E'] = command_enter,          ['F'] = command_file,
    ['G'] = command_get,      ['H'] = command_header,         ['I'] = command_insert_text,
    ['J'] = command_bytewise, ['K'] = command_fill,           ['L'] = command_list,
    ['M'] = command_move,     ['N'] = command_search_unequal, ['O'] = command_output,
    ['P'] = command_punch,    ['Q'] = command_query,          ['R'] = command_read,
    ['S'] = command_search,   ['T'] = command_transcript,     ['U'] = command_snapshot,
    ['V'] = command_verify,   ['W'] = command_write,          ['X'] = command_exit,
    ['Y'] = command_watch,    ['Z'] = command_references,
};

static enum status carry_out(void)
{
    if (scan_peek() == LINE_END || scan_peek() == ';')
        return OK;
    if (isdigit(scan_peek()))
        return command_enter_one();

    int letter = toupper(acib());

    if (letter < 'A' || letter > 'Z')
        return reject("no such command: CHELP DSP lists them");
    return commands[letter]();
}

static void complain(const char *prefix, enum status status)
{
    msg(prefix);
    msg(refusal ?: status_text(status));
    refusal = NULL;
    sto_line();
}

int dsp_main(void)
{
    enum status status = SSR(dsp_attach, NULL, 0);

    if (status != OK) {
        complain("DSP: ", status);
        return 1;
    }
    on_break(note_break, note_break);
    for (is_leaving = false; !is_leaving;) {
        msg("--");
        status = sti();
        break_seen(); /* one from before this command is not meant for it */
        if (status == OK)
            status = carry_out();
        if (status != OK && status != ERR_ESCAPE)
            complain("? ", status);
    }
    return 0;
}
