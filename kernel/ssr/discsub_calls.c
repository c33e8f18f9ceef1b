/* The SSRs that call and describe DISCSUBs. A routine sees only the kernel's copies of a program's
 * arguments. */
#include <string.h>

#include "kernel/rex/discsub.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"

static enum status ssr_discsub(struct call *call)
{
    const struct ssr_discsub *block = &call->block.discsub;
    char texts[2][DISCSUB_TEXT_SIZE] = {0};
    char output[DISCSUB_OUTPUT_SIZE] = {0};
    struct discsub_call arguments = {
        .values = {block->first, block->second, block->third},
        .texts = {texts[0], texts[1]},
        .output = output,
    };

    if (block->text)
        TRY(user_text(call, block->text, texts[0], sizeof texts[0]));
    if (block->other_text)
        TRY(user_text(call, block->other_text, texts[1], sizeof texts[1]));

    enum status status = discsub_call_for_program(block->number, &arguments);
    size_t size = strnlen(output, sizeof output - 1) + 1;

    if (discsub_overflow().count) {
        run_trap(call->run, (struct fault){FAULT_NESTING, frame_ssr_block(&call->run->frame)});
        return OK;
    }
    TRY(status);
    if (size > 1 && block->length < size) {
        call->rq = size;
        return ERR_AREA_SMALL;
    }
    call->ra = arguments.result;
    return user_result(call, block->area, block->length, output, size);
}

static enum status ssr_discsub_info(struct call *call)
{
    const struct ssr_discsub_info *block = &call->block.discsub_info;

    if (block->number >= DISCSUB_NUMBERS)
        return bad_field(call, &block->number);

    struct discsub_info info = discsub_describe(block->number);

    return user_result(call, block->area, block->length, &info, sizeof info);
}

SSR_HANDLER(discsub);
SSR_HANDLER(discsub_info);
