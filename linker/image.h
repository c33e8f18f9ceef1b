/* Images: libraries that are linked into the running kernel, each with a namespace of its own.
 * Nothing here waits, so no other task sees an image half made. */
#pragma once

#include "lib/list.h"
#include "linker/core/link.h"

struct image {
    struct list link; /* in the order of addresses */
    uint64_t address;
    struct layout layout;
    struct symbols symbols; /* may be given as a scope of later images, which must go first */
};

/* The kernel's exports are searched after the request's scopes. A failure has changed nothing, and
 * `reason` says why. The request's file is not needed afterwards. */
enum status image_load(const struct link_request *request, struct image **loaded,
                       char reason[LINK_REASON_SIZE]);

/* Whether all of these bytes lie in one part of the image. */
bool image_holds(const struct image *image, enum part part, uint64_t address, uint64_t size);

/* No task may be running its code, or ever return into it. */
void image_unload(struct image *image);
