/* Transfers of records, and their locks. A transfer is one span of a file's bytes, never longer
 * than a write that is all or nothing. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

// NOLINTNEXTLINE(misc-redundant-expression): the two limits happen to be equal
_Static_assert(RECORD_MOST <= LU_ATOMIC_WRITE, "a record is written whole");

struct span {
    uint64_t offset;
    size_t length;
};

static enum status span_of_fields(const struct header *header, const struct lu_transfer *transfer,
                                  struct span *span)
{
    const struct file_info *info = &header->info;
    size_t count = transfer->formats ? strlen(transfer->formats) : 0;
    uint64_t block = transfer->record / info->records_per_block;

    if (count == 0 || !range_fits(transfer->place, count, info->items))
        return ERR_NO_FIELD;
    if (block >= LU_FILE_LIMIT / BLOCK_SIZE)
        return ERR_OUTSIDE_FILE;

    const struct field *fields = header->fields + transfer->place;

    span->offset = block * BLOCK_SIZE + fields[0].offset +
                   transfer->record % info->records_per_block * info->record_length;
    span->length = 0;
    for (size_t i = 0; i < count; i++) {
        if (fields[i].format != transfer->formats[i])
            return ERR_FIELD_TYPE;
        span->length += fields[i].length;
    }
    return OK;
}

/* From the transfer's place to the end of its record. */
static enum status span_of_bytes(const struct file_info *info, const struct lu_transfer *transfer,
                                 struct span *span)
{
    uint64_t length = info->record_length ?: TEXT_RECORD;
    uint64_t records = info->record_length ? info->records : LU_FILE_LIMIT / TEXT_RECORD;

    if (transfer->record >= records)
        return ERR_OUTSIDE_FILE;
    if (transfer->place >= length)
        return ERR_RECORD_LENGTH;
    span->offset = transfer->record * length + transfer->place;
    span->length = length - transfer->place;
    return OK;
}

static enum status check_lock(const struct lu_file *file, uint64_t record)
{
    list_each (link, &file->lu->files) {
        const struct lu_file *other = OWNER_OF(link, struct lu_file, link);

        if (other->rda == file->rda && other->holds_lock && other->locked_record == record &&
            other->build.port != file->build.port)
            return ERR_RECORD_LOCKED;
    }
    return OK;
}

/* Takes the lock at once, under the unit's; a transfer that fails gives it up again. */
static enum status begin(struct lu_file *file, const struct lu_transfer *transfer,
                         struct buffer **header, struct span *span)
{
    TRY(check_lock(file, transfer->record));
    file->holds_lock = transfer->lock;
    file->locked_record = transfer->record;
    TRY(header_get(file->lu, file->rda, header));
    if ((*header)->header.info.items > 0)
        return span_of_fields(&(*header)->header, transfer, span);
    return span_of_bytes(&(*header)->header.info, transfer, span);
}

static enum status finish(struct lu_file *file, enum status status)
{
    file->holds_lock &= status == OK;
    return status;
}

static enum status read_record(struct lu_file *file, const struct lu_transfer *transfer, void *data,
                               size_t length, size_t *done)
{
    struct buffer *header;
    struct span span;

    TRY(begin(file, transfer, &header, &span));

    const struct file_info *info = &header->header.info;

    if (info->record_length ? transfer->record >= info->records : span.offset >= info->size)
        return ERR_OUTSIDE_FILE;
    length = MIN(length, span.length);
    if (!info->record_length)
        length = MIN(length, info->size - span.offset);
    TRY(content_read(file->lu, header, span.offset, data, length));
    *done = length;
    return OK;
}

enum status lu_read_record(struct lu_file *file, const struct lu_transfer *transfer, void *data,
                           size_t length, size_t *done)
{
    *done = 0;
    if (transfer->lock && !file->writable)
        return ERR_READ_ONLY;
    return finish(file, READ_FILE(file, read_record(file, transfer, data, length, done)));
}

static enum status write_fields(struct lu_file *file, const struct span *span, const void *data,
                                size_t length)
{
    uint8_t *fields = calloc(1, span->length);

    if (!fields)
        return ERR_NO_MEMORY;
    memcpy(fields, data, length);

    enum status status = file_write_at(file, span->offset, fields, span->length);

    free(fields);
    return status;
}

static enum status write_record(struct lu_file *file, const struct lu_transfer *transfer,
                                const void *data, size_t length)
{
    struct buffer *header;
    struct span span;

    TRY(begin(file, transfer, &header, &span));

    struct file_info *info = &header->header.info;

    if (length > span.length)
        return ERR_RECORD_LENGTH;
    if (info->items == 0)
        return file_write_at(file, span.offset, data, length);
    info->records = MAX(info->records, transfer->record + 1);
    header->dirty = true;
    return write_fields(file, &span, data, length);
}

enum status lu_write_record(struct lu_file *file, const struct lu_transfer *transfer,
                            const void *data, size_t length)
{
    enum status status = CHANGE_FILE(file, write_record(file, transfer, data, length));

    if (status != OK)
        file->hash = (struct partial_hash){0}; /* it may have taken in what was not written */
    return finish(file, status);
}

void lu_unlock_record(struct lu_file *file)
{
    file->holds_lock = false;
}
