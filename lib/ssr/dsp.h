/* What the calls of group 64 take and return. The kernel copies as much of a structure as the
 * area holds, so fields may be added at the end. */
#pragma once

#include "lib/base.h"

#define DSP_WORD        sizeof(uint64_t)
#define DSP_BLOCK_WORDS 01000UL
#define DSP_WORDS_MOST  020000UL /* in one transfer */

/* A transfer is of whole words. A read stops short at the end of its space, and one that starts
 * there gives ERR_ADDRESS. */
enum dsp_space {
    DSP_MEMORY, /* the view of REX's tables that HELP DSP describes */
    DSP_FILE,
    DSP_BLOCK, /* exactly one block, and the address is its RDA */
};

/* Where DSP_MEMORY has the tables, and the words from one to the next of a kind. */
enum {
    VIEW_RUP = 05,
    VIEW_INFO = 0600,
    VIEW_PCB = 010000,
    VIEW_PCB_WORDS = 040,
    VIEW_CCB = 030000,
    VIEW_CCB_WORDS = 020,
    VIEW_PCT = 040000,
    VIEW_PCT_WORDS = 0100,
    VIEW_DFT = 0100000,
    VIEW_DFT_WORDS = 04000,
    VIEW_CHANNEL_WORDS = 010,
};

#define DSP_SNAPSHOT_WORDS 0101

struct dsp_snapshot {
    uint64_t address; /* in bytes */
    uint64_t count;   /* of the words, which end early where the program had no memory */
    uint64_t words[DSP_SNAPSHOT_WORDS];
};

/* How SIR would share out this machine's memory, in bytes. */
struct core_map {
    uint64_t core;
    uint64_t missing; /* 0 if the settings fit */
    uint64_t rex;     /* with the drivers, and all else that is there before the settings act */
    uint64_t system_share;
    uint64_t partitions;
    uint64_t unused;
    uint64_t task_queue; /* kept back from programs */
    /* These come out of the system's share. */
    uint64_t port_control;
    uint64_t line_buffers;
    uint64_t data_file_tables;
    uint64_t channel_control;
    uint64_t character_queue;
    uint64_t output_buffers;
    uint64_t partition_control;
};
