/* newlib's calls on files. Descriptors 0 to 2 are the port, and the others are channels. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "lib/ssr/files.h"
#include "user/libc/newlib.h"

#define FIRST_CHANNEL 3

static enum status last_status;

enum status file_status(void)
{
    return last_status;
}

static int error_for(enum status status)
{
    static const uint8_t errors[UINT8_MAX + 1] = {
        [ERR_PARAMETER] = EINVAL,   [ERR_AREA] = EFAULT,
        [ERR_TABLE_FULL] = EMFILE,  [ERR_NOT_OPEN] = EBADF,
        [ERR_OUTSIDE_FILE] = EFBIG, [ERR_NOT_ALLOWED] = EPERM,
        [ERR_NO_MEMORY] = ENOMEM,   [ERR_WOULD_WAIT] = EAGAIN,
        [ERR_PRIVILEGE] = EPERM,    [ERR_BUSY] = EBUSY,
        [ERR_ESCAPE] = EINTR,       [ERR_DISC_FULL] = ENOSPC,
        [ERR_NO_UNIT] = ENODEV,     [ERR_NO_FILE] = ENOENT,
        [ERR_FILE_EXISTS] = EEXIST, [ERR_FILE_NAME] = EINVAL,
        [ERR_READ_ONLY] = EACCES,   [ERR_NO_QUEUE] = ENODEV,
        [ERR_NO_DEVICE] = ENODEV,   [ERR_PROTECTED] = EACCES,
        [ERR_QUOTA] = EDQUOT,       [ERR_NOT_REPLACEABLE] = EACCES,
        [ERR_NOT_LOADED] = ENODEV,
    };

    return errors[status] ?: EIO;
}

/* 0, or -1 with errno set. */
static int outcome(enum status status)
{
    if (status == OK)
        return 0;
    last_status = status;
    return fail(error_for(status));
}

static bool is_port(int file)
{
    return file >= 0 && file < FIRST_CHANNEL;
}

static uint64_t channel_of(int file)
{
    return (uint64_t)file - FIRST_CHANNEL;
}

static enum status create_empty(const char *name)
{
    struct ssr_result result;

    TRY(SSR(build_file, &result, .name = (uintptr_t)name));
    return SSR(close, NULL, .channel = result.ra);
}

static enum status open_channel(const char *name, int flags, struct ssr_result *result)
{
    enum open_mode mode = flags & O_APPEND ? OPEN_APPEND : OPEN_UPDATE;

    if (flags & O_CREAT && flags & O_EXCL)
        return SSR(build_file, result, .name = (uintptr_t)name);
    if (flags & O_TRUNC && !(flags & O_CREAT))
        TRY(SSR(query_file, NULL, .name = (uintptr_t)name));
    if (flags & O_TRUNC)
        return SSR(build_file, result, .name = (uintptr_t)name, .replace = true);
    if ((flags & O_ACCMODE) == O_RDONLY)
        mode = OPEN_REFERENCE;

    enum status status = SSR(open_file, result, .name = (uintptr_t)name, .mode = mode);

    if (status != ERR_NO_FILE || !(flags & O_CREAT))
        return status;
    status = create_empty(name);
    if (status != OK && status != ERR_FILE_EXISTS)
        return status;
    return SSR(open_file, result, .name = (uintptr_t)name, .mode = mode);
}

int NEWLIB(open)(const char *name, int flags, ...)
{
    struct ssr_result result;

    return outcome(open_channel(name, flags, &result)) ?: (int)result.ra + FIRST_CHANNEL;
}

int NEWLIB(write)(int file, const void *data, size_t length)
{
    struct ssr_result result;

    length = MIN(length, INT_MAX);
    if (is_port(file))
        return outcome(SSR(port_write, NULL, .area = (uintptr_t)data, .length = length))
                   ?: (int)length;
    return outcome(SSR(write, &result, .channel = channel_of(file), .area = (uintptr_t)data,
                       .length = length))
               ?: (int)result.ra;
}

/* Gives a line at a time, with its end. ESC is the end of the input. */
static int read_port(char *data, size_t size)
{
    struct ssr_result result;

    if (size == 0)
        return 0;

    enum status status = SSR(port_read, &result, .area = (uintptr_t)data, .length = size - 1);

    if (status != OK)
        return status == ERR_ESCAPE ? 0 : fail(EINVAL);
    data[result.ra] = '\n';
    return (int)result.ra + 1;
}

int NEWLIB(read)(int file, void *data, size_t size)
{
    struct ssr_result result;

    if (is_port(file))
        return read_port(data, size);
    return outcome(SSR(read, &result, .channel = channel_of(file), .area = (uintptr_t)data,
                       .length = MIN(size, INT_MAX)))
               ?: (int)result.ra;
}

int NEWLIB(close)(int file)
{
    return is_port(file) ? 0 : outcome(SSR(close, NULL, .channel = channel_of(file)));
}

int NEWLIB(isatty)(int file)
{
    return is_port(file);
}

static void describe(const struct file_entry *entry, struct stat *status)
{
    *status = (struct stat){
        .st_mode = (entry->type & TYPE_MASK) == TYPE_DRIVER ? S_IFCHR : S_IFREG,
        .st_nlink = 1,
        .st_size = entry->bytes,
    };
    status->st_mode |= entry->rights & RIGHT_READ ? S_IRUSR : 0;
    status->st_mode |= entry->rights & RIGHT_WRITE ? S_IWUSR : 0;
    status->st_atime = entry->last_used / 1000;
    status->st_mtime = entry->created / 1000;
}

int NEWLIB(fstat)(int file, struct stat *status)
{
    struct channel_info info = {.file.type = TYPE_DRIVER};

    if (!is_port(file) &&
        outcome(SSR(channel_info, NULL, .channel = channel_of(file), AREA_OF(info))))
        return -1;
    describe(&info.file, status);
    return 0;
}

int NEWLIB(stat)(const char *name, struct stat *status)
{
    struct file_entry entry = {0};

    if (outcome(SSR(query_file, NULL, .name = (uintptr_t)name, AREA_OF(entry))))
        return -1;
    describe(&entry, status);
    return 0;
}

_Static_assert(SEEK_SET == FROM_START && SEEK_CUR == FROM_HERE && SEEK_END == FROM_END, "origins");

off_t NEWLIB(lseek)(int file, off_t offset, int whence)
{
    struct ssr_result result;

    if (is_port(file))
        return fail(ESPIPE);

    enum status status =
        SSR(seek, &result, .channel = channel_of(file), .offset = offset, .origin = whence);

    if (status == ERR_NOT_ALLOWED)
        return fail(ESPIPE);
    return outcome(status) ?: (off_t)result.ra;
}

int NEWLIB(unlink)(const char *name)
{
    return outcome(SSR(delete_file, NULL, .name = (uintptr_t)name));
}

/* In place of newlib's, which links and unlinks. It does not replace a file. */
int rename(const char *name, const char *new_name)
{
    return outcome(SSR(change_file, NULL, .name = (uintptr_t)name, .what = CHANGE_NAME,
                       .new_name = (uintptr_t)new_name));
}
