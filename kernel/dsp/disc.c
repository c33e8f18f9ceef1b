/* DSP's way to a logical unit: see disc.h. A file's last word may be partly beyond its size, and
 * reads as zeros there. */
#include "kernel/dsp/disc.h"

#include <string.h>

_Static_assert(DSP_BLOCK_WORDS * sizeof(uint64_t) == BLOCK_SIZE, "a block");
_Static_assert(DSP_WORDS_MOST * sizeof(uint64_t) <= LU_ATOMIC_WRITE, "a write is atomic");

static enum status read_words(struct lu_file *file, struct dsp_transfer *transfer)
{
    size_t done;

    if (transfer->address >= LU_FILE_LIMIT / DSP_WORD)
        return ERR_ADDRESS;
    memset(transfer->words, 0, transfer->count * DSP_WORD);
    TRY(lu_read(file, transfer->address * DSP_WORD, transfer->words, transfer->count * DSP_WORD,
                &done));
    transfer->count = divide_up(done, DSP_WORD);
    return done > 0 ? OK : ERR_ADDRESS;
}

enum status dsp_disc_read(struct lu *lu, struct dsp_transfer *transfer)
{
    struct lu_file *file;

    if (transfer->space == DSP_BLOCK && transfer->count != DSP_BLOCK_WORDS)
        return ERR_PARAMETER;
    if (transfer->space == DSP_BLOCK)
        return lu_block_read(lu, transfer->address, transfer->words);
    TRY(lu_open(lu, transfer->name, false, &file));

    enum status status = read_words(file, transfer);

    lu_clear(file);
    return status;
}

static enum status write_words(struct lu_file *file, const struct dsp_transfer *transfer)
{
    struct file_info info;

    TRY(lu_file_info(file, &info));
    if (!range_fits(transfer->address, transfer->count, divide_up(info.size, DSP_WORD)))
        return ERR_ADDRESS;

    uint64_t offset = transfer->address * DSP_WORD;
    size_t length = transfer->count * DSP_WORD;
    const uint8_t *bytes = (const uint8_t *)transfer->words;

    /* The size stays, unless the last word is given more than the file has of it. */
    while (offset + length > info.size && bytes[length - 1] == 0)
        length--;
    return lu_write(file, offset, bytes, length);
}

enum status dsp_disc_write(struct lu *lu, const struct dsp_transfer *transfer)
{
    struct lu_file *file;

    if (transfer->space == DSP_BLOCK && transfer->count != DSP_BLOCK_WORDS)
        return ERR_PARAMETER;
    if (transfer->space == DSP_BLOCK)
        return lu_block_write(lu, transfer->address, transfer->words);
    TRY(lu_open(lu, transfer->name, true, &file));

    enum status status = write_words(file, transfer);

    lu_clear(file);
    return status;
}

/* A zero as the block's last byte is enough, as the rest of a new block is zero too. */
static enum status add_block(struct lu_file *file, uint64_t block, uint64_t *rda)
{
    uint64_t end = (block + 1) * BLOCK_SIZE;
    struct file_info info;

    TRY(lu_file_info(file, &info));
    TRY(lu_block_address(file, block, rda));
    if (*rda && end <= info.size)
        return ERR_BLOCK_EXISTS;
    TRY(lu_write(file, end - 1, "", 1));
    return lu_block_address(file, block, rda);
}

enum status dsp_add_block(struct lu *lu, const char *name, uint64_t address, uint64_t *rda)
{
    struct lu_file *file;

    if (address >= LU_FILE_LIMIT / DSP_WORD)
        return ERR_ADDRESS;
    TRY(lu_open(lu, name, true, &file));

    enum status status = add_block(file, address / DSP_BLOCK_WORDS, rda);

    lu_clear(file);
    return status;
}
