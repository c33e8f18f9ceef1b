/* File types: their letters, and which one suits a file from the host. */
#include <ctype.h>
#include <elf.h>
#include <string.h>

#include "lib/text.h"
#include "linker/core/link.h"
#include "tools/rextool/rextool.h"

bool type_of_letter(const char *text, uint16_t *type)
{
    if (strlen(text) != 1 || text[0] == '?')
        return false;
    for (*type = 0; *type <= TYPE_MASK; ++*type) {
        if (type_letter(*type) == toupper((unsigned char)text[0]))
            return true;
    }
    return false;
}

static bool is_executable(const void *data, size_t size)
{
    Elf64_Ehdr header;

    if (size < sizeof header)
        return false;
    memcpy(&header, data, sizeof header);
    return memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
           (header.e_type == ET_EXEC || (header.e_type == ET_DYN && header.e_entry != 0));
}

/* An object or an archive that the system would link when it is started. */
static bool is_linkable_program(const void *data, size_t size, unsigned machine)
{
    struct link_request request = {.file = data, .length = size, .entry = "_start"};
    char reason[LINK_REASON_SIZE];
    struct link *link;

    if (link_open(&request, machine, &link, reason) != OK)
        return false;
    link_close(link);
    return true;
}

static bool is_text(const char *data, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        size_t width = utf8_decode(data + at, size - at, &character);

        if (width == 0 || character == 0)
            return false;
        at += width;
    }
    return true;
}

uint16_t type_of_content(const void *data, size_t size)
{
    if (is_executable(data, size) || is_linkable_program(data, size, EM_X86_64) ||
        is_linkable_program(data, size, EM_AARCH64))
        return TYPE_SYSTEM | TYPE_PROCESSOR;
    return is_text(data, size) ? TYPE_TEXT : TYPE_CONTIGUOUS;
}
