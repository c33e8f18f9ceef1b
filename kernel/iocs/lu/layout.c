/* The shape of a file's records: giving it one, and checking what a header says of it.
 *
 * A header that passes layout_is_valid() cannot lead the arithmetic on records out of bounds. */
#include <stdlib.h>
#include <string.h>

#include "kernel/iocs/lu/unit.h"

#define ZEROS_SIZE (256 * KIB) /* other tasks get their turn on the unit between such writes */

static bool is_format(uint16_t format)
{
    return format == FIELD_FLOAT || format == FIELD_DECIMAL || format == FIELD_STRING ||
           format == FIELD_BINARY || format == FIELD_MARK;
}

static bool fields_are_valid(const struct header *header)
{
    const struct file_info *info = &header->info;
    uint64_t end = 0;

    if (info->items > FIELDS_MOST || info->record_length > FORMATTED_RECORD_MOST ||
        info->records_per_block != BLOCK_SIZE / info->record_length)
        return false;
    for (const struct field *field = header->fields; field < header->fields + info->items;
         field++) {
        if (!is_format(field->format) || field->offset != end || field->length == 0)
            return false;
        end += field->length;
    }
    return end == info->record_length;
}

static bool index_map_is_valid(const struct header *header)
{
    const struct index_map *map = &header->index_map;

    if (map->directories > DIRECTORIES_MOST || map->first_unused > header->info.records ||
        map->directory[FREED_RECORDS].key_length != sizeof(uint64_t))
        return false;
    for (size_t i = 1; i <= map->directories; i++) {
        if (map->directory[i].key_length == 0 || map->directory[i].key_length > KEY_MOST)
            return false;
    }
    return true;
}

bool layout_is_valid(const struct header *header)
{
    const struct file_info *info = &header->info;
    bool is_indexed = info->status & STAT_INDEXED;

    if (info->record_length == 0)
        return info->items == 0 && info->records_per_block == 0 && !is_indexed;
    if (info->record_length > RECORD_MOST || info->records > LU_FILE_LIMIT / info->record_length)
        return false;
    if (info->items > 0)
        return !is_indexed && fields_are_valid(header);
    return info->records_per_block == 0 && (!is_indexed || index_map_is_valid(header));
}

static enum status set_fields(struct lu_file *file, const struct file_layout *layout)
{
    struct buffer *buffer;

    if (layout->items == 0 || layout->items > FIELDS_MOST)
        return ERR_LAYOUT;
    TRY(header_get(file->lu, file->rda, &buffer));

    struct file_info *info = &buffer->header.info;

    buffer->dirty = true;
    for (; info->items < layout->items; info->items++) {
        const struct field *field = &layout->fields[info->items];

        buffer->header.fields[info->items] =
            (struct field){field->format, info->record_length, field->length, 0};
        info->record_length += field->length;
    }
    info->records_per_block = BLOCK_SIZE / MAX(info->record_length, 1);
    return layout_is_valid(&buffer->header) ? OK : ERR_LAYOUT;
}

static enum status set_records(struct lu_file *file, const struct file_layout *layout)
{
    struct buffer *buffer;

    TRY(header_get(file->lu, file->rda, &buffer));
    buffer->header.info.record_length = layout->record_length;
    buffer->header.info.records = layout->records;
    buffer->dirty = true;
    return OK;
}

static enum status write_zeros(struct lu_file *file, uint64_t size)
{
    void *zeros = calloc(1, MIN(size, ZEROS_SIZE));
    enum status status = zeros ? OK : ERR_NO_MEMORY;

    for (uint64_t at = 0; at < size && status == OK; at += ZEROS_SIZE)
        status = lu_write(file, at, zeros, MIN(size - at, ZEROS_SIZE));
    free(zeros);
    return status;
}

static enum status make_relative(struct lu_file *file, const struct file_layout *layout)
{
    struct lu_space space;

    if (layout->record_length == 0 || layout->record_length > RECORD_MOST || layout->records == 0)
        return ERR_LAYOUT;
    TRY(lu_space(file->lu, &space));
    if (layout->records > space.free * BLOCK_SIZE / layout->record_length)
        return ERR_DISC_FULL;
    file->failure = write_zeros(file, layout->records * layout->record_length)
                        ?: CHANGE_FILE(file, set_records(file, layout));
    return file->failure;
}

enum status lu_set_layout(struct lu_file *file, const struct file_layout *layout)
{
    struct file_info info;

    TRY(file->failure ?: lu_file_info(file, &info));
    if (!file->building || info.size > 0 || info.record_length > 0)
        return ERR_NOT_ALLOWED;
    if ((info.type & TYPE_MASK) == TYPE_FORMATTED)
        return CHANGE_FILE(file, set_fields(file, layout));
    if ((info.type & TYPE_MASK) == TYPE_CONTIGUOUS)
        return make_relative(file, layout);
    return ERR_NOT_ALLOWED;
}

static enum status get_layout(struct lu_file *file, struct file_layout *layout)
{
    struct buffer *buffer;

    TRY(header_get(file->lu, file->rda, &buffer));

    const struct file_info *info = &buffer->header.info;
    const struct index_map *map = &buffer->header.index_map;

    memset(layout, 0, sizeof *layout);
    layout->record_length = info->record_length;
    layout->records = info->records;
    layout->items = info->items;
    memcpy(layout->fields, buffer->header.fields, info->items * sizeof(struct field));
    if (!(info->status & STAT_INDEXED))
        return OK;
    layout->free_records = info->records - map->first_unused + map->directory[FREED_RECORDS].keys;
    layout->directories = map->directories;
    for (size_t i = 0; i < map->directories; i++) {
        layout->directory[i].key_length = map->directory[i + 1].key_length;
        layout->directory[i].keys = map->directory[i + 1].keys;
    }
    return OK;
}

enum status lu_get_layout(struct lu_file *file, struct file_layout *layout)
{
    return TRANSACT(file->lu, LOOKING, get_layout(file, layout));
}
