/* lib/elf: what a loader is given is always within the file and within its address range. */
#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "lib/elf.h"
#include "tests/unit/support/check.h"

#define LOW  0x10000
#define HIGH 0x100000

struct file {
    Elf64_Ehdr header;
    Elf64_Phdr segments[2];
    uint8_t code[16];
};

static struct file good_file(void)
{
    return (struct file){
        .header = {.e_ident = "\177ELF\2\1\1",
                   .e_type = ET_EXEC,
                   .e_machine = EM_X86_64,
                   .e_entry = LOW,
                   .e_phoff = offsetof(struct file, segments),
                   .e_phentsize = sizeof(Elf64_Phdr),
                   .e_phnum = 2},
        .segments = {{PT_LOAD, PF_R | PF_X, offsetof(struct file, code), LOW, 0, 16, 16, 0},
                     {PT_LOAD, PF_R | PF_W, 0, LOW + 0x1000, 0, 0, 5000, 0}},
    };
}

static const char *flaw_of(const struct file *file, size_t length)
{
    struct elf elf;
    const char *flaw = elf_open(&elf, file, length, EM_X86_64, LOW, HIGH);

    return flaw ? flaw : "none";
}

TEST(each_flaw_is_named)
{
    struct file file = good_file();

    CHECK_TEXT(flaw_of(&file, sizeof file), "none");
    CHECK_TEXT(flaw_of(&file, sizeof file - 1), "the file is cut short");
    CHECK_TEXT(flaw_of(&file, 10), "not a 64-bit ELF executable");
    file.header.e_entry = LOW + 0x1000;
    CHECK_TEXT(flaw_of(&file, sizeof file), "the entry is not in the code");
    file.segments[1].p_flags |= PF_X;
    CHECK_TEXT(flaw_of(&file, sizeof file), "a segment is both writable and executable");
    file.segments[1].p_vaddr = LOW + 16;
    CHECK_TEXT(flaw_of(&file, sizeof file), "a segment lies at a bad address");
    file.header.e_machine = EM_AARCH64;
    CHECK_TEXT(flaw_of(&file, sizeof file), "built for another CPU");
}

TEST(no_damage_leads_outside)
{
    struct file *file = malloc(sizeof *file);
    uint64_t random = 1;
    uint64_t offset;
    struct elf elf;
    struct elf_segment segment;

    for (int round = 0; round < 100000; round++) {
        *file = good_file();
        for (int i = 0; i < 3; i++)
            ((uint8_t *)file)[next_random(&random) % sizeof *file] = next_random(&random);
        if (elf_open(&elf, file, sizeof *file, EM_X86_64, LOW, HIGH))
            continue;
        for (size_t cursor = 0; elf_next_segment(&elf, &cursor, &segment);) {
            CHECK(range_fits(segment.data - (uint8_t *)file, segment.data_size, sizeof *file));
            CHECK(segment.address >= LOW && range_fits(segment.address, segment.size, HIGH));
        }
        elf_function_at(&elf, LOW, &offset);
    }
    free(file);
}
