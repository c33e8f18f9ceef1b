/* LPD, the line printer daemon of RFC 1179: its commands, and the receiving of jobs.
 *
 * A job is a control file and the data files that it names, in any order. All of them go into one
 * spool. The file that completes the job is acknowledged only when that spool is safe; a job that
 * is never completed is discarded. */
#include "user/services/lpd/lpd.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

#define LPD_PORT    515
#define CONTROL_MAX MIB

/* Windows announces some 10^14 bytes when it has not counted them, and others announce 0. */
#define ABSURD_SIZE (1UL << 40)

/* After a size of 0, a lone NUL and then this silence is an empty file that wants its answer. */
#define EMPTY_FILE_PAUSE 1000

enum command {
    PRINT_WAITING = 1,
    RECEIVE_JOB,
    SHORT_STATE,
    LONG_STATE,
    REMOVE_JOBS,
};

enum subcommand {
    ABORT_JOB = 1,
    CONTROL_FILE,
    DATA_FILE,
};

enum phase {
    IN_COMMAND,
    IN_SUBCOMMAND,
    IN_CONTROL,
    IN_DATA,
    AT_FILE_END, /* a NUL follows each file */
    IN_UNSIZED,  /* nothing has come yet of a file of size 0 */
    AFTER_NUL,   /* and then only a NUL */
    IN_STREAM,   /* the file lasts until the connection ends */
};

struct job {
    bool has_control;
    const char *flaw; /* found within a file, and told at its end, when the sender listens */
    size_t file_count;
    uint64_t files[SPOOL_FILES_MAX]; /* in the order of their arrival, which is the spool's */
    struct lpd_control control;
};

struct session {
    struct connection *connection;
    enum phase phase;
    char queue[QUEUE_NAME_SIZE];
    char line[LPD_LINE_MAX];
    size_t line_length;
    uint64_t left; /* of the present file */
    bool file_is_data;
    struct job job;
};

static struct session *session_of(struct connection *connection)
{
    struct session *session = connection_state(connection);

    session->connection = connection;
    return session;
}

static void acknowledge(struct session *session)
{
    connection_reply(session->connection, "\0", 1);
}

/* Where the sender has closed its side, only a reset can tell it that the job is not accepted. */
static void refuse(struct session *session, const char *reason)
{
    if (session->phase == IN_STREAM) {
        connection_reset(session->connection, reason);
        return;
    }
    job_refuse(session->connection, reason);
    connection_reply(session->connection, "\1", 1);
    connection_finish(session->connection);
}

static void forget_job(struct session *session)
{
    job_discard(session->connection);
    memset(&session->job, 0, offsetof(struct job, control.prints));
}

/* Adds to the line, and says how many bytes it used. True in *whole when the line has ended. */
static size_t gather_line(struct session *session, const uint8_t *bytes, size_t length, bool *whole)
{
    const uint8_t *end = memchr(bytes, '\n', length);
    size_t text = end ? (size_t)(end - bytes) : length;
    size_t kept = MIN(text, sizeof session->line - 1 - session->line_length);

    memcpy(session->line + session->line_length, bytes, kept);
    session->line_length += kept;
    session->line[session->line_length] = '\0';
    *whole = end;
    if (end) {
        session->line[strcspn(session->line, "\r")] = '\0';
        session->line_length = 0;
    }
    return text + *whole;
}

static void begin_receiving(struct session *session, const char *name)
{
    struct queue_info queue;
    char reason[64];

    if (!lpd_find_queue(name, &queue)) {
        snprintf(reason, sizeof reason, "there is no queue \"%.32s\"", name);
        refuse(session, reason);
        return;
    }
    text_copy(session->queue, sizeof session->queue, queue.name);
    session->phase = IN_SUBCOMMAND;
    acknowledge(session);
}

