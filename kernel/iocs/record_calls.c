/* The SSRs of group 62 on records and keys. Each channel has its own record pointer. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/files.h"
#include "kernel/ssr/ssr.h"

#define KEYS_SIZE (64 * KIB) /* of the entries that are inserted at a time */

static enum status find_disc_file(struct call *call, uint64_t number, struct file_channel **entry)
{
    TRY(file_find(call->run, number, entry));
    return (*entry)->status & STS_DEVICE ? ERR_NOT_ALLOWED : OK;
}

static enum status ssr_set_layout(struct call *call)
{
    const struct ssr_set_layout *block = &call->block.set_layout;
    struct file_layout layout = {0};
    struct file_channel *entry;
    struct file_info info;
    const void *given;

    TRY(find_disc_file(call, block->channel, &entry));
    TRY(user_readable(call, block->area, block->length, &given));
    memcpy(&layout, given, MIN(block->length, sizeof layout));
    TRY(lu_set_layout(entry->file, &layout));
    return file_refresh(entry, &info);
}

static enum status ssr_get_layout(struct call *call)
{
    const struct ssr_get_layout *block = &call->block.get_layout;
    struct file_layout layout;
    struct file_channel *entry;

    TRY(find_disc_file(call, block->channel, &entry));
    TRY(lu_get_layout(entry->file, &layout));
    return user_result(call, block->area, block->length, &layout, sizeof layout);
}

/* Records. Reading and writing have the same block. */

struct transfer {
    struct file_channel *entry;
    struct lu_transfer where;
    char formats[FIELDS_MOST + 1];
    size_t length;
    void *buffer;
};

static uint64_t record_meant(const struct file_channel *entry, uint64_t record)
{
    if (record == RECORD_NEXT)
        return entry->record + 1; /* the pointer starts just before record 0 */
    if (record == RECORD_SAME)
        return entry->record == RECORD_NEXT ? 0 : entry->record;
    return record;
}

static enum status begin(struct call *call, struct transfer *transfer)
{
    const struct ssr_read_record *block = &call->block.read_record;

    TRY(find_disc_file(call, block->channel, &transfer->entry));
    if (block->formats)
        TRY(user_text(call, block->formats, transfer->formats, sizeof transfer->formats));
    transfer->where = (struct lu_transfer){
        .record = record_meant(transfer->entry, block->record),
        .place = block->place,
        .formats = transfer->formats,
        .lock = block->lock != 0,
    };
    call->rq = transfer->where.record;
    transfer->length = MIN(block->length, RECORD_MOST);
    transfer->buffer = malloc(MAX(transfer->length, 1));
    return transfer->buffer ? OK : ERR_NO_MEMORY;
}

static void unlock(struct file_channel *entry)
{
    lu_unlock_record(entry->file);
    entry->status &= ~STS_LOCKED;
}

static enum status finish(struct transfer *transfer, enum status status)
{
    struct file_channel *entry = transfer->entry;

    free(transfer->buffer);
    if (status == OK)
        entry->record = transfer->where.record;
    if (status == OK && transfer->where.lock)
        entry->status |= STS_LOCKED;
    else
        unlock(entry);
    return status;
}

static enum status ssr_read_record(struct call *call)
{
    const struct ssr_read_record *block = &call->block.read_record;
    struct transfer transfer = {0};
    void *data;

    TRY(user_writable(call, block->area, block->length, &data));
    TRY(begin(call, &transfer));

    enum status status = lu_read_record(transfer.entry->file, &transfer.where, transfer.buffer,
                                        transfer.length, &call->ra);

    memcpy(data, transfer.buffer, call->ra);
    return finish(&transfer, status);
}

static enum status ssr_write_record(struct call *call)
{
    const struct ssr_write_record *block = &call->block.write_record;
    struct transfer transfer = {0};
    const void *data;

    if (block->length > RECORD_MOST)
        return ERR_RECORD_LENGTH;
    TRY(user_readable(call, block->area, block->length, &data));
    TRY(begin(call, &transfer));
    memcpy(transfer.buffer, data, transfer.length);
    call->ra = transfer.length;
    return finish(&transfer, lu_write_record(transfer.entry->file, &transfer.where, transfer.buffer,
                                             transfer.length));
}

static enum status ssr_unlock_record(struct call *call)
{
    struct file_channel *entry;

