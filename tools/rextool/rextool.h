/* What the parts of rextool share. */
#pragma once

#include "kernel/iocs/lu/lu.h"

/* A command line, once main.c has checked it against the command's row in its table. */
struct request {
    const char *operands[3]; /* the first is the image */
    bool force;
    bool always_load;
    bool repair;
    const char *protection; /* NULL if not given */
    const char *type;
};

/* Each returns whether it succeeded, and has complained if not. */
bool command_ls(const struct request *request);
bool command_put(const struct request *request);
bool command_get(const struct request *request);
bool command_check(const struct request *request);
bool command_format(const struct request *request);
bool command_password_hash(const struct request *request);

/* Prints an error and returns false. */
bool complain(const char *format, ...) PRINTF_LIKE(1);

/* An image file or a block device. */
struct image {
    struct disc disc;
    const char *path;
    int fd;
    struct slice unit; /* the part of it that is, or will be, the logical unit */
    struct lu *lu;
};

bool image_open(struct image *image, const char *path, bool writable);
/* Opens the image, finds its unit and mounts it. */
bool image_mount(struct image *image, const char *path, bool writable);
void image_close(struct image *image);

/* Whether `path` names the image itself. */
bool image_is(const struct image *image, const char *path);

/* The letter that listings show for a file type, and back. */
bool type_of_letter(const char *text, uint16_t *type);

/* The type and processor bit that suit this content. */
uint16_t type_of_content(const void *data, size_t size);
