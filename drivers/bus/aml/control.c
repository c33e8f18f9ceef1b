/* Lists of terms, methods, and the flow of control. */
#include <string.h>

#include "drivers/bus/aml/internal.h"
#include "drivers/bus/aml/opcodes.h"

enum status aml_run_list(struct frame *frame, struct code code)
{
    while (code.at < code.end && frame->flow == FLOW_ON) {
        const uint8_t *start = code.at;
        struct aml_value unused;
        enum status status = aml_run_term(frame, &code, &unused);

        if (status == OK)
            continue;
        if (!frame->loading)
            return status;
        if (frame->first_failure == OK)
            frame->first_failure = status;
        code.at = start;
        TRY(aml_skip_term(frame, &code));
    }
    return OK;
}

/* Boards are tested with Windows alone, and take untried paths for a system that denies being it.
 */
static enum status answer_osi(struct frame *frame)
{
    static const char prefix[] = "Windows 20";
    struct aml_value question = frame->variables[LOCAL_COUNT];

    if (question.type != AML_STRING)
        return ERR_DAMAGED;

    bool yes = strncmp((const char *)question.bytes, prefix, strlen(prefix)) == 0;
    frame->returned = aml_integer(yes ? frame->aml->ones : 0);
    return OK;
}

enum status aml_invoke(struct frame *frame, struct aml_node *node)
{
    if (node->kind == NODE_OSI)
        return answer_osi(frame);
    if (node->kind != NODE_METHOD)
        return aml_read(frame->aml, node_reference(node), &frame->returned);

    TRY(aml_descend(frame->aml)); /* for the frame */

    /* What a method defines lasts until it returns. */
    struct aml_node *children = node->children;
    node->children = NULL;
    frame->scope = node;

    enum status status = aml_run_list(frame, node->code);
    node->children = children;
    return aml_ascend(frame->aml, status);
}

/* An Else is passed over wherever it is met. To run one, only its head is dropped, so that a long
 * chain of ElseIf takes no depth. */
enum status op_if(struct term *term)
{
    uint64_t condition;
    struct code otherwise;

    TRY(aml_run_integer(term->frame, &term->body, &condition));
    if (condition)
        return aml_run_list(term->frame, term->body);
    if (code_next_is(term->rest, OP_ELSE)) {
        term->rest->at++;
        TRY(code_package(term->rest, &otherwise));
        term->rest->at = otherwise.at;
    }
    return OK;
}

enum status op_while(struct term *term)
{
    struct frame *frame = term->frame;

    while (frame->flow == FLOW_ON) {
        struct code body = term->body;
        uint64_t condition;

        TRY(aml_run_integer(frame, &body, &condition));
        if (!condition)
            break;
        TRY(aml_run_list(frame, body));
        if (frame->flow == FLOW_CONTINUE)
            frame->flow = FLOW_ON;
    }
    if (frame->flow == FLOW_BREAK)
        frame->flow = FLOW_ON;
    return OK;
}

enum status op_leave(struct term *term)
{
    struct frame *frame = term->frame;

    if (term->opcode == OP_RETURN) {
        frame->returned = term->operands[0];
        frame->flow = FLOW_RETURN;
    } else {
        frame->flow = term->opcode == OP_BREAK ? FLOW_BREAK : FLOW_CONTINUE;
    }
    return OK;
}

enum status op_delay(struct term *term)
{
    uint64_t amount = MIN(term->operands[0].integer, UINT32_MAX);
    uint64_t microseconds = term->opcode == OP_SLEEP ? amount * 1000 : amount;

    TRY(aml_spend(term->aml, microseconds));
    term->aml->host->delay(microseconds);
    return OK;
}

/* Also serves Acquire, whose 0 means success: with one task in the interpreter, no mutex is held.
 */
enum status op_nothing(struct term *term)
{
    (void)term;
    return OK;
}
