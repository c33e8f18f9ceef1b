/* The system's settings, and their text form: REXOS.CFG and the file CONFIG. */
#pragma once

#include "lib/config_rex.h"
#include "lib/password.h"

#define QUEUE_NAME_SIZE  32
#define DEVICE_NAME_SIZE 64
#define QUEUES_MAX       32
#define PASSWORD_SIZE    128
#define CONFIG_TEXT_MAX  (64 * KIB)

enum queue_format {
    FORMAT_RAW,  /* every byte passes unchanged */
    FORMAT_TEXT, /* LF becomes CR LF, and UTF-8 becomes the code page */
};

struct queue_config {
    char name[QUEUE_NAME_SIZE];    /* lower case */
    char device[DEVICE_NAME_SIZE]; /* "serial:1", "parallel:0"; empty for the first printer found */
    uint32_t port;                 /* for raw jobs, or 0 */
    uint32_t format;               /* enum queue_format */
    uint32_t codepage;             /* 437, 850, 858 or 1252; 0 leaves the characters alone */
    uint32_t lines;                /* on a page of a text queue */
    uint32_t rewind;               /* pages that a resumed job goes further back */
    uint32_t hold_interrupted;     /* a job that would start again waits for the operator */
    uint32_t baud;
};

/* Addresses are in host order: 192.0.2.9 is 0xc0000209. */
struct network_config {
    uint32_t address; /* 0 asks DHCP */
    uint32_t prefix;
    uint32_t gateway;
    uint32_t dns;
};

struct config {
    char name[64];
    char password[PASSWORD_SIZE];
    char password_hash[PASSWORD_HASH_SIZE];
    struct network_config network;
    struct rex_config rex;
    size_t queue_count; /* at least 1 */
    struct queue_config queues[QUEUES_MAX];
};

/* Hears of a line that is skipped. Line 0 is the file as a whole. */
typedef void config_complaint(void *listener, unsigned line, const char *reason);

/* Fills in all of `config`: from the text where it makes sense, and else with defaults.
 * False if the file as a whole could not be read. */
bool config_parse(struct config *config, const void *text, size_t length,
                  config_complaint *complain, void *listener);

/* The same, but keys of [rex] that the text does not set keep the values that `config` has. */
bool config_parse_over(struct config *config, const void *text, size_t length,
                       config_complaint *complain, void *listener);

/* The text that parses to these settings, less passwords. Returns its length, as snprintf(). */
size_t config_format(const struct config *config, char *text, size_t size);
