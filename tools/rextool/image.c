/* An image file or a block device as a disc, and the logical unit in it. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/gpt.h"
#include "tools/rextool/rextool.h"

static enum status transfer(struct disc *disc, uint64_t block, size_t count, void *data,
                            bool writing)
{
    struct image *image = OWNER_OF(disc, struct image, disc);

    for (size_t done = 0; done < count * BLOCK_SIZE;) {
        char *at = (char *)data + done;
        size_t left = count * BLOCK_SIZE - done;
        off_t offset = block * BLOCK_SIZE + done;
        ssize_t moved =
            writing ? pwrite(image->fd, at, left, offset) : pread(image->fd, at, left, offset);

        if (moved <= 0) {
            errno = moved == 0 ? EIO : errno;
            complain("%s: cannot %s block %lu: %m", image->path, writing ? "write" : "read", block);
            return ERR_IO;
        }
        done += moved;
    }
    return OK;
}

static enum status image_read(struct disc *disc, uint64_t block, size_t count, void *data)
{
    return transfer(disc, block, count, data, false);
}

static enum status image_write(struct disc *disc, uint64_t block, size_t count, const void *data)
{
    return transfer(disc, block, count, (void *)data, true);
}

static enum status image_flush(struct disc *disc)
{
    struct image *image = OWNER_OF(disc, struct image, disc);

    if (fdatasync(image->fd) == 0)
        return OK;
    complain("%s: cannot flush: %m", image->path);
    return ERR_IO;
}

static const struct disc_ops image_ops = {
    .read = image_read,
    .write = image_write,
    .flush = image_flush,
};

/* QEMU holds read locks on single bytes of its images, so a write lock on the whole file fails
 * while it runs, and keeps it from starting until we are done. A reader only warns. */
static bool lock_image(const struct image *image, bool writable)
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

    if (!writable) {
        if (fcntl(image->fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK)
            complain("%s: in use, so it may change while it is read", image->path);
        return true;
    }
    if (fcntl(image->fd, F_OFD_SETLK, &lock) == 0)
        return true;
    if (errno == EAGAIN || errno == EACCES)
        return complain("%s: in use by QEMU or another program; stop that first", image->path);
    return complain("%s: cannot lock: %m", image->path);
}

static bool measure(struct image *image)
{
    struct stat facts;

    if (fstat(image->fd, &facts) != 0)
        return complain("%s: %m", image->path);
    if (!S_ISREG(facts.st_mode) && !S_ISBLK(facts.st_mode))
        return complain("%s: neither an image file nor a block device", image->path);

    off_t size = lseek(image->fd, 0, SEEK_END);

    if (size < 0)
        return complain("%s: %m", image->path);
    image->disc.blocks = size / BLOCK_SIZE;
    return true;
}

bool image_open(struct image *image, const char *path, bool writable)
{
    /* O_NONBLOCK, or a FIFO given by mistake would hang the open. */
    *image = (struct image){
        .disc.ops = &image_ops,
        .path = path,
        .fd = open(path, (writable ? O_RDWR : O_RDONLY) | O_NONBLOCK),
    };
    if (image->fd < 0)
        return complain("%s: %m", path);
    if (measure(image) && lock_image(image, writable))
        return true;
    image_close(image);
    return false;
}

/* The image itself if it starts with a block zero, or else the first partition that does. */
static enum status find_unit(struct image *image)
{
    struct lu_label label;
    struct gpt gpt;

    slice_init(&image->unit, &image->disc, 0, image->disc.blocks);

    enum status status = lu_probe(&image->unit.disc, &label);

    if (status != ERR_NO_UNIT)
        return status;

    enum status table = gpt_read(&image->disc, &gpt);

    if (table == ERR_DAMAGED)
        complain("%s: both partition tables are damaged", image->path);
    TRY(table);
    for (size_t i = 0; i < gpt.count && status == ERR_NO_UNIT; i++) {
        slice_init(&image->unit, &image->disc, gpt.partitions[i].first, gpt.partitions[i].blocks);
        status = lu_probe(&image->unit.disc, &label);
    }
    return status;
}

bool image_mount(struct image *image, const char *path, bool writable)
{
    if (!image_open(image, path, writable))
        return false;

    enum status status = find_unit(image);

    if (status == OK)
        status = lu_mount(&image->unit.disc, !writable, &image->lu);
    if (status == OK)
        return true;
    image_close(image);
    if (status == ERR_NO_UNIT)
        return complain("%s: no logical unit; is it a whole Rexos image?", path);
    return complain("%s: cannot mount its logical unit: %s", path, status_text(status));
}

void image_close(struct image *image)
{
    if (image->lu)
        lu_unmount(image->lu);
    close(image->fd);
}

bool image_is(const struct image *image, const char *path)
{
    struct stat ours;
    struct stat other;

    return fstat(image->fd, &ours) == 0 && stat(path, &other) == 0 && ours.st_dev == other.st_dev &&
           ours.st_ino == other.st_ino;
}
