/* RAW, the service on port 9100 and its kin: all that a connection sends is one job.
 *
 * The sender's orderly close ends the job, and ours says that it is safe. Data that ends in a reset
 * or in silence may be any part of a document, so it is discarded, and the log says so. */
#include <stdio.h>

#include "lib/ssr/spool.h"
#include "user/libc/rexos.h"
#include "user/services/server.h"

/* The job opens with its first byte, so that a connection that only probes leaves none. */
static enum status store(struct connection *connection, const uint8_t *bytes, size_t length)
{
    if (!job_is_open(connection)) {
        TRY(job_open(connection, connection_queue(connection)));
        TRY(job_describe(connection, "raw job", connection_peer(connection)));
    }
    return job_write(connection, bytes, length);
}

static size_t take(struct connection *connection, const uint8_t *bytes, size_t length)
{
    enum status status = store(connection, bytes, length);

    if (status != OK)
        connection_reset(connection, status_text(status));
    return length;
}

static void ended(struct connection *connection)
{
    if (job_is_open(connection))
        job_commit(connection);
    else
        connection_finish(connection);
}

int main(void)
{
    static const struct protocol raw = {.name = "RAW", .take = take, .ended = ended};
    static struct queue_info queues[QUEUES_MAX];

    for (size_t i = 0; i < QUEUES_MAX; i++) {
        if (SSR(queue_info, NULL, .index = i, AREA_OF(queues[i])) != OK)
            break;

        enum status status = queues[i].port ? server_listen(queues[i].port, queues[i].name) : OK;

        if (status != OK)
            printf("RAW: port %lu: %s\n", queues[i].port, status_text(status));
    }
    server_run(&raw);
}