static void take_command(struct session *session)
{
    enum command command = (uint8_t)session->line[0];
    char *operands = session->line + 1;
    const char *queue = next_word(&operands);

    if (!queue)
        queue = "";
    if (command == RECEIVE_JOB) {
        begin_receiving(session, queue);
        return;
    }
    if (command == SHORT_STATE || command == LONG_STATE)
        lpd_send_state(session->connection, queue, operands, command == LONG_STATE);
    else if (command == REMOVE_JOBS)
        lpd_remove_jobs(session->connection, queue, operands);
    else
        acknowledge(session); /* waiting jobs print without being asked to */
    connection_finish(session->connection);
}

static const char *begin_control_file(struct session *session, uint64_t size)
{
    if (session->job.has_control)
        return "a second control file came before the data files of the first";
    if (size == 0 || size > CONTROL_MAX)
        return "the control file is empty or larger than 1 MiB";
    session->phase = IN_CONTROL;
    return NULL;
}

static const char *begin_data_file(struct session *session, uint64_t size, const char *name)
{
    struct job *job = &session->job;
    uint64_t key = lpd_file_key(name);

    if (lpd_file_index(job->files, job->file_count, key) < job->file_count)
        return "two data files have one name";
    if (job->file_count == SPOOL_FILES_MAX)
        return "more than 64 data files";
    job->files[job->file_count++] = key;
    session->phase = size == 0 ? IN_UNSIZED : size >= ABSURD_SIZE ? IN_STREAM : IN_DATA;
    return NULL;
}

static const char *begin_file(struct session *session)
{
    char *name = session->line + 1;
    const char *count = next_word(&name);

    if (!count || !text_to_number(count, UINT64_MAX, &session->left) || !*name)
        return "a file is announced without its size and name";
    if (!job_is_open(session->connection)) {
        enum status status = job_open(session->connection, session->queue);

        if (status != OK)
            return status_text(status);
    }
    session->file_is_data = session->line[0] == DATA_FILE;
    return session->file_is_data ? begin_data_file(session, session->left, name)
                                 : begin_control_file(session, session->left);
}

static void take_subcommand(struct session *session)
{
    const char *flaw = NULL;

    if (session->line[0] == ABORT_JOB)
        forget_job(session);
    else
        flaw = begin_file(session);
    if (flaw)
        refuse(session, flaw);
    else
        acknowledge(session);
}

static size_t take_line(struct session *session, const uint8_t *bytes, size_t length)
{
    bool is_command = session->phase == IN_COMMAND;
    bool whole;

    if (session->line_length == 0) {
        if (*bytes == '\0' && !is_command)
            return 1; /* some senders end a job with a NUL too many */
        if (*bytes < 1 || *bytes > (is_command ? REMOVE_JOBS : DATA_FILE)) {
            refuse(session, "this is not the LPD protocol");
            return length;
        }
    }

    size_t used = gather_line(session, bytes, length, &whole);

    if (strlen(session->line) == sizeof session->line - 1)
        refuse(session, "a command is longer than 1022 bytes");
    else if (whole && is_command)
        take_command(session);
    else if (whole)
        take_subcommand(session);
    return used;
}

static void count_down(struct session *session, size_t used)
{
    session->left -= used;
    if (session->left == 0)
        session->phase = AT_FILE_END;
}

static size_t take_control(struct session *session, const uint8_t *bytes, size_t length)
{
    bool whole;
    size_t used = gather_line(session, bytes, MIN(length, session->left), &whole);

    count_down(session, used);
    if (session->left == 0)
        session->line_length = 0;
    if ((whole || session->left == 0) && !session->job.flaw)
        session->job.flaw = lpd_control_line(&session->job.control, session->line);
    return used;
}

/* After a failure the rest of the file is read and dropped, and its room is freed at once. */
static void store(struct session *session, const uint8_t *bytes, size_t length)
{
    enum status status = session->job.flaw ? OK : job_write(session->connection, bytes, length);

    if (status != OK) {
        session->job.flaw = status_text(status);
        job_discard(session->connection);
    }
}

