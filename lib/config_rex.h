/* The settings of the executive: section [rex] of REXOS.CFG and CONFIG. They act at start-up. */
#pragma once

#include "lib/base.h"

#define PORTS_MAX    256
#define DISCSUBS_MAX 128

struct rex_config {
    uint32_t time_slice;       /* KTSL, in milliseconds */
    uint32_t partitions;       /* NPAR; 0 for as many as memory holds */
    uint32_t partition_size;   /* KiB that the programs of one terminal port may take together */
    uint32_t active_file_size; /* SAF, in KiB; the file grows when a swap needs more */
    uint32_t free_nodes;       /* NNOD: tasks for which memory is kept back from programs */
    uint32_t channels;         /* NDCH: for each terminal port */
    uint32_t phantom_ports;
    uint32_t terminal_baud;
    uint32_t first_terminal_port; /* 0 follows the phantom ports */
    uint32_t network_ports;       /* count only while telnet is on */
    uint32_t first_network_port;  /* 0 follows the terminals */
    uint32_t telnet;              /* the TCP port, or 0 for off */
    uint8_t terminals[8];         /* a bit for each serial line that has a terminal */
    uint8_t resident_discsubs[DISCSUBS_MAX / 8];
};

/* One key, for the parser, the writer and SYSMOD alike. It is a number within its bounds, or a set
 * of such numbers, which is written as a list. */
struct rex_key {
    const char *name;
    size_t offset;
    uint32_t least;
    uint32_t most;
    uint32_t usual;
    bool is_set;
    unsigned base; /* of its text: 10, or 8 */
};

/* Ends with one that has no name. */
extern const struct rex_key rex_keys[];

const struct rex_key *rex_key_named(const char *name);
void rex_config_init(struct rex_config *config);

/* False, with nothing changed, if the text is no value of this key. */
bool rex_key_parse(const struct rex_key *key, const char *text, struct rex_config *config);

#define REX_VALUE_SIZE (5 * DISCSUBS_MAX)
void rex_key_format(const struct rex_key *key, const struct rex_config *config,
                    char text[REX_VALUE_SIZE]);

/* What the key accepts, in words. */
void rex_key_describe(const struct rex_key *key, char *text, size_t size);

static inline bool set_has(const uint8_t *set, unsigned number)
{
    return set[number / 8] >> number % 8 & 1;
}

/* Port 0 is the console and the phantom ports follow it. */
struct port_layout {
    unsigned first_terminal;
    unsigned terminals;
    unsigned first_network;
    unsigned network;
    unsigned total; /* TNAP */
};

/* False if two ports would have one number, or a number no port; `flaw` then says which. */
bool rex_port_layout(const struct rex_config *config, struct port_layout *layout, char *flaw,
                     size_t size);
