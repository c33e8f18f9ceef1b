/* What a logical unit looks like on the disc. docs/logical-unit.md gives the reasons.
 *
 * An RDA (real disc address) is a block number within the unit. Numbers are little-endian, except
 * inside tree keys. Reserved bytes are zero. Labels in capitals are the NIROS manual's. */
#pragma once

#include "lib/disc.h"
#include "lib/ssr/files.h"

#define LU_ID      0403
#define LU_VERSION 1

/* The fixed blocks, which come before the first cylinder. */
#define RDA_INDEX     1
#define RDA_KERNEL    2
#define RDA_ACCOUNTS  3
#define RDA_DMAP      020
#define RDA_JOURNAL   040
#define SLOT_BLOCKS   64
#define RDA_SPARES    (RDA_JOURNAL + 2 * SLOT_BLOCKS + 1) /* between the copies of their table */
#define SPARE_BLOCKS  30
#define RDA_CYLINDERS (RDA_SPARES + SPARE_BLOCKS + 1)
#define TWIN_DISTANCE 2 /* from the headers of REX and ACCOUNTS to their twins */

#define CYLINDER_BLOCKS 32000UL
#define LU_NAME_SIZE    64 /* with the closing NUL */
#define LU_FILE_LIMIT   (1UL << 60)

/* Written once, by the formatter. */
struct block_zero {
    uint64_t id;       /* LU_ID */
    uint64_t checksum; /* of what follows it, with seed 0 */
    uint32_t summed;   /* how many bytes that is */
    uint32_t version;
    uint64_t unit_id;
    uint64_t index;
    uint64_t accounts;
    uint64_t dmap;
    uint64_t kernel; /* 0 on a data unit */
    uint64_t journal;
    uint64_t slot_blocks;
    uint8_t reserved[BLOCK_SIZE - 80];
};

enum block_kind {
    KIND_DATA, /* has no seal */
    KIND_HEADER,
    KIND_NODE,
    KIND_CYLINDER,
    KIND_SLOT,
    KIND_SPARES
};

/* The start of every other block that is not file data. */
struct seal {
    uint64_t checksum; /* of the rest of the block, seeded by unit id and RDA */
    uint64_t kind;
};

/* The first block of a journal slot. The images follow it. */
struct slot {
    struct seal seal;
    uint64_t sequence; /* even in the first slot, odd in the second */
    uint64_t count;
    uint64_t images_checksum;
    uint64_t homes[SLOT_BLOCKS - 1];
    uint8_t reserved[BLOCK_SIZE - 32 - 8 * SLOT_BLOCKS];
};

/* The first block of a cylinder: its part of DMAP. */
struct cylinder {
    struct seal seal;
    uint64_t first; /* this block's RDA */
    uint64_t free;
    uint8_t reserved[BLOCK_SIZE - 32 - CYLINDER_BLOCKS / 8];
    uint8_t used[CYLINDER_BLOCKS / 8]; /* bit 0 of byte 0 is this block */
};

/* Each spare block is paired with the RDA that it stands in for: 0 if none, its own if it is bad.
 */
struct spare_table {
    struct seal seal;
    uint64_t bad[SPARE_BLOCKS];
};

/* A tree node: this, then `count` entries in key order. A leaf's entry is a key and a value. An
 * upper entry is the highest key below it and the RDA of that node. */
struct node {
    uint16_t level; /* 0 for a leaf */
    uint16_t count;
    uint16_t key_size;
    uint16_t value_size; /* in the leaves */
};

#define TREE_LEVELS 8

/* A leaf entry of INDEX. A nameless one has 8 zero bytes and its RDA, big-endian, as the name. */
struct index_entry {
    char name[LU_NAME_SIZE];
    uint64_t header;
};

/* A leaf entry of a file's extent map. It lies within one cylinder. */
struct extent_entry {
    uint64_t last; /* the last block of the file that it maps, big-endian */
    uint64_t rda;
    uint64_t count;
};

/* A leaf entry of the usage tree, whose root is the FMAP of INDEX's header. */
struct usage_entry {
    uint64_t account; /* big-endian */
    uint64_t blocks;  /* of all its files, nameless ones too */
    uint64_t peak;
    uint64_t charges; /* for opening other accounts' files, in hundredths */
};

