/* The inside of a mounted unit, shared by the files of this folder. From the bottom up:
 *
 *     cache.c     blocks in memory          journal.c   transactions and recovery
 *     dmap.c      free blocks               tree.c      the B+tree
 *     index.c     names and headers         content.c   a file's bytes
 *     census.c    the walk over everything  sweep.c     deleting nameless files
 *     usage.c     each account's blocks     rights.c    protection, locks and charges
 *     layout.c    the shape of records      keys.c      directories
 *     spares.c    bad blocks                twin.c      second copies of two headers
 *     blank.c     an empty unit
 *     unit.c, names.c, file.c, records.c, copy.c, area.c    the calls of lu.h
 *     making.c, compact.c and the files of repair.h         the calls of upkeep.h
 *
 * All of it runs under the unit's lock and inside a transaction. A function that fails may leave
 * buffers half changed: its caller passes the failure up, and the transaction is dropped.
 * `a ?: b` chains two steps: the second runs only if the first gave OK. */
#pragma once

#include "kernel/iocs/lu/lu.h"
#include "lib/env.h"
#include "lib/list.h"

/* Blocks that only INDEX may take, so that a full unit can still close and delete files. */
#define INDEX_RESERVE 16

#define STAT_NAMELESS (STAT_BUILDING | STAT_REPLACED | STAT_DELETED)

/* A pointer to a cached buffer holds until the transaction ends. */
struct buffer {
    struct list link;
    uint64_t rda;
    enum block_kind kind;
    bool dirty;     /* part of the transaction */
    bool is_raw;    /* written by DSP, which may put any block back as it was */
    bool checked;   /* has passed the slow checks of its kind */
    uint8_t *taken; /* for a cylinder with freed blocks: its bitmap with those still set */
    union {
        uint8_t bytes[BLOCK_SIZE];
        struct seal seal;
        struct header header;
        struct cylinder cylinder;
        struct slot slot;
        struct spare_table spare_table;
    };
};

struct spares {
    uint64_t bad[SPARE_BLOCKS];
    bool unsaved;
    unsigned safe_copy; /* of the table: 0 or 1 */
    struct lock lock;
};

struct lu {
    struct disc *disc; /* NULL while it is detached */
    struct spares spares;
    struct lu_label label;
    bool read_only;
    struct lock lock;

    struct unit_state state;     /* as the transaction sees it */
    struct unit_state committed; /* as the disc has it */
    struct list cache;           /* the least recently used comes first */
    struct list dropped;         /* buffers of blocks that the transaction freed */
    struct list overlay;         /* journal images that are not at home yet */
    struct list files;
    const uint64_t *quota; /* of the owner of the file that this call changes, if any */
    uint64_t rover;        /* where the search for free blocks starts */
    bool use_reserve;      /* this call may take from INDEX_RESERVE */
    bool litter;           /* a nameless file may have lost its last user */
    bool written;          /* since it was mounted */
    bool flush_first;      /* the transaction has written file data in place */
    bool doubtful;         /* the next slot may hold a transaction that was reported as failed */

    bool watched;                /* damage that is met is noted on the unit */
    bool met_damage;             /* and is not noted yet */
    bool gives_up_blocks;        /* a block that cannot be read counts as damaged */
    const struct pile *stand_in; /* INDEX's entries, while it is rebuilt */

    /* Areas set these without the lock. */
    uint64_t writes; /* rises when one begins, and when it ends */
    bool stale;      /* the disc may have lost writes: recover before going on */
    uint64_t failed_flushes;

    uint8_t scratch[BLOCK_SIZE];
};

/* The HASH of a file's first `length` bytes. */
struct partial_hash {
    uint64_t value;
    uint64_t length;
};

struct lu_file {
    struct list link;
    struct lu *lu;
    uint64_t rda; /* of its header */
    bool writable;
    bool unreadable;
    bool holds_lock;
    uint64_t locked_record;
    enum open_mode mode;
    bool area;
    bool building;
    struct lu_build build; /* its port and quota serve every handle */
    struct partial_hash hash;
    enum status failure; /* of a write to a build */
};

/* Consecutive blocks of a file. */
struct run {
    uint64_t rda; /* 0 for a hole */
    uint64_t count;
};

static inline uint64_t big_endian(uint64_t value)
{
    return __builtin_bswap64(value);
}

static inline bool is_fixed_header(uint64_t rda)
{
    return rda == RDA_INDEX || rda == RDA_KERNEL || rda == RDA_ACCOUNTS || rda == RDA_DMAP;
}

/* Whether the header at this RDA has an extent map. */
static inline bool has_content(uint64_t rda)
{
    return rda != RDA_INDEX && rda != RDA_DMAP;
}

/* The RDA of the cylinder that holds a block. */
static inline uint64_t cylinder_of(uint64_t rda)
{
    return RDA_CYLINDERS + round_down(rda - RDA_CYLINDERS, CYLINDER_BLOCKS);
}

/* spares.c */

/* The disc's calls, by RDA. Writing and flushing go through unit_write() and unit_flush(). */
enum status spares_read(struct lu *lu, uint64_t rda, size_t count, void *data);
enum status spares_write(struct lu *lu, uint64_t rda, size_t count, const void *data);
enum status spares_flush(struct lu *lu);

