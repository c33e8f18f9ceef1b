/* A file as a program names it: [unit/]name[!]. */
#pragma once

#include "kernel/iocs/lu/lu.h"

struct call;

struct path {
    uint64_t unit;
    bool has_unit; /* else it is the account's, or 0 for a device */
    bool replace;
    char name[LU_NAME_SIZE]; /* in upper case, and perhaps illegal or empty */
};

/* Reads one from the caller's memory. */
enum status path_from_user(struct call *call, uint64_t address, struct path *path);

/* ERR_NO_UNIT if it is not installed. Ask again after each wait: it may have been removed. */
enum status path_unit(const struct path *path, struct lu **lu);

static inline bool path_is_device(const struct path *path)
{
    return path->name[0] == '$';
}
