/* Senders ask for copies by naming files again: AAABBB, or ABABAB. Both take two runs here. */
#include "spool/store/order.h"

#include <string.h>

_Static_assert(SPOOL_FILES_MAX <= PLAYS_MAX, "the plain order always fits");

static size_t shortest_period(const uint8_t *files, size_t length)
{
    for (size_t period = 1; period <= length / 2; period++) {
        if (length % period == 0 && memcmp(files, files + period, length - period) == 0)
            return period;
    }
    return length;
}

enum status order_compact(struct order *order, const uint8_t *files, size_t length,
                          size_t file_count)
{
    if (length > SPOOL_ORDER_MAX)
        return ERR_PARAMETER;

    size_t period = shortest_period(files, length);
    struct order made = {.copies = period > 0 ? length / period : 1};

    for (size_t i = 0; i < period; i++) {
        if (files[i] >= file_count)
            return ERR_PARAMETER;
        if (i == 0 || files[i] != files[i - 1]) {
            if (made.run_count == PLAYS_MAX)
                return ERR_TABLE_FULL;
            made.runs[made.run_count++].file = files[i];
        }
        made.runs[made.run_count - 1].repeats++;
    }
    *order = made;
    return OK;
}

void order_plain(struct order *order, size_t file_count)
{
    order->copies = 1;
    order->run_count = file_count;
    for (size_t i = 0; i < file_count; i++) {
        order->runs[i].file = i;
        order->runs[i].repeats = 1;
    }
}