enum status spares_load(struct lu *lu);
uint64_t spares_used(const struct lu *lu);
/* For the formatter, before there is any data. ERR_BAD_DISC if the block cannot be done without. */
enum status spares_reject(struct lu *lu, uint64_t rda);

/* twin.c */

/* The RDA of a header's twin, or 0. */
uint64_t twin_of(uint64_t rda);
/* If the transaction changes this header, makes it change the twin too. */
enum status twin_follow(struct lu *lu, uint64_t rda);
/* ERR_DAMAGED unless both are sealed and alike. */
enum status twin_check(struct lu *lu, uint64_t rda);

/* blank.c */

/* In the order of INDEX. The last is only on a system unit. */
extern const struct index_entry permanent_files[];
size_t permanent_count(const struct lu *lu);
bool is_permanent(const struct lu *lu, const struct index_entry *entry);
void permanent_init(struct buffer *buffer, const struct index_entry *entry);

/* The steps of formatting, in order. The first writes nothing, and its result is for free(). */
enum status blank_new(struct disc *disc, const struct lu_label *label, bool keep_spares,
                      struct lu **made);
enum status blank_erase(struct lu *lu);
enum status blank_fill(struct lu *lu);
enum status blank_finish(struct lu *lu);

/* cache.c */

/* Whether it would pass as a header, a node or a cylinder at this RDA. */
bool block_is_sealed(const struct lu *lu, uint64_t rda, const void *block);

/* The disc's calls, with failures noted for recovery. unit_write() is for file data. */
enum status unit_write_any(struct lu *lu, uint64_t rda, size_t count, const void *data);
enum status unit_write(struct lu *lu, uint64_t rda, size_t count, const void *data);
enum status unit_flush(struct lu *lu);

/* These two read what is committed, past the cache. */
enum status unit_read(struct lu *lu, uint64_t rda, size_t count, void *data);
enum status block_read(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer *buffer);

/* The same, but does not fall back on a twin. */
enum status block_read_alone(struct lu *lu, uint64_t rda, enum block_kind kind,
                             struct buffer *buffer);

/* A zeroed buffer on no list, or NULL. */
struct buffer *buffer_new(uint64_t rda, enum block_kind kind);
struct buffer *buffer_find(struct list *list, uint64_t rda);
void buffer_seal(struct buffer *buffer, uint64_t unit_id);
void buffer_free(struct buffer *buffer);
void buffers_free(struct list *list);

enum status block_get(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer **got);
/* A zeroed, dirty buffer, for a block whose old content does not matter. */
enum status block_new(struct lu *lu, uint64_t rda, enum block_kind kind, struct buffer **got);
void cache_drop(struct lu *lu, uint64_t rda, uint64_t count);
/* Only while nobody holds a pointer to a buffer. */
void cache_trim(struct lu *lu);

/* journal.c */

enum status journal_begin(struct lu *lu);
/* Commits if `status` is OK, and otherwise drops the transaction. Returns the outcome. */
enum status journal_end(struct lu *lu, enum status status);
/* Whether the transaction is half full. Any single step fits in the other half. */
bool journal_is_crowded(struct lu *lu);
/* If it is crowded, commits it and begins another. */
enum status journal_make_room(struct lu *lu);
/* Overwrites the first block of the slot that belongs to `sequence`. */
enum status journal_erase(struct lu *lu, uint64_t sequence);

/* dmap.c */

/* How many blocks a unit of this size has for files. */
uint64_t dmap_capacity(uint64_t blocks);
uint64_t dmap_cylinder_size(const struct lu *lu, uint64_t first);
bool dmap_cylinder_is_valid(const struct lu *lu, const struct buffer *buffer);
/* Whether a file could own these blocks. */
bool dmap_run_is_valid(const struct lu *lu, uint64_t rda, uint64_t count);
uint64_t dmap_available(const struct lu *lu);
/* Takes the first run of at least `least` blocks from RDA `near` on, or from anywhere if it is 0.
 */
enum status dmap_take(struct lu *lu, uint64_t near, uint64_t least, uint64_t most, struct run *run);
enum status dmap_give(struct lu *lu, uint64_t rda, uint64_t count);
/* Takes one block and gives its new buffer. */
enum status dmap_take_block(struct lu *lu, enum block_kind kind, struct buffer **got);
enum status dmap_grow(struct lu *lu, uint64_t blocks);
/* Makes all of DMAP agree with INDEX. Needs an empty transaction, and may commit. */
enum status dmap_rebuild(struct lu *lu);

/* index.c */

/* Checks a name and makes it a key: upper case, filled with zeros. */
enum status name_to_key(const char *name, char key[LU_NAME_SIZE]);
void nameless_key(uint64_t rda, char key[LU_NAME_SIZE]);
bool index_entry_is_valid(const struct lu *lu, const struct index_entry *entry);