static bool is_complete(const struct job *job)
{
    for (size_t i = 0; i < job->control.file_count; i++) {
        if (lpd_file_index(job->files, job->file_count, job->control.files[i]) == job->file_count)
            return false;
    }
    return job->has_control;
}

static enum status commit(struct session *session)
{
    struct job *job = &session->job;
    struct lpd_control *control = &job->control;

    for (size_t i = 0; i < control->print_count; i++)
        control->prints[i] =
            lpd_file_index(job->files, job->file_count, control->files[control->prints[i]]);
    TRY(job_order(session->connection, control->prints, control->print_count));
    TRY(job_describe(session->connection, control->title,
                     control->owner[0] ? control->owner : "unknown"));
    job_commit(session->connection);
    return OK;
}

static void end_file(struct session *session)
{
    struct job *job = &session->job;

    job->has_control |= !session->file_is_data;
    if (!job->flaw && job->has_control && job->control.print_count == 0)
        job->flaw = "the control file names nothing to print";
    if (!job->flaw && session->phase == IN_STREAM && !is_complete(job))
        job->flaw = "the connection ended before the job was complete";
    if (job->flaw) {
        refuse(session, job->flaw);
        return;
    }

    enum status status = session->file_is_data ? job_end_file(session->connection) : OK;

    if (session->phase != IN_STREAM)
        session->phase = IN_SUBCOMMAND;
    if (status == OK && is_complete(job))
        status = commit(session);
    else if (status == OK)
        acknowledge(session);
    if (status != OK)
        refuse(session, status_text(status));
}

static void committed(struct connection *connection, enum status status)
{
    struct session *session = session_of(connection);

    forget_job(session);
    if (status != OK) {
        refuse(session, status_text(status));
        return;
    }
    acknowledge(session);
    if (session->phase == IN_STREAM)
        connection_finish(connection);
}

static size_t take_unsized(struct session *session, const uint8_t *bytes, size_t length)
{
    if (session->phase == IN_UNSIZED && length == 1 && *bytes == '\0') {
        session->phase = AFTER_NUL;
        connection_expect_pause(session->connection, EMPTY_FILE_PAUSE);
        return length;
    }
    if (session->phase == AFTER_NUL)
        store(session, (const uint8_t *)"", 1);
    session->phase = IN_STREAM;
    store(session, bytes, length);
    if (session->job.flaw)
        refuse(session, session->job.flaw);
    return length;
}

static size_t take(struct connection *connection, const uint8_t *bytes, size_t length)
{
    struct session *session = session_of(connection);

    switch (session->phase) {
    case IN_COMMAND:
    case IN_SUBCOMMAND:
        return take_line(session, bytes, length);
    case IN_CONTROL:
        return take_control(session, bytes, length);
    case IN_DATA:
        length = MIN(length, session->left);
        store(session, bytes, length);
        count_down(session, length);
        return length;
    case AT_FILE_END:
        if (*bytes != '\0')
            session->job.flaw = "a file is longer than announced";
        end_file(session);
        return 1;
    default:
        return take_unsized(session, bytes, length);
    }
}

static void paused(struct connection *connection)
{
    struct session *session = session_of(connection);

    if (session->phase == AFTER_NUL)
        end_file(session);
}

static void ended(struct connection *connection)
{
    struct session *session = session_of(connection);

    if (session->phase >= IN_UNSIZED) {
        session->phase = IN_STREAM;
        end_file(session);
    } else if (job_is_open(connection) || session->job.flaw) {
        refuse(session, "the connection ended before the job was complete");
    } else {
        connection_finish(connection);
    }
}

int main(void)
{
    static const struct protocol lpd = {
        .name = "LPD",
        .state_size = sizeof(struct session),
        .take = take,
        .ended = ended,
        .committed = committed,
        .paused = paused,
    };
    enum status status = server_listen(LPD_PORT, NULL);

    if (status != OK) {
        printf("LPD: port %d: %s\n", LPD_PORT, status_text(status));
        return 0;
    }
    server_run(&lpd);
}
