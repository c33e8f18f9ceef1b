/* LPD's commands for a queue's state and for removing jobs (RFC 1179, sections 5.3 to 5.5). */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/services/lpd/lpd.h"

#define LISTED_MAX 100 /* bounds the memory that a reply takes */

struct selection {
    const char *queue;
    char *words[32]; /* job numbers and owners; none selects all */
    size_t count;
};

PRINTF_LIKE(2) static void say(struct connection *connection, const char *format, ...)
{
    char text[512];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    connection_reply(connection, text, strlen(text));
}

bool lpd_find_queue(const char *name, struct queue_info *queue)
{
    for (uint64_t i = 0; SSR(queue_info, NULL, .index = i, AREA_OF(*queue)) == OK; i++) {
        if (text_equal_blind(queue->name, name))
            return true;
    }
    return false;
}

static struct selection select_jobs(const char *queue, char *operands)
{
    struct selection selection = {.queue = queue};

    while (selection.count < COUNT_OF(selection.words) &&
           (selection.words[selection.count] = next_word(&operands)))
        selection.count++;
    return selection;
}

static bool is_selected(const struct selection *selection, const struct spool_info *spool)
{
    for (size_t i = 0; i < selection->count; i++) {
        uint64_t job;

        if (text_to_number(selection->words[i], UINT64_MAX, &job)
                ? job == spool->job
                : strcmp(selection->words[i], spool->owner) == 0)
            return true;
    }
    return selection->count == 0;
}

/* Jobs that are still arriving are not accepted yet, and so not shown. */
static bool next_selected(const struct selection *selection, struct spool_info *spool)
{
    while (SSR(next_spool, NULL, .job = spool->job, AREA_OF(*spool)) == OK) {
        if (text_equal_blind(spool->queue, selection->queue) && spool->state >= SPOOL_READY &&
            is_selected(selection, spool))
            return true;
    }
    return false;
}

void lpd_send_state(struct connection *connection, const char *name, char *operands, bool is_long)
{
    struct selection selection = select_jobs(name, operands);
    struct queue_info queue;
    size_t count = 0;

    if (!lpd_find_queue(name, &queue)) {
        say(connection, "%s\n", status_text(ERR_NO_QUEUE));
        return;
    }
    say(connection, "%s: %s\n", queue.name, queue.state);
    for (struct spool_info spool = {0}; next_selected(&selection, &spool);) {
        if (++count == 1)
            say(connection,
                "Status  Owner      Job    Files                          Total Size\n");
        if (count > LISTED_MAX)
            continue;
        say(connection, "%-7s %-10s %-6lu %-30s %lu bytes\n", spool_state_name(spool.state),
            spool.owner, spool.job, spool.title, spool.bytes);
        if (is_long)
            say(connection, "        spool %s from %s %s\n", spool.name, spool.origin,
                spool.reason);
    }
    if (count == 0)
        say(connection, "no entries\n");
    if (count > LISTED_MAX)
        say(connection, "and %lu more\n", count - LISTED_MAX);
}

/* LPD has no passwords, so a job can be removed only from the address that sent it: by its owner,
 * or by root. With no list, that means the first such job. */
void lpd_remove_jobs(struct connection *connection, const char *name, char *operands)
{
    const char *agent = next_word(&operands);
    struct selection selection = select_jobs(name, operands);
    size_t count = 0;

    for (struct spool_info spool = {0}; agent && next_selected(&selection, &spool);) {
        if (strcmp(spool.origin, connection_peer(connection)) != 0 ||
            (strcmp(agent, spool.owner) != 0 && strcmp(agent, "root") != 0) ||
            SSR(spool_kill, NULL, .job = spool.job) != OK)
            continue;
        if (++count <= LISTED_MAX)
            say(connection, "job %lu removed\n", spool.job);
        if (selection.count == 0)
            break;
    }
    if (count == 0)
        say(connection, "no job of yours matches\n");
}
