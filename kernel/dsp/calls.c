/* DSP's SSRs for memory, files and blocks. Words pass through the kernel's own memory, because no
 * device may reach a program's. */
#include <stdlib.h>
#include <string.h>

#include "kernel/dsp/disc.h"
#include "kernel/dsp/view.h"
#include "kernel/iocs/units.h"
#include "kernel/ssr/ssr.h"

static enum status find_unit(uint64_t number, struct lu **lu)
{
    *lu = unit_numbered(number);
    return *lu ? OK : ERR_NO_UNIT;
}

/* Both calls have the same block. */
static enum status check_block(struct call *call, char *name)
{
    const struct ssr_dsp_read *block = &call->block.dsp_read;

    if (block->space > DSP_BLOCK)
        return bad_field(call, &block->space);
    if (block->length == 0 || block->length % DSP_WORD || block->length / DSP_WORD > DSP_WORDS_MOST)
        return bad_field(call, &block->length);
    return block->space == DSP_FILE ? user_text(call, block->name, name, LU_NAME_SIZE) : OK;
}

/* The caller frees transfer->words. */
static enum status prepare(struct call *call, char *name, struct dsp_transfer *transfer)
{
    const struct ssr_dsp_read *block = &call->block.dsp_read;

    TRY(check_block(call, name));
    *transfer = (struct dsp_transfer){
        .space = block->space,
        .name = name,
        .address = block->address,
        .words = malloc(block->length),
        .count = block->length / DSP_WORD,
    };
    return transfer->words ? OK : ERR_NO_MEMORY;
}

static enum status read_words(uint64_t unit, struct dsp_transfer *transfer)
{
    struct lu *lu;

    if (transfer->space != DSP_MEMORY)
        return find_unit(unit, &lu) ?: dsp_disc_read(lu, transfer);
    if (transfer->address >= view_end())
        return ERR_ADDRESS;
    transfer->count = MIN(transfer->count, view_end() - transfer->address);
    for (size_t i = 0; i < transfer->count; i++)
        transfer->words[i] = view_read(transfer->address + i);
    return OK;
}

static enum status ssr_dsp_read(struct call *call)
{
    const struct ssr_dsp_read *block = &call->block.dsp_read;
    struct dsp_transfer transfer = {0};
    char name[LU_NAME_SIZE];
    enum status status = prepare(call, name, &transfer) ?: read_words(block->unit, &transfer);

    call->ra = transfer.count * DSP_WORD;
    if (status == OK)
        status = user_result(call, block->area, block->length, transfer.words, call->ra);
    free(transfer.words);
    return status;
}

static enum status write_words(struct call *call, const struct dsp_transfer *transfer)
{
    const struct ssr_dsp_write *block = &call->block.dsp_write;
    const void *words;
    struct lu *lu;

    TRY(user_readable(call, block->area, block->length, &words));
    memcpy(transfer->words, words, block->length);
    if (transfer->space == DSP_MEMORY)
        return view_write(transfer->address, transfer->words, transfer->count);
    return find_unit(block->unit, &lu) ?: dsp_disc_write(lu, transfer);
}

static enum status ssr_dsp_write(struct call *call)
{
    struct dsp_transfer transfer = {0};
    char name[LU_NAME_SIZE];
    enum status status = prepare(call, name, &transfer) ?: write_words(call, &transfer);

    free(transfer.words);
    return status;
}

static enum status ssr_dsp_header(struct call *call)
{
    const struct ssr_dsp_header *block = &call->block.dsp_header;
    char name[LU_NAME_SIZE];
    struct file_info info;
    struct lu *lu;

    TRY(user_text(call, block->name, name, sizeof name));
    TRY(find_unit(block->unit, &lu));
    TRY(lu_query(lu, name, &info));
    call->ra = info.rda;
    return OK;
}

static enum status ssr_dsp_add_block(struct call *call)
{
    const struct ssr_dsp_add_block *block = &call->block.dsp_add_block;
    char name[LU_NAME_SIZE];
    struct lu *lu;

    TRY(user_text(call, block->name, name, sizeof name));
    TRY(find_unit(block->unit, &lu));
    return dsp_add_block(lu, name, block->address, &call->ra);
}

SSR_HANDLER(dsp_read);
SSR_HANDLER(dsp_write);
SSR_HANDLER(dsp_header);
SSR_HANDLER(dsp_add_block);
