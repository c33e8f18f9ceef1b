/* Who may open a file, and what that costs: protection, locks on whole files, and charges.
 *
 * The decision and the open are one transaction, so no other file can take the name between them.
 */
#include "kernel/iocs/lu/unit.h"

#define ALL_RIGHTS (RIGHT_READ | RIGHT_WRITE | RIGHT_COPY | RIGHT_CHANGE)

/* These hold passwords, other people's jobs or the unit's structure. */
static bool is_systems_own(const struct file_info *info)
{
    return is_fixed_header(info->rda) || info->status & STAT_AREA;
}

unsigned lu_rights(const struct file_info *info, uint32_t account)
{
    unsigned privilege = ACCOUNT_PRIVILEGE(account);
    unsigned owners = ACCOUNT_PRIVILEGE(info->account);
    unsigned digits = TYPE_PROTECTION(info->type);

    if (privilege == ACCOUNT_PRIVILEGE(SYSTEM_ACCOUNT))
        return ALL_RIGHTS;
    if (is_systems_own(info))
        return 0;
    if (account == info->account || privilege > owners)
        return ALL_RIGHTS;
    return ~(privilege < owners ? digits >> 3 : digits) & 7;
}

bool is_locked_for_writing(struct lu *lu, uint64_t rda, const void *port)
{
    list_each (link, &lu->files) {
        const struct lu_file *other = OWNER_OF(link, struct lu_file, link);

        if (other->rda == rda && other->mode == OPEN_LOCK && other->writable &&
            other->build.port != port)
            return true;
    }
    return false;
}

static bool shuts_out(const struct lu_file *holder, const struct lu_file *other, bool has_records)
{
    if (holder->mode == OPEN_COPY)
        return has_records && other->writable;
    return holder->mode == OPEN_LOCK && holder->build.port != other->build.port;
}

static enum status check_sharing(const struct lu_file *file, bool has_records)
{
    list_each (link, &file->lu->files) {
        const struct lu_file *other = OWNER_OF(link, struct lu_file, link);

        if (other->rda == file->rda &&
            (shuts_out(other, file, has_records) || shuts_out(file, other, has_records)))
            return ERR_BUSY;
    }
    return OK;
}

static enum status check_mode(struct lu_file *file, const struct file_info *info, unsigned rights)
{
    bool only_reads = file->mode == OPEN_REFERENCE || file->mode == OPEN_COPY;
    bool must_write = file->mode == OPEN_UPDATE || file->mode == OPEN_APPEND;

    if (info->rda == RDA_ACCOUNTS) /* password hashes are for the kernel alone */
        return ERR_PROTECTED;
    file->unreadable = !(rights & RIGHT_READ);
    file->writable =
        !only_reads && rights & RIGHT_WRITE && !is_systems_own(info) && !file->lu->read_only;
    if ((file->unreadable && !file->writable) ||
        (file->mode == OPEN_COPY && !(rights & RIGHT_COPY)))
        return ERR_PROTECTED;
    if (!has_content(info->rda))
        return ERR_NOT_ALLOWED;
    return must_write && !file->writable ? ERR_READ_ONLY : OK;
}

enum status rights_admit(struct lu_file *file, struct buffer *header, uint32_t account)
{
    struct file_info *info = &header->header.info;

    TRY(check_mode(file, info, lu_rights(info, account)));
    TRY(check_sharing(file, info->record_length > 0));
    if (file->mode == OPEN_REFERENCE || file->lu->read_only)
        return OK;
    info->last_used = time_of_day();
    info->accesses++;
    header->dirty = true;
    if (account == info->account || info->cost == 0)
        return OK;
    info->charges += info->cost;
    return usage_charge(file->lu, account, info->cost);
}
