/* Deletes nameless files: discarded builds, replaced contents and deleted files.
 *
 * A large file takes several transactions. Its entry goes last, so after a power cut the next
 * mount carries on. Nobody waits for the outcome: what fails now is tried by the next sweep. */
#include "kernel/iocs/lu/unit.h"

static enum status delete_file(struct lu *lu, const struct index_entry *entry)
{
    struct buffer *file;

    TRY(header_of_entry(lu, entry, &file));
    TRY(directories_release(lu, entry->header));
    TRY(content_release(lu, entry->header));
    TRY(header_get(lu, entry->header, &file));
    TRY(usage_count(lu, file, -file->header.info.blocks));
    TRY(index_remove(lu, entry->name));
    return dmap_give(lu, entry->header, 1);
}

/* A damaged file cannot say which blocks are its own, but all the other files can. */
static void forget_file(struct lu *lu, const struct index_entry *entry)
{
    enum status status = journal_begin(lu) ?: index_remove(lu, entry->name) ?: usage_recount(lu);

    if (journal_end(lu, status) != OK)
        return;
    report("the deleted file at block %lu was damaged: rebuilding DMAP from INDEX", entry->header);
    journal_end(lu, journal_begin(lu) ?: dmap_rebuild(lu));
}

static bool next_nameless(struct lu *lu, uint64_t rda, struct index_entry *entry)
{
    char key[LU_NAME_SIZE];

    nameless_key(rda, key);
    return journal_end(lu, journal_begin(lu) ?: index_seek(lu, key, entry)) == OK &&
           !entry->name[0];
}

void sweep(struct lu *lu)
{
    struct index_entry entry = {0};

    while (next_nameless(lu, entry.header + 1, &entry)) {
        if (file_is_open(lu, entry.header))
            continue;
        if (journal_end(lu, delete_file(lu, &entry)) == ERR_DAMAGED)
            forget_file(lu, &entry);
    }
}
