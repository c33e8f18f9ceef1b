/* The limits of the call discsub, and what discsub_info returns. Fields may be added at the end. */
#pragma once

#include "lib/base.h"

#define DISCSUB_TEXT_SIZE   512 /* of each text that goes in, with its NUL */
#define DISCSUB_OUTPUT_SIZE 256

struct discsub_info {
    uint64_t position;    /* DAT: of its member in DISCSUBS; 0 if there is no such routine */
    uint64_t entry;       /* SAT: 0 while it is not loaded */
    uint64_t is_resident; /* MAT: it was loaded at start-up */
    uint64_t image;       /* MAT: its first page, which routines of one member share */
    uint64_t size;        /* of that image, in bytes */
};
