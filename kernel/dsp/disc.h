/* DSP's way to a logical unit: files as rows of words, and single blocks. Each change is one
 * transaction. The spaces and limits are those of lib/ssr/dsp.h. */
#pragma once

#include "kernel/iocs/lu/lu.h"
#include "lib/ssr/dsp.h"

struct dsp_transfer {
    enum dsp_space space;
    const char *name;
    uint64_t address;
    uint64_t *words;
    size_t count; /* a read lowers it to what there was */
};

enum status dsp_disc_read(struct lu *lu, struct dsp_transfer *transfer);
enum status dsp_disc_write(struct lu *lu, const struct dsp_transfer *transfer);

/* Gives the file all of the block that holds this address. What is new reads as zeros. */
enum status dsp_add_block(struct lu *lu, const char *name, uint64_t address, uint64_t *rda);
