/* ELF executables: see elf.h. Structures are copied out, since a file need not align them. */
#include "lib/elf.h"

#include <string.h>

#include "lib/elf_format.h"

/* Copies entry `index` of the table at `offset`, if the file has it. */
static bool read_entry(const struct elf *elf, uint64_t offset, size_t index, void *entry,
                       size_t size)
{
    if (!range_fits(offset, (index + 1) * size, elf->length))
        return false;
    memcpy(entry, elf->file + offset + index * size, size);
    return true;
}

static struct elf_file_header header_of(const struct elf *elf)
{
    struct elf_file_header header = {0};

    read_entry(elf, 0, 0, &header, sizeof header);
    return header;
}

bool elf_next_segment(const struct elf *elf, size_t *cursor, struct elf_segment *segment)
{
    struct elf_file_header header = header_of(elf);
    struct elf_segment_header found;

    while (*cursor < header.segments &&
           read_entry(elf, header.segments_at, (*cursor)++, &found, sizeof found)) {
        if (found.type != SEGMENT_LOAD || found.size == 0)
            continue;

        uint64_t offset = found.file_size ? found.offset : 0;
        bool is_inside = range_fits(offset, found.file_size, elf->length);

        *segment = (struct elf_segment){
            .address = found.address,
            .size = found.size,
            .data = is_inside ? elf->file + offset : NULL,
            .data_size = found.file_size,
            .flags = found.flags,
        };
        return true;
    }
    return false;
}

static const char *check_segments(struct elf *elf, uint64_t low, uint64_t high)
{
    struct elf_segment segment;
    bool has_entry = false;

    for (size_t cursor = 0; elf_next_segment(elf, &cursor, &segment);) {
        if (!segment.data || segment.data_size > segment.size)
            return "the file is cut short";
        if (segment.address < MAX(low, elf->end) ||
            !range_fits(segment.address, segment.size, high))
            return "a segment lies at a bad address";
        if (segment.flags & ELF_WRITE && segment.flags & ELF_EXECUTE)
            return "a segment is both writable and executable";
        if (segment.flags & ELF_EXECUTE && elf->entry - segment.address < segment.size)
            has_entry = true;
        if (!elf->end)
            elf->start = round_down(segment.address, ELF_PAGE);
        elf->end = round_up(segment.address + segment.size, ELF_PAGE);
    }
    return has_entry ? NULL : "the entry is not in the code";
}

const char *elf_open(struct elf *elf, const void *file, size_t length, unsigned machine,
                     uint64_t low, uint64_t high)
{
    *elf = (struct elf){.file = file, .length = length};

    struct elf_file_header header = header_of(elf);

    if (memcmp(header.identity, ELF_IDENTITY, 6) != 0 || header.type != ELF_EXECUTABLE ||
        header.segment_size != sizeof(struct elf_segment_header))
        return "not a 64-bit ELF executable";
    if (header.machine != machine)
        return "built for another CPU";
    if (!range_fits(header.segments_at, header.segments * sizeof(struct elf_segment_header),
                    length))
        return "the file is cut short";
    elf->entry = header.entry;
    return check_segments(elf, low, high);
}

static const char *name_at(const struct elf *elf, uint64_t offset)
{
    if (offset >= elf->length || !memchr(elf->file + offset, 0, elf->length - offset))
        return NULL;
    return (const char *)elf->file + offset;
}

static bool find_symbol_table(const struct elf *elf, struct elf_section_header *symbols,
                              struct elf_section_header *names)
{
    struct elf_file_header header = header_of(elf);

    for (size_t i = 0; i < header.sections; i++) {
        if (read_entry(elf, header.sections_at, i, symbols, sizeof *symbols) &&
            symbols->type == SECTION_SYMBOLS)
            return read_entry(elf, header.sections_at, symbols->link, names, sizeof *names);
    }
    return false;
}

const char *elf_function_at(const struct elf *elf, uint64_t address, uint64_t *offset)
{
    struct elf_section_header symbols;
    struct elf_section_header names;
    struct elf_symbol symbol;

    if (!find_symbol_table(elf, &symbols, &names))
        return NULL;
    for (size_t i = 0; i < symbols.size / sizeof symbol; i++) {
        if (!read_entry(elf, symbols.offset, i, &symbol, sizeof symbol))
            break;
        if (SYMBOL_TYPE(&symbol) == SYMBOL_FUNCTION && address - symbol.address < symbol.size) {
            *offset = address - symbol.address;
            return name_at(elf, names.offset + symbol.name);
        }
    }
    return NULL;
}
