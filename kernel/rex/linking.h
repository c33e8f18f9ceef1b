/* What the kernel needs from the linker, DISCSUBs apart. linker/ supplies this. */
#pragma once

#include "lib/elf.h"

#define PROGRAM_SEGMENTS 3

/* The name of the function of a loaded image that an address lies in, or NULL. Fit for a panic. */
const char *loaded_function_at(uint64_t address, uint64_t *offset);

struct linked_program {
    void *memory; /* what the segments point into; the caller frees it */
    uint64_t entry;
    struct elf_segment segments[PROGRAM_SEGMENTS];
};

/* Links a program that is an object or an archive, from `_start`, to run at `address`. It sees none
 * of the kernel's symbols. ERR_BAD_PROGRAM, also if it needs more than `most` bytes. */
enum status program_link(const void *file, size_t length, uint64_t address, uint64_t most,
                         struct linked_program *program);
