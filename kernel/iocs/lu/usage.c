/* What each account has on the unit: blocks, their peak, and charges.
 *
 * An account's blocks are the sum of NBLK over its files, changed in the same transaction. INDEX,
 * DMAP and the fixed headers count for nobody. A damaged part of the usage tree keeps no file from
 * working: the accounts in it go uncounted, and the check reports it. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/tree.h"

static enum status usage_tree(struct lu *lu, struct tree *tree)
{
    struct buffer *index;

    TRY(header_get(lu, RDA_INDEX, &index));
    *tree = usage_tree_of(lu, index);
    return OK;
}

static enum status seek_usage(struct lu *lu, uint64_t account, struct usage_entry *entry)
{
    uint64_t key = big_endian(account);
    struct tree tree;

    TRY(usage_tree(lu, &tree));
    return tree_seek(&tree, &key, entry);
}

static enum status get_usage(struct lu *lu, uint64_t account, struct usage_entry *entry)
{
    enum status status = seek_usage(lu, account, entry);

    if (status != OK && status != ERR_END)
        return status;
    if (status == ERR_END || entry->account != big_endian(account))
        *entry = (struct usage_entry){.account = big_endian(account)};
    return OK;
}

static enum status put_usage(struct lu *lu, struct usage_entry *entry)
{
    struct tree tree;

    entry->peak = MAX(entry->peak, entry->blocks);
    TRY(usage_tree(lu, &tree));

    enum status status = tree_insert(&tree, entry);

    return status == ERR_FILE_EXISTS ? tree_replace(&tree, entry, entry) : status;
}

enum status usage_count(struct lu *lu, struct buffer *file, int64_t blocks)
{
    struct usage_entry entry;

    file->header.info.blocks += blocks;
    file->dirty = true;
    if (!has_content(file->rda))
        return OK;

    enum status status = get_usage(lu, file->header.info.account, &entry);

    if (status != OK)
        return status == ERR_DAMAGED ? OK : status;
    if (blocks > 0 && lu->quota && !range_fits(entry.blocks, blocks, *lu->quota))
        return ERR_QUOTA;
    entry.blocks = blocks < 0 && entry.blocks < -(uint64_t)blocks ? 0 : entry.blocks + blocks;
    return put_usage(lu, &entry);
}

enum status usage_charge(struct lu *lu, uint32_t account, uint64_t cost)
{
    struct usage_entry entry;
    enum status status = get_usage(lu, account, &entry);

    if (status != OK)
        return status == ERR_DAMAGED ? OK : status;
    entry.charges += cost;
    return put_usage(lu, &entry);
}

enum status lu_usage(struct lu *lu, uint32_t account, struct lu_usage *usage)
{
    struct usage_entry entry = {0};

    TRY(TRANSACT(lu, LOOKING, get_usage(lu, account, &entry)));
    *usage = (struct lu_usage){entry.blocks, entry.peak, entry.charges};
    return OK;
}

/* Adding up */

struct sums {
    struct sum {
        uint64_t account;
        uint64_t blocks;
    } * list;
    size_t count;
};

static enum status add_to_sums(struct sums *sums, uint64_t account, uint64_t blocks)
{
    for (size_t i = 0; i < sums->count; i++) {
        if (sums->list[i].account == account) {
            sums->list[i].blocks += blocks;
            return OK;
        }
    }

    struct sum *list = realloc(sums->list, (sums->count + 1) * sizeof *list);

    if (!list)
        return ERR_NO_MEMORY;
    sums->list = list;
    list[sums->count++] = (struct sum){account, blocks};
    return OK;
}

static enum status sum_files(struct lu *lu, struct sums *sums)
{
    char key[LU_NAME_SIZE] = {0};
    struct index_entry entry;
    enum status status;

    while ((status = index_seek(lu, key, &entry)) == OK) {
        struct buffer *file;

        status = header_of_entry(lu, &entry, &file);
        if (status == OK && has_content(file->rda))
            status = add_to_sums(sums, file->header.info.account,
                                 file->header.info.blocks - is_fixed_header(file->rda));
        if (status != OK && status != ERR_DAMAGED)
            return status;
        cache_trim(lu);
        memcpy(key, entry.name, sizeof key);
        key[LU_NAME_SIZE - 1] = 1; /* no entry has this byte, so this is the very next key */
    }
    return status == ERR_END ? OK : status;
}

/* Takes in the accounts that have an entry but no file. */
static enum status sum_entries(struct lu *lu, struct sums *sums)
{
    struct usage_entry entry;
    enum status status;

    for (uint64_t from = 0; (status = seek_usage(lu, from, &entry)) == OK;) {
        uint64_t account = big_endian(entry.account);

        if (account > UINT32_MAX)
            return ERR_DAMAGED;
        TRY(add_to_sums(sums, account, 0));
        from = account + 1;
    }
    return status == ERR_END ? OK : status;
}

/* Corrects the entry if `faults` is NULL. */
static enum status compare(struct lu *lu, const struct sum *sum, uint64_t *faults)
{
    struct usage_entry entry;

    TRY(get_usage(lu, sum->account, &entry));
    if (entry.blocks == sum->blocks && entry.peak >= entry.blocks)
        return OK;
    if (!faults) {
        entry.blocks = sum->blocks;
        return put_usage(lu, &entry);
    }
    report(
        "account %lu,%lu,%lu: its usage is %lu blocks with a peak of %lu, but its files have %lu",
        ACCOUNT_PRIVILEGE(sum->account), ACCOUNT_GROUP(sum->account), ACCOUNT_USER(sum->account),
        entry.blocks, entry.peak, sum->blocks);
    ++*faults;
    return OK;
}

enum status usage_check(struct lu *lu, uint64_t *faults)
{
    struct sums sums = {0};
    enum status status = sum_files(lu, &sums) ?: sum_entries(lu, &sums);

    for (size_t i = 0; i < sums.count && status == OK; i++)
        status = compare(lu, &sums.list[i], faults);
    free(sums.list);
    return status;
}

enum status usage_recount(struct lu *lu)
{
    enum status status = usage_check(lu, NULL);

    return status == ERR_DAMAGED ? OK : status;
}
