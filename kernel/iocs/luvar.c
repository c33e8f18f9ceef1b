/* Retries and error counts: see luvar.h.
 *
 * A flush is never repeated: a drive that fails one may have dropped its cache, and would pass the
 * next with nothing left to write. The cache is the whole drive's, so the next flush of each of its
 * other discs fails too. The same holds after a time-out, for which a driver resets the drive. */
#include "kernel/iocs/luvar.h"

#include "kernel/rex/panic.h"

static struct luvar *luvar_of(struct disc *disc)
{
    return OWNER_OF(disc, struct luvar, disc);
}

/* `usual` is the count for a plain device error. */
static enum status classify(struct luvar *luvar, enum status status, uint64_t *usual)
{
    if (status == ERR_IO) {
        ++*usual;
    } else if (status == ERR_NO_ANSWER) {
        luvar->errors.time_outs++;
        luvar->lufix->losses++;
        peripheral_error(luvar->name, status);
    } else if (status != OK && status != ERR_NO_MEMORY) {
        luvar->errors.refusals++;
    }
    return status;
}

static enum status transfer(struct luvar *luvar, bool writing, uint64_t block, size_t count,
                            void *data)
{
    struct disc *driver = luvar->lufix->driver;
    enum status status = ERR_IO;

    block += luvar->first;
    for (int try = 0; try < DISC_TRIES && status == ERR_IO; try++) {
        if (writing)
            status = classify(luvar, disc_write(driver, block, count, data), &luvar->errors.writes);
        else
            status = classify(luvar, disc_read(driver, block, count, data), &luvar->errors.reads);
        luvar->errors.recovered += try > 0 && status == OK;
    }
    return status;
}

static enum status luvar_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    return transfer(luvar_of(disc), false, block, count, data);
}

static enum status luvar_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    return transfer(luvar_of(disc), true, block, count, (void *)data);
}

/* One flush at a time, so that a failure is known before a later flush reports success. */
static enum status luvar_flush(struct disc *disc)
{
    struct luvar *luvar = luvar_of(disc);
    struct lufix *lufix = luvar->lufix;

    lock_take(&lufix->flushing);

    enum status status = classify(luvar, disc_flush(lufix->driver), &luvar->errors.flushes);

    lufix->losses += status != OK;

    bool has_lost = luvar->losses != lufix->losses;

    luvar->losses = lufix->losses;
    lock_give(&lufix->flushing);
    return status == OK && has_lost ? ERR_IO : status;
}

static const struct disc_ops luvar_ops = {
    .read = luvar_read,
    .write = luvar_write,
    .flush = luvar_flush,
};

void luvar_init(struct luvar *luvar, struct lufix *lufix, uint64_t first, uint64_t blocks)
{
    *luvar = (struct luvar){
        .disc = {.ops = &luvar_ops, .blocks = blocks},
        .lufix = lufix,
        .first = first,
    };
}

void luvar_take(struct luvar *luvar)
{
    luvar->is_taken = true;
    luvar->losses = luvar->lufix->losses;
}

bool luvars_overlap(const struct luvar *a, const struct luvar *b)
{
    return a->lufix == b->lufix && a->first < b->first + b->disc.blocks &&
           b->first < a->first + a->disc.blocks;
}