bool header_is_valid(const struct lu *lu, const struct buffer *buffer);
bool header_fits_entry(const struct header *header, const struct index_entry *entry);
void header_init(struct buffer *buffer, const char *key, uint32_t account, uint16_t type);
/* Takes a block for a new header, and charges it to the account. */
enum status header_create(struct lu *lu, const char *key, uint32_t account, uint16_t type,
                          struct buffer **got);
enum status header_get(struct lu *lu, uint64_t rda, struct buffer **got);
enum status header_of_entry(struct lu *lu, const struct index_entry *entry, struct buffer **got);

enum status index_find(struct lu *lu, const char *key, struct index_entry *entry);
/* The first entry whose key is not below `key`, or ERR_END. */
enum status index_seek(struct lu *lu, const char *key, struct index_entry *entry);
enum status index_add(struct lu *lu, const char *key, uint64_t rda);
enum status index_remove(struct lu *lu, const char *key);
/* The header of the file with this name. */
enum status index_lookup(struct lu *lu, const char *name, struct buffer **got);

/* content.c */

bool extent_is_valid(const struct lu *lu, const struct extent_entry *extent);
/* The run or hole that starts at block `block` of the file. */
enum status content_map(struct lu *lu, struct buffer *file, uint64_t block, struct run *run);
/* Gives blocks to the hole at `block`, which has room for `most`. */
enum status content_allot(struct lu *lu, struct buffer *file, uint64_t block, uint64_t least,
                          uint64_t most, struct run *run);
/* The range must lie within the file. */
enum status content_read(struct lu *lu, struct buffer *file, uint64_t offset, void *data,
                         size_t length);
/* Takes in `length` more bytes. Only the last call may end within a block. */
void hash_add(struct partial_hash *hash, const void *data, size_t length);
/* Takes in the rest of the file. */
enum status content_hash(struct lu *lu, struct buffer *file, struct partial_hash *hash);
/* These two may commit, so they take the header's RDA and not its buffer. */
enum status content_write(struct lu *lu, uint64_t rda, uint64_t offset, const void *data,
                          size_t length);
enum status content_release(struct lu *lu, uint64_t rda);

/* usage.c */

/* Changes a file's NBLK, and its owner's usage with it. */
enum status usage_count(struct lu *lu, struct buffer *file, int64_t blocks);
enum status usage_charge(struct lu *lu, uint32_t account, uint64_t cost);
/* Both add up all headers, and so hold no buffer across the call. The first corrects the usage;
 * the second report()s each difference and counts it in `faults`. */
enum status usage_recount(struct lu *lu);
enum status usage_check(struct lu *lu, uint64_t *faults);

/* rights.c */

/* Decides what a new handle, with its mode and port set, may do, and notes the open in the header.
 */
enum status rights_admit(struct lu_file *file, struct buffer *header, uint32_t account);
/* Whether another port has the file under OPEN LOCK, and may write to it. */
bool is_locked_for_writing(struct lu *lu, uint64_t rda, const void *port);

/* file.c */

/* Like unit_enter() and unit_leave(), for a call that changes an open file within its quota. */
enum status file_enter(struct lu_file *file);
enum status file_leave(struct lu_file *file, enum status status);

#define CHANGE_FILE(file, call) file_leave(file, file_enter(file) ?: (call))
#define READ_FILE(file, call)                                                                      \
    ((file)->unreadable ? ERR_PROTECTED : TRANSACT((file)->lu, LOOKING, call))

/* content_write(), with a build's HASH kept in step. */
enum status file_write_at(struct lu_file *file, uint64_t offset, const void *data, size_t length);

/* layout.c */

bool layout_is_valid(const struct header *header);

/* keys.c */

/* Frees all directories of a nameless file. May commit. */
enum status directories_release(struct lu *lu, uint64_t rda);
/* Moves `key` on to the next one of its directory, which may be FREED_RECORDS. */
enum status directory_step(struct lu_file *file, struct lu_key *key);
/* lu_insert_keys() for any directory, FREED_RECORDS too. */
enum status directory_fill(struct lu_file *file, uint64_t directory, size_t key_length,
                           const void *entries, size_t count, size_t *done);

/* census.c */

/* How many blocks to cover with each census, if all cylinders are wanted. */
uint64_t census_window(const struct lu *lu);
/* Makes the bitmap that the cylinders in [first, first + blocks) should have, by what is
 * committed. Leaves the cache alone, so it may run in the middle of a change. */
enum status census_take(struct lu *lu, uint64_t first, uint64_t blocks, uint8_t *used);
enum status census_check(struct lu *lu);

/* sweep.c */

/* Deletes the nameless files that nobody has open. Runs between transactions. */
void sweep(struct lu *lu);

/* unit.c */

enum access {
    LOOKING,
    CHANGING
};

/* A detached unit, or NULL. */
struct lu *unit_new(void);

/* Every call of lu.h runs between these two, even if the first fails. */
enum status unit_enter(struct lu *lu, enum access access);
enum status unit_leave(struct lu *lu, enum status status);

/* Runs `call` as one transaction under the lock. */
#define TRANSACT(lu, access, call) unit_leave(lu, unit_enter(lu, access) ?: (call))

bool file_is_open(struct lu *lu, uint64_t rda);
bool area_is_open(struct lu *lu, uint64_t rda);
