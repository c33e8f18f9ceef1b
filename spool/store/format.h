/* What the spool store keeps on the card. docs/spool-store.md says why it survives a cut.
 *
 * SPOOL.DATA holds the spools' blocks. SPOOL.LOG0 and SPOOL.LOG1 take turns at holding the
 * catalog, a log of records that each give the whole state of one thing. Reserved fields are 0. */
#pragma once

#include "lib/disc.h"
#include "lib/ssr/spool.h"

#define STORE_VERSION 1
#define STORE_MAGIC   0x4c4f4f5053584552UL /* "REXSPOOL" */
#define GROUPS        256

/* Data ------------------------------------------------------------------------------------------*/

#define DATA_HEAD_SIZE 16
#define DATA_ROOM      (BLOCK_SIZE - DATA_HEAD_SIZE)

/* Sealed up to its last used byte, with its extent's stamp and its index in the spool. */
struct data_block {
    uint64_t checksum;
    uint16_t used;
    uint16_t reserved[3]; /* for record boundaries */
    uint8_t bytes[DATA_ROOM];
};

/* Blocks `index` and up of a spool lie at `block` and up in SPOOL.DATA. */
struct extent {
    uint64_t index;
    uint64_t block;
    uint64_t count;
    uint64_t stamp; /* no other extent ever has the same */
};

/* The log ---------------------------------------------------------------------------------------*/

#define LOG_FIRST      2 /* blocks 0 and 1 both hold the header */
#define PAGE_HEAD_SIZE 32
#define PAGE_ROOM      (BLOCK_SIZE / 2 - PAGE_HEAD_SIZE)

/* Sealed with STORE_MAGIC. Every version keeps its size, its seal and its version field. */
struct log_header {
    uint64_t checksum;
    uint64_t version;
    uint64_t generation; /* the log with the higher one is the catalog */
    uint64_t salt;
    uint64_t next_job;
    uint64_t snapshot_end; /* every page before this position was flushed before the header */
    uint64_t limit;        /* no page lies at or beyond this position */
    uint64_t reserved[9];
};

/* Sealed up to its last used byte, with the log's salt and its position. */
struct log_page {
    uint64_t checksum;
    uint64_t incarnation; /* of the start that wrote it */
    uint64_t batch;       /* the position of the first page that shares its flush */
    uint32_t used;
    uint32_t reserved;
    uint8_t records[PAGE_ROOM];
};

/* A page's position is the number of its own block. */
struct log_block {
    struct log_page own;
    struct log_page before;
};

/* Records ---------------------------------------------------------------------------------------*/

enum record_type {
    RECORD_EXTENT = 1, /* struct extent_record: replaces the spool's extents from its index on */
    RECORD_SPOOL,      /* struct spool_entry, its plays, then owner, origin and title with NULs */
    RECORD_DELETE,     /* the job number */
    RECORD_GROUP,      /* struct group_record */
};

/* The body follows, padded to a multiple of 8 bytes. No record crosses a page. */
struct record_head {
    uint32_t type;
    uint32_t size; /* of the body, without padding */
};

struct extent_record {
    uint64_t job;
    struct extent extent;
};

struct group_record {
    uint64_t group;
    char queue[QUEUE_NAME_SIZE];
};

#define PLAYS_MAX 64

/* One file, printed `repeats` times in a row. Each printing is a step. */
struct play {
    uint64_t first;
    uint64_t blocks;
    uint64_t repeats;
};

/* The read checkpoint: the first page that is not known to have left the machine. */
struct progress {
    uint64_t step;         /* counted over all plays and copies */
    uint64_t page;         /* within the step */
    uint64_t pages_before; /* in earlier steps */
    uint32_t paging;       /* how pages were counted: 0 for raw, else 1 + the lines on a page */
    uint32_t opaque;       /* 1 if the step has begun and cannot be entered half-way */
};

enum stop_reason {
    STOP_NONE,
    STOP_DAMAGED,
    STOP_UNREADABLE,
    STOP_INTERRUPTED,
};

struct spool_entry {
    uint64_t job;
    uint64_t created;     /* milliseconds since 1970 */
    uint64_t first_block; /* the index of the first block that is kept */
    uint64_t end_block;   /* the write checkpoint: the index after the last secured block */
    uint64_t bytes;
    struct progress read;
    char name[4];   /* snam */
    uint8_t group;  /* sgn */
    uint8_t number; /* z */
    uint8_t state;  /* enum spool_state */
    uint8_t reason; /* enum stop_reason */
    uint32_t copies;
    uint16_t play_count;
    uint8_t unverified;  /* 1 if the data shares this record's flush */
    uint8_t reserved[9]; /* for the spool type and its limit, the trigger, SAVE and record mode */
};

_Static_assert(sizeof(struct data_block) == BLOCK_SIZE, "stored format");
_Static_assert(sizeof(struct log_block) == BLOCK_SIZE, "stored format");
_Static_assert(sizeof(struct log_header) == 128, "stored format");
_Static_assert(sizeof(struct group_record) == 40, "stored format");
_Static_assert(sizeof(struct spool_entry) == 96, "stored format");
