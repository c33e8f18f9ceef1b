/* The words of the selected file, block or memory. */
#include <string.h>

#include "user/processors/dsp/dsp.h"

struct selection selection;
uint64_t selected_block[DSP_BLOCK_WORDS];
uint64_t work[DSP_WORDS_MOST];

enum status words_read(uint64_t address, uint64_t *words, size_t *count)
{
    struct ssr_result result;

    if (selection.space != DSP_BLOCK) {
        TRY(SSR(dsp_read, &result, .space = selection.space, .unit = selection.unit,
                .name = (uintptr_t)selection.name, .address = address, .area = (uintptr_t)words,
                .length = *count * DSP_WORD));
        *count = result.ra / DSP_WORD;
        return OK;
    }
    if (address >= DSP_BLOCK_WORDS)
        return ERR_ADDRESS;
    *count = MIN(*count, DSP_BLOCK_WORDS - address);
    memcpy(words, selected_block + address, *count * DSP_WORD);
    return OK;
}

enum status words_write(uint64_t address, const uint64_t *words, size_t count)
{
    if (selection.space != DSP_BLOCK)
        return SSR(dsp_write, NULL, .space = selection.space, .unit = selection.unit,
                   .name = (uintptr_t)selection.name, .address = address, .area = (uintptr_t)words,
                   .length = count * DSP_WORD);
    if (!range_fits(address, count, DSP_BLOCK_WORDS))
        return ERR_ADDRESS;
    memcpy(selected_block + address, words, count * DSP_WORD);
    return OK;
}

enum status range_count(uint64_t first, uint64_t last, size_t *count)
{
    *count = last - first + 1;
    if (last < first)
        return reject("the range ends before it starts");
    return last - first < DSP_WORDS_MOST ? OK : reject("more than 20000 words at once");
}

enum status work_read(uint64_t address, size_t count)
{
    size_t got = count;

    TRY(words_read(address, work, &got));
    return got == count ? OK : ERR_ADDRESS;
}