    TRY(find_disc_file(call, call->block.unlock_record.channel, &entry));
    unlock(entry);
    return OK;
}

/* Keys. The blocks of the calls on a single key all start as find_key's. */

static enum status ssr_add_directory(struct call *call)
{
    const struct ssr_add_directory *block = &call->block.add_directory;
    struct file_channel *entry;

    TRY(find_disc_file(call, block->channel, &entry));
    TRY(lu_add_directory(entry->file, block->key_length, &call->ra));
    entry->status |= STS_INDEXED;
    return OK;
}

static enum status take_key(struct call *call, struct lu_file **file, struct lu_key *key)
{
    const struct ssr_find_key *block = &call->block.find_key;
    struct file_channel *entry;
    const void *bytes;

    TRY(find_disc_file(call, block->channel, &entry));
    if (block->key_length > KEY_MOST)
        return ERR_KEY_LENGTH;
    TRY(user_readable(call, block->key, block->key_length, &bytes));
    *file = entry->file;
    *key = (struct lu_key){.directory = block->directory, .length = block->key_length};
    memcpy(key->bytes, bytes, key->length);
    return OK;
}

static enum status on_key(struct call *call,
                          enum status (*operation)(struct lu_file *, struct lu_key *),
                          struct lu_key *key)
{
    struct lu_file *file;

    TRY(take_key(call, &file, key));
    TRY(operation(file, key));
    call->ra = key->record;
    return OK;
}

static enum status ssr_find_key(struct call *call)
{
    return on_key(call, lu_find_key, &(struct lu_key){0});
}

static enum status ssr_delete_key(struct call *call)
{
    return on_key(call, lu_delete_key, &(struct lu_key){0});
}

static enum status ssr_next_key(struct call *call)
{
    const struct ssr_next_key *block = &call->block.next_key;
    struct lu_key key;

    TRY(on_key(call, lu_next_key, &key));
    call->rq = key.length;
    return user_result(call, block->area, block->length, key.bytes, key.length);
}

static enum status ssr_insert_key(struct call *call)
{
    uint8_t entry[KEY_MOST + sizeof(uint64_t)];
    struct lu_file *file;
    struct lu_key key;
    size_t done;

    TRY(take_key(call, &file, &key));
    memcpy(entry, key.bytes, key.length);
    memcpy(entry + key.length, &call->block.insert_key.record, sizeof(uint64_t));
    return lu_insert_keys(file, key.directory, key.length, entry, 1, &done);
}

static enum status ssr_insert_keys(struct call *call)
{
    const struct ssr_insert_keys *block = &call->block.insert_keys;
    size_t size = block->key_length + sizeof(uint64_t);
    struct file_channel *entry;
    const void *entries;

    TRY(find_disc_file(call, block->channel, &entry));
    if (block->key_length > KEY_MOST)
        return ERR_KEY_LENGTH;
    if (block->count > UINT32_MAX)
        return bad_field(call, &block->count);
    TRY(user_readable(call, block->area, block->count * size, &entries));

    /* In pieces, so that other tasks get their turn on the unit. */
    while (call->rq < block->count) {
        size_t count = MIN(block->count - call->rq, KEYS_SIZE / size);
        enum status status = lu_insert_keys(entry->file, block->directory, block->key_length,
                                            (const char *)entries + call->rq * size, count, &count);

        call->rq += count;
        TRY(status);
    }
    return OK;
}

static enum status ssr_take_record(struct call *call)
{
    struct file_channel *entry;

    TRY(find_disc_file(call, call->block.take_record.channel, &entry));
    return lu_take_record(entry->file, &call->ra);
}

static enum status ssr_free_record(struct call *call)
{
    struct file_channel *entry;

    TRY(find_disc_file(call, call->block.free_record.channel, &entry));
    return lu_free_record(entry->file, call->block.free_record.record);
}

SSR_HANDLER(set_layout);
SSR_HANDLER(get_layout);
SSR_HANDLER(read_record);
SSR_HANDLER(write_record);
SSR_HANDLER(unlock_record);
SSR_HANDLER(add_directory);
SSR_HANDLER(find_key);
SSR_HANDLER(delete_key);
SSR_HANDLER(next_key);
SSR_HANDLER(insert_key);
SSR_HANDLER(insert_keys);
SSR_HANDLER(take_record);
SSR_HANDLER(free_record);
