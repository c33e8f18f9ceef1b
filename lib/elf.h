/* ELF executables: the kernel's and programs' file format. Nothing in a file is trusted. */
#pragma once

#include "lib/base.h"

enum {
    ELF_EXECUTE = 1,
    ELF_WRITE = 2,
};

struct elf {
    const uint8_t *file;
    size_t length;
    uint64_t entry;
    uint64_t start; /* the pages that the segments span */
    uint64_t end;
};

struct elf_segment {
    uint64_t address;
    uint64_t size;
    const uint8_t *data;
    uint64_t data_size; /* the rest is zeros */
    unsigned flags;
};

/* Accepts an executable for this machine whose segments ascend within [low, high), share no page
 * and are never both writable and executable. Otherwise gives the reason. */
const char *elf_open(struct elf *elf, const void *file, size_t length, unsigned machine,
                     uint64_t low, uint64_t high);

/* Steps through the loadable segments. Start with *cursor at 0. */
bool elf_next_segment(const struct elf *elf, size_t *cursor, struct elf_segment *segment);

/* The name of the function that an address lies in, or NULL. */
const char *elf_function_at(const struct elf *elf, uint64_t address, uint64_t *offset);
