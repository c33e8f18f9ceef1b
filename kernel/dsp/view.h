/* What DSP calls memory: REX's live tables, seen as words in the manual's order.
 *
 * Each word is worked out from the real structure when it is read. A pointer shows as the address
 * of its target in this view, and a field that Rexos lacks as 0. Of buffers, only positions show:
 * nothing that was typed, and no password. None of these calls waits. */
#pragma once

#include "lib/base.h"

/* The first address beyond the view. */
uint64_t view_end(void);

uint64_t view_read(uint64_t address);

/* Changes all the cells, or none: ERR_CELL_FIXED, ERR_CELL_VALUE or ERR_ADDRESS. */
enum status view_write(uint64_t address, const uint64_t *words, size_t count);