/* ACNT: privilege 0-3, group 0-16383, user 0-65535. */
#define ACCOUNT(privilege, group, user) ((uint32_t)(privilege) << 30 | (group) << 16 | (user))
#define ACCOUNT_PRIVILEGE(account)      ((account) >> 30)
#define ACCOUNT_GROUP(account)          ((account) >> 16 & 0x3fff)
#define ACCOUNT_USER(account)           ((account)&0xffff)
#define SYSTEM_ACCOUNT                  ACCOUNT(3, 0, 1)

/* STAT */
#define STAT_BUILDING 0x8000 /* provisional */
#define STAT_REPLACED 0x4000 /* the former content of the file that DREP gives */
#define STAT_DELETED  0x2000 /* goes at its last close */
#define STAT_INDEXED  0x0800 /* FMAP is a struct index_map */
#define STAT_AREA     0x0004 /* written without the journal */
#define STAT_HASHED   0x0002 /* HASH is valid */

/* The fields of a file header. Times are those of time_of_day(). */
struct file_info {
    char name[LU_NAME_SIZE];    /* NAME */
    uint32_t account;           /* ACNT */
    uint16_t type;              /* TYPE */
    uint16_t status;            /* STAT */
    uint64_t blocks;            /* NBLK: header, tree nodes and data */
    uint32_t items;             /* NITM */
    uint32_t record_length;     /* LRCD, in bytes */
    uint32_t records_per_block; /* NRPB */
    uint32_t flags;             /* NLF, SINH */
    uint64_t cost;              /* COST, in hundredths */
    uint64_t charges;           /* CHGS, in hundredths */
    uint64_t last_used;         /* LDAT */
    uint64_t created;           /* CDAT */
    uint64_t accesses;          /* NTAC */
    uint64_t size;              /* SIZE, in bytes */
    uint64_t hash;              /* HASH */
    uint64_t records;           /* NRCD */
    uint64_t replaced_by;       /* DREP */
    uint64_t rda;               /* DHDR */
};

/* What DMAP's header holds in place of FMAP. Every transaction writes it. */
struct unit_state {
    uint64_t version;      /* rises when a later format is first used, as block zero cannot */
    uint64_t sequence;     /* of the transaction that wrote this */
    uint64_t blocks;       /* the unit's size */
    uint64_t free;         /* AVBC */
    uint64_t first_unused; /* FUDA: cylinders from this RDA on are free and unwritten */
    uint64_t changed;      /* the time of the transaction that wrote this */
    uint64_t damaged;      /* 1 from when damage is met until it is repaired */
};

/* A tree of keys with record numbers. Its root fills a node block of its own. */
struct directory {
    uint64_t key_length;
    uint64_t master; /* the root's RDA */
    uint64_t keys;
};

/* The keys of directory 0 are the numbers of the freed records, big-endian. */
#define FREED_RECORDS 0

/* The FMAP of an index file. */
struct index_map {
    uint64_t directories;  /* the number of the last */
    uint64_t first_unused; /* no record from this one on has ever been taken */
    struct directory directory[1 + DIRECTORIES_MOST];
};

#define FMAP_SIZE 512
#define ROOT_SIZE 3072

struct header {
    struct seal seal;
    struct file_info info;
    uint8_t reserved[BLOCK_SIZE - ROOT_SIZE - FMAP_SIZE - 16 - sizeof(struct file_info)];
    union {
        uint8_t format_map[FMAP_SIZE]; /* FMAP */
        struct field fields[FIELDS_MOST];
        struct index_map index_map;
        struct unit_state unit;
    };
    struct node root; /* DMAP has no tree */
    uint8_t entries[ROOT_SIZE - sizeof(struct node)];
};

_Static_assert(sizeof(struct block_zero) == BLOCK_SIZE, "block zero");
_Static_assert(sizeof(struct slot) == BLOCK_SIZE, "slot");
_Static_assert(sizeof(struct cylinder) == BLOCK_SIZE, "cylinder");
_Static_assert(sizeof(struct file_info) == 176, "header fields");
_Static_assert(sizeof(struct header) == BLOCK_SIZE, "header");
