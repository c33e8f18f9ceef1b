/* The SSR copy_file. The kernel does the copying, so that it can demand the right to copy. */
#include <stdlib.h>

#include "kernel/iocs/files.h"
#include "kernel/ssr/ssr.h"

#define PIECE_SIZE (32 * KIB)

static enum status copy_to_device(struct file_channel *device, struct file_channel *source)
{
    struct channel *to = &device->channel;
    struct channel *from = &source->channel;

    TRY(lu_verify(source->file));

    void *piece = malloc(PIECE_SIZE);
    enum status status = piece ? OK : ERR_NO_MEMORY;

    for (size_t length = 1; status == OK && length > 0;) {
        status = from->ops->read(from, piece, PIECE_SIZE, &length)
                     ?: to->ops->write(to, piece, length, &length);
    }
    free(piece);
    return status;
}

/* The copy of a permanent file is an ordinary one. */
static uint16_t type_of_copy(const struct file_info *source)
{
    if ((source->type & TYPE_MASK) == TYPE_PERMANENT)
        return TYPE_CONTIGUOUS;
    return source->type & (TYPE_MASK | TYPE_PROCESSOR);
}

static enum status copy_from(struct run *run, const struct path *path, struct file_channel *source)
{
    struct file_channel *target;
    struct file_info info;

    TRY(lu_file_info(source->file, &info));
    if (path_is_device(path))
        TRY(file_open(run, path, &(struct opening){.mode = OPEN_UPDATE, .title = info.name},
                      &target));
    else
        TRY(file_build(run, path, type_of_copy(&info), &target));

    enum status status =
        target->device ? copy_to_device(target, source) : lu_copy(target->file, source->file);

    if (status == OK)
        return target->channel.ops->close(&target->channel);
    target->channel.ops->clear(&target->channel);
    return status;
}

static enum status ssr_copy_file(struct call *call)
{
    struct file_channel *source;
    struct path from;
    struct path to;

    TRY(path_from_user(call, call->block.copy_file.name, &to));
    call->rq = 1;
    TRY(path_from_user(call, call->block.copy_file.source, &from));
    if (path_is_device(&from))
        return ERR_NOT_ALLOWED;
    TRY(file_open(call->run, &from, &(struct opening){.mode = OPEN_COPY}, &source));
    call->rq = 0;

    enum status status = copy_from(call->run, &to, source);

    source->channel.ops->clear(&source->channel);
    return status;
}

SSR_HANDLER(copy_file);
