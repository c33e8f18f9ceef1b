/* Logical units: the file system of the kernel, the boot stage and rextool.
 *
 * A change is on the disc when its call returns OK. A call that fails has changed nothing, and
 * after a power cut it has happened wholly or not at all; lu_write() states the one exception.
 * After a disc error the unit recovers by itself on the next call.
 *
 * Several tasks may call at once, as each call takes the unit's lock. Names are case-blind.
 * Only the calls that are given an account look at protection. */
#pragma once

#include "kernel/iocs/lu/format.h"

#define LU_LEAST_BLOCKS 256        /* the smallest unit */
#define LU_AREA_RESERVE 256        /* MINB: blocks that areas leave for ordinary files */
#define LU_ATOMIC_WRITE (64 * KIB) /* the longest write that is all or nothing */

struct lu;
struct lu_file;

/* Units */

struct lu_label {
    uint64_t unit_id;
    bool system; /* has a place for the kernel */
};

struct lu_space {
    uint64_t blocks;
    uint64_t free; /* what ordinary files can still take */
};

/* Reads block zero. ERR_NO_UNIT if it is something else; ERR_DAMAGED; ERR_VERSION. */
enum status lu_probe(struct disc *disc, struct lu_label *label);

/* Makes an empty unit of the whole disc. The unit id must be fresh and random. */
enum status lu_format(struct disc *disc, const struct lu_label *label);

/* Finishes what a power cut interrupted; if `read_only`, in memory alone. */
enum status lu_mount(struct disc *disc, bool read_only, struct lu **mounted);

/* ERR_BUSY, and the unit stays mounted, while a file or an area is open. */
enum status lu_unmount(struct lu *lu);

enum status lu_space(struct lu *lu, struct lu_space *space);

/* Extends the unit to its disc's present size. Writes nothing if it has that size. */
enum status lu_grow(struct lu *lu);

/* Checks every header, tree, HASH and DMAP bit. report()s each fault, then gives ERR_DAMAGED. */
enum status lu_check(struct lu *lu);

/* Files by name */

enum status lu_query(struct lu *lu, const char *name, struct file_info *info);

/* The first file whose name sorts after `after`, which may be "" or info->name; ERR_END if there
 * is none. If only that file's header is damaged, info->name is set, so that a listing can go on;
 * after any other failure it is empty. */
enum status lu_next(struct lu *lu, const char *after, struct file_info *info);

/* The name is free at once; the blocks when the last user closes the file. ERR_NOT_ALLOWED for a
 * permanent file and ERR_BUSY for an open area, here and in lu_rename(). */
enum status lu_delete(struct lu *lu, const char *name);
enum status lu_rename(struct lu *lu, const char *name, const char *new_name);

/* What a new file is to be. Without `replace`, an existing file gives ERR_FILE_EXISTS; with it,
 * one of another account or file type (TYPE_MASK) gives ERR_NOT_ALLOWED. TYPE_PERMANENT serves
 * only to replace ACCOUNTS and REX, which belong to SYSTEM_ACCOUNT. */
struct lu_build {
    uint32_t account;
    uint16_t type; /* such as TYPE_TEXT | TYPE_PROTECT(077) */
    bool replace;
    uint32_t flags; /* NLF */
    uint64_t cost;
    const void *port; /* as in struct lu_user */
    bool has_quota;   /* else the account may fill the unit */
    uint64_t quota;
};

/* Creates or replaces a whole file of any size, all or nothing. */
enum status lu_store(struct lu *lu, const char *name, const struct lu_build *build,
                     const void *data, size_t size);

/* Reads a whole file into memory that the caller frees, and puts a NUL after it. ERR_NO_FILE if
 * it is missing, ERR_DAMAGED if it fails its HASH, ERR_NO_MEMORY if it is longer than `most`. */
enum status lu_load(struct lu *lu, const char *name, size_t most, void **data, size_t *size);

/* The same for REX, found through block zero. An empty one gives ERR_NO_FILE. */
enum status lu_load_kernel(struct lu *lu, size_t most, void **data, size_t *size);

/* Open files */

/* Writes nothing. ERR_NOT_ALLOWED for INDEX and DMAP, and for writing to REX or an area. */
enum status lu_open(struct lu *lu, const char *name, bool writable, struct lu_file **opened);

/* Opens a new, empty file that is provisional, and has no name, until lu_close(). */
enum status lu_build(struct lu *lu, const char *name, const struct lu_build *build,
                     struct lu_file **opened);

enum status lu_file_info(struct lu_file *file, struct file_info *info);

/* Reads the file through if it has a HASH, and gives ERR_DAMAGED if that does not match. */
enum status lu_verify(struct lu_file *file);

/* `*done` is less than `length` only at the end of the file. Holes read as zeros. */
enum status lu_read(struct lu_file *file, uint64_t offset, void *data, size_t length, size_t *done);

/* Extends the file as needed. Each call flushes the disc, so write in large pieces. Of a write
 * longer than LU_ATOMIC_WRITE, a failure or a cut may leave just a first part. */
enum status lu_write(struct lu_file *file, uint64_t offset, const void *data, size_t length);

/* Commits a build; whoever has the replaced file open keeps the old content. A build in which a
 * write failed is discarded, with that write's status. The handle is gone in any case. */
enum status lu_close(struct lu_file *file);

