/* What the file calls of group 62 take and return. docs/files.md explains them. The kernel copies
 * as much of a result as the area holds, so fields may be added at the end. */
#pragma once

#include "lib/base.h"

#define FILE_PATH_SIZE 88 /* holds any "unit/name!" */

/* TYPE: a file type, the processor bit and the protection. */
enum file_type {
    TYPE_PERMANENT = 000,   /* P: INDEX, ACCOUNTS, DMAP and REX */
    TYPE_SYSTEM = 001,      /* S */
    TYPE_BASIC = 002,       /* B */
    TYPE_STAND_ALONE = 003, /* A */
    TYPE_TEXT = 030,        /* T */
    TYPE_FORMATTED = 031,   /* F */
    TYPE_CONTIGUOUS = 032,  /* C */
    TYPE_DRIVER = 036       /* $ */
};

#define TYPE_MASK      037
#define TYPE_PROCESSOR 0400

static inline char type_letter(uint64_t type)
{
    static const char letters[TYPE_MASK + 1] = {
        [TYPE_PERMANENT] = 'P',   [TYPE_SYSTEM] = 'S', [TYPE_BASIC] = 'B',
        [TYPE_STAND_ALONE] = 'A', [TYPE_TEXT] = 'T',   [TYPE_FORMATTED] = 'F',
        [TYPE_CONTIGUOUS] = 'C',  [TYPE_DRIVER] = '$',
    };

    return letters[type & TYPE_MASK] ?: '?';
}

/* Two octal digits, against lower and equal privilege. Each is a sum of the rights it denies. */
#define TYPE_PROTECT(digits)  ((digits) << 9)
#define TYPE_PROTECTION(type) ((type) >> 9 & 077)

enum {
    RIGHT_COPY = 1,
    RIGHT_WRITE = 2,
    RIGHT_READ = 4,
    RIGHT_CHANGE = 8, /* name, protection and cost: for the owner and higher privileges */
};

#define COST_MOST 99999999 /* in hundredths */

/* A driver's NLF */
#define DRIVER_NO_LOAD     0x8000
#define DRIVER_ALWAYS_LOAD 0x4000 /* overrides the other */

enum open_mode {
    OPEN_NORMAL,    /* writes fail later if the file is write protected */
    OPEN_REFERENCE, /* read-only, free of charge, and leaves no trace */
    OPEN_UPDATE,    /* fails if the file is write protected */
    OPEN_LOCK,      /* shuts other ports out */
    OPEN_APPEND,    /* as OPEN_UPDATE, and every write goes to the end */
    OPEN_COPY, /* read-only, needs the right to copy, and keeps writers off a file of records */
};

/* What change_file is to change. */
enum {
    CHANGE_NAME = 1,
    CHANGE_PROTECTION = 2,
    CHANGE_COST = 4,
    CHANGE_LOAD = 8,
};

enum seek_origin {
    FROM_START,
    FROM_HERE,
    FROM_END
};

struct file_entry {
    char name[64];
    uint64_t type; /* TYPE */
    uint64_t privilege;
    uint64_t group;
    uint64_t user;
    uint64_t cost; /* in hundredths */
    uint64_t blocks;
    uint64_t bytes;
    uint64_t created; /* milliseconds since 1970 */
    uint64_t last_used;
    uint64_t header; /* its RDA; 0 if the header is damaged, and only the name is known */
    uint64_t unit;
    uint64_t charges;
    uint64_t accesses;
    uint64_t record_length; /* 0 unless it is a formatted, relative or index file */
    uint64_t records;
    uint64_t load;   /* a driver's NLF */
    uint64_t rights; /* the caller's */
};

/* STS */
#define STS_LOCKED          0x8000 /* holds a record lock */
#define STS_WRITE_PROTECTED 0x4000
#define STS_CONTIGUOUS      0x2000
#define STS_NOT_FORMATTED   0x1000
#define STS_DEVICE          0x0800
#define STS_INDEXED         0x0400

/* A channel's entry in the data file table. */
struct channel_info {
    struct file_entry file; /* with FLU as `unit`, FDA as `header` and WPR as `record_length` */
    uint64_t status;        /* STS */
    uint64_t position;      /* CBN, in bytes */
    uint64_t record;        /* FSZ: the last one handled, or RECORD_NEXT before the first */
    uint64_t form_height;   /* these three are a printer's, and count from 0 */
    uint64_t line;
    uint64_t column;
};

/* A logical unit, and what the caller's account has on it. */
struct unit_usage {
    uint64_t unit;
    uint64_t blocks;
    uint64_t free_blocks;
    uint64_t used;
    uint64_t peak;
    uint64_t quota; /* UINT64_MAX for none */
    uint64_t charges;
};

/* Records */

#define FIELDS_MOST           64
#define DIRECTORIES_MOST      15
#define KEY_MOST              128
#define FORMATTED_RECORD_MOST 4096
#define RECORD_MOST           (64 * KIB)
#define TEXT_RECORD           512 /* a file without records is taken in pieces of this size */

#define RECORD_NEXT UINT64_MAX
#define RECORD_SAME (UINT64_MAX - 1)

enum field_format {
    FIELD_FLOAT = 004,
    FIELD_DECIMAL = 005,
    FIELD_STRING = 011,
    FIELD_BINARY = 012,
    FIELD_MARK = 077,
};

struct field {
    uint16_t format;
    uint16_t offset; /* set_layout works it out */
    uint16_t length;
    uint16_t reserved;
};

/* set_layout reads `items` and `fields` for a formatted file, and the first two for any other. */
struct file_layout {
    uint64_t record_length;
    uint64_t records;
    uint64_t items;
    struct field fields[FIELDS_MOST];
    uint64_t free_records;
    uint64_t directories;
    struct {
        uint64_t key_length;
        uint64_t keys;
    } directory[DIRECTORIES_MOST]; /* directory 1 comes first */
};
