/* What the files of the LPD service share. */
#pragma once

#include "lib/ssr/spool.h"
#include "user/services/server.h"

#define LPD_LINE_MAX 1024 /* a longer line of a control file is cut */

/* control.c: what a control file asks for. It is read a line at a time, as it arrives. */
struct lpd_control {
    char title[128];
    char owner[64];
    size_t file_count;
    uint64_t files[SPOOL_FILES_MAX]; /* lpd_file_key() of each name, in order of first mention */
    size_t print_count;
    uint8_t prints[SPOOL_ORDER_MAX]; /* indexes into `files` */
};

/* Names can be long and are only ever compared, so their checksums stand in for them. */
uint64_t lpd_file_key(const char *name);

/* The place of a key in a list, or `count`. */
size_t lpd_file_index(const uint64_t *files, size_t count, uint64_t key);

/* NULL, or the reason to refuse the job. */
const char *lpd_control_line(struct lpd_control *control, const char *line);

/* queue.c: the commands that ask about or change a queue. `operands` follows the queue's name. */
bool lpd_find_queue(const char *name, struct queue_info *queue);
void lpd_send_state(struct connection *connection, const char *queue, char *operands, bool is_long);
void lpd_remove_jobs(struct connection *connection, const char *queue, char *operands);