/* Closes a file, and discards it if it is a build. */
void lu_clear(struct lu_file *file);

/* Files on behalf of a user. What the protection denies gives ERR_PROTECTED. */

struct lu_user {
    uint32_t account;
    const void *port; /* locks hold against handles for which this differs */
};

struct lu_change {
    unsigned what; /* CHANGE_ bits */
    const char *name;
    uint16_t protection;
    uint64_t cost;
    uint32_t flags;
};

struct lu_usage {
    uint64_t blocks;
    uint64_t peak;
    uint64_t charges; /* in hundredths */
};

/* The RIGHT_ bits that an account has to a file. */
unsigned lu_rights(const struct file_info *info, uint32_t account);

/* The manual's opens. All but OPEN_REFERENCE charge COST and set LDAT and NTAC, unless the unit is
 * read-only. ERR_BUSY if a lock is in the way. After OPEN_APPEND, a write's offset is ignored. */
enum status lu_open_as(struct lu *lu, const char *name, const struct lu_user *user,
                       enum open_mode mode, struct lu_file **opened);
bool lu_is_readable(const struct lu_file *file);
bool lu_is_writable(const struct lu_file *file);

/* From now on, a write that takes the file's owner beyond this many blocks gives ERR_QUOTA. */
void lu_set_quota(struct lu_file *file, uint64_t quota);

enum status lu_delete_as(struct lu *lu, const char *name, uint32_t account);
enum status lu_change(struct lu *lu, const char *name, uint32_t account,
                      const struct lu_change *change);

/* What an account has on this unit. All zeros if it never had anything. */
enum status lu_usage(struct lu *lu, uint32_t account, struct lu_usage *usage);

/* Records. A file without a layout is taken as records of TEXT_RECORD bytes. */

/* Makes an empty build a formatted or a relative file, according to its type. */
enum status lu_set_layout(struct lu_file *file, const struct file_layout *layout);
enum status lu_get_layout(struct lu_file *file, struct file_layout *layout);

struct lu_transfer {
    uint64_t record;
    uint64_t place;      /* the first field of a formatted record, or else the first byte */
    const char *formats; /* a formatted file's: one enum field_format for each field to move */
    bool lock;           /* keeps other ports from the record until this handle's next transfer */
};

/* A read gives as much as there is. A write is all or nothing, and fills fields up with zeros. */
enum status lu_read_record(struct lu_file *file, const struct lu_transfer *transfer, void *data,
                           size_t length, size_t *done);
enum status lu_write_record(struct lu_file *file, const struct lu_transfer *transfer,
                            const void *data, size_t length);
void lu_unlock_record(struct lu_file *file);

/* Keys. Directories count from 1. */

/* A shorter key than its directory's is filled up with zeros. */
struct lu_key {
    uint64_t directory;
    size_t length;
    uint8_t bytes[KEY_MOST];
    uint64_t record;
};

/* The first makes an index file of a relative one, with all its records free. */
enum status lu_add_directory(struct lu_file *file, uint64_t key_length, uint64_t *number);

/* These three set key->record. lu_next_key() also puts the next higher key in place of the given
 * one, or the first if that has no length; ERR_END if there is none. */
enum status lu_find_key(struct lu_file *file, struct lu_key *key);
enum status lu_next_key(struct lu_file *file, struct lu_key *key);
enum status lu_delete_key(struct lu_file *file, struct lu_key *key);

/* Each entry is `key_length` bytes and then its record's number in 8. Many share a commit, so a
 * failure or a cut may leave a first part; after a failure `*done` counts it. */
enum status lu_insert_keys(struct lu_file *file, uint64_t directory, size_t key_length,
                           const void *entries, size_t count, size_t *done);

/* An index file's free records. The lowest is taken first. Neither call touches its content. */
enum status lu_take_record(struct lu_file *file, uint64_t *record);
enum status lu_free_record(struct lu_file *file, uint64_t record);

/* Fills an empty build with a file's content, layout and keys. The units may differ. */
enum status lu_copy(struct lu_file *to, struct lu_file *from);

/* Single blocks, for DSP */

/* Never waits. */
uint64_t lu_header_address(const struct lu_file *file);

/* Where a block of the file lies, or 0 for a hole. */
enum status lu_block_address(struct lu_file *file, uint64_t block, uint64_t *rda);

/* Any block of the unit as it is committed, or ERR_RDA. */
enum status lu_block_read(struct lu *lu, uint64_t rda, void *data);

/* Replaces a block in one transaction, and mends no checksum. ERR_RDA for a block that is free, is
 * an area's, or that the journal rests on. */
enum status lu_block_write(struct lu *lu, uint64_t rda, const void *data);

/* Areas: files used as discs.
 *
 * Read, write and flush go straight to the unit's disc, without the journal or the unit's lock.
 * A flush also fails if any flush of the unit has failed since the area's last, as that may have
 * lost the area's writes. disc_grow() allots blocks without writing them. */

/* Creates the area, with no blocks, if the name is free. ERR_NOT_ALLOWED if it is an ordinary
 * file; ERR_BUSY if it is open as an area already. */
enum status lu_area_open(struct lu *lu, const char *name, struct disc **opened);
void lu_area_close(struct disc *disc);

/* How many runs of consecutive blocks the area lies in. */
size_t lu_area_extents(struct disc *area);
