/* The order in which a job's files print, in compact form. */
#pragma once

#include "spool/store/format.h"

/* The runs are printed one after the other, and all of that `copies` times. */
struct order {
    uint32_t copies;
    size_t run_count;
    struct {
        uint16_t file;
        uint16_t repeats;
    } runs[PLAYS_MAX];
};

/* `files` names a file for each printing. ERR_TABLE_FULL if it has too many runs. */
enum status order_compact(struct order *order, const uint8_t *files, size_t length,
                          size_t file_count);

/* Each file once. */
void order_plain(struct order *order, size_t file_count);
