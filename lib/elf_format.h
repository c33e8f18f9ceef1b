/* The structures and numbers of 64-bit ELF files, for the loader and the linker. */
#pragma once

#include "lib/base.h"

#define ELF_IDENTITY "\177ELF\2\1" /* 64 bits, little-endian */
#define ELF_PAGE     4096UL

enum {
    ELF_OBJECT = 1,
    ELF_EXECUTABLE = 2
};
enum {
    ELF_X86_64 = 62,
    ELF_AARCH64 = 183
};
enum {
    SEGMENT_LOAD = 1
};

/* A section's type and flags */
enum {
    SECTION_BYTES = 1,
    SECTION_SYMBOLS = 2,
    SECTION_STRINGS = 3,
    SECTION_RELOCATIONS = 4,
    SECTION_NOTE = 7,
    SECTION_ZEROS = 8,
    SECTION_SHORT_RELOCATIONS = 9,
};
enum {
    SECTION_WRITE = 1,
    SECTION_LOADED = 2,
    SECTION_EXECUTE = 4,
    SECTION_THREAD = 0x400
};

/* A symbol's section, if it has none; the two halves of its `info`; and its `other` */
enum {
    IN_NO_SECTION = 0,
    IN_SPECIAL = 0xff00,
    IN_ABSOLUTE = 0xfff1,
    IN_COMMON = 0xfff2
};
enum {
    SYMBOL_DATA = 1,
    SYMBOL_FUNCTION = 2,
    SYMBOL_SECTION = 3,
    SYMBOL_COMMON = 5
};
enum {
    BIND_LOCAL,
    BIND_GLOBAL,
    BIND_WEAK
};
enum {
    VISIBLE_INTERNAL = 1,
    VISIBLE_HIDDEN = 2
};

#define SYMBOL_TYPE(symbol)       ((symbol)->info & 15)
#define SYMBOL_BINDING(symbol)    ((symbol)->info >> 4)
#define SYMBOL_VISIBILITY(symbol) ((symbol)->other & 3)

struct elf_file_header {
    uint8_t identity[16];
    uint16_t type;
    uint16_t machine;
    uint32_t version;
    uint64_t entry;
    uint64_t segments_at;
    uint64_t sections_at;
    uint32_t flags;
    uint16_t header_size;
    uint16_t segment_size;
    uint16_t segments;
    uint16_t section_size;
    uint16_t sections;
    uint16_t names_section;
};

struct elf_segment_header {
    uint32_t type;
    uint32_t flags;
    uint64_t offset;
    uint64_t address;
    uint64_t physical;
    uint64_t file_size;
    uint64_t size;
    uint64_t alignment;
};

struct elf_section_header {
    uint32_t name;
    uint32_t type;
    uint64_t flags;
    uint64_t address;
    uint64_t offset;
    uint64_t size;
    uint32_t link;
    uint32_t info;
    uint64_t alignment;
    uint64_t entry_size;
};

struct elf_symbol {
    uint32_t name;
    uint8_t info;
    uint8_t other;
    uint16_t section;
    uint64_t address;
    uint64_t size;
};

struct elf_relocation {
    uint64_t offset;
    uint32_t type;
    uint32_t symbol;
    uint64_t addend;
};
