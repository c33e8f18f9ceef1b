/* The linker's core, on the library SAMPLES of both architectures. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/elf_format.h"
#include "linker/core/library.h"
#include "linker/core/link.h"
#include "linker/core/rules.h"
#include "tests/unit/support/check.h"

#define BASE 0xffffffff82002000UL

static unsigned machine;
static uint8_t samples[64 * KIB];
static size_t samples_length;
static struct symbols kernel;
static const struct symbols *scopes[] = {&kernel};

/* What the latest link made */
static char reason[LINK_REASON_SIZE];
static struct layout layout;
static uint8_t *image;
static struct symbols symbols;

static long allocations_left = -1;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_malloc(size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_calloc(count, size);
}

static void add_public(struct symbols *table, const char *name, uint64_t address)
{
    CHECK_OK(
        symbols_add(table, (struct symbol){.name = name, .address = address, .is_public = true}));
}

/* Steps through the architectures: while (next_machine()). */
static bool next_machine(void)
{
    symbols_free(&kernel);
    machine = machine == 0 ? ELF_X86_64 : machine == ELF_X86_64 ? ELF_AARCH64 : 0;
    if (!machine)
        return false;

    FILE *file = fopen(machine == ELF_X86_64 ? "build/x86_64/samples/SAMPLES"
                                             : "build/aarch64/samples/SAMPLES",
                       "rb");

    CHECK(file);
    samples_length = fread(samples, 1, sizeof samples, file);
    CHECK(feof(file));
    fclose(file);
    add_public(&kernel, "snprintf", BASE - 0x1000);
    add_public(&kernel, "panic", BASE - 0x2000);
    add_public(&kernel, "strlen", BASE - 0x3000);
    return true;
}

static struct link_request request_for(const char *entry)
{
    return (struct link_request){
        .file = samples,
        .length = samples_length,
        .entry = entry,
        .autolink = true,
        .scopes = scopes,
        .scope_count = 1,
    };
}

/* File and image get blocks of their exact sizes, for the sanitizer to guard. */
static enum status link_at(struct link_request request, uint64_t address)
{
    void *file = memcpy(__real_malloc(request.length), request.file, request.length);
    struct link *link;

    symbols_free(&symbols);
    reason[0] = '\0';
    request.file = file;

    enum status status = link_open(&request, machine, &link, reason);

    if (status == OK) {
        layout = *link_layout(link);
        free(image);
        image = __real_malloc(layout.size);
        status = link_write(link, image, address, &symbols);
        link_close(link);
    }
    free(file);
    CHECK_EQUAL(status == OK, reason[0] == '\0');
    return status;
}

static void check_refused(struct link_request request, const char *why)
{
    CHECK_EQUAL(link_at(request, BASE), ERR_BAD_MODULE);
    if (!strstr(reason, why))
        CHECK_TEXT(reason, why);
}

static struct symbol symbol_named(const char *name)
{
    const struct symbol *symbol = symbols_find(&symbols, name);

    CHECK(symbol);
    return *symbol;
}

static bool lies_in(enum part part, const char *name)
{
    uint64_t place = symbol_named(name).address - BASE;

    return place >= layout.start[part] && place < layout.end[part];
}

static struct link_request one_member(const char *symbol)
{
    struct link_request request = request_for(NULL);
    struct library library;
    const char *fault;

    CHECK_OK(library_open(&library, samples, samples_length, &fault));
    request.file = samples + library_find(&library, symbol)->offset;
    request.length = library_find(&library, symbol)->size;
    library_close(&library);
    return request;
}

TEST(the_entry_chooses_the_root_and_autolink_adds_only_what_is_needed)
{
    while (next_machine()) {
        struct link_request request = request_for("sample_root");

        CHECK_OK(link_at(request, BASE));
        CHECK(lies_in(PART_CODE, "sample_helper") && lies_in(PART_DATA, "sample_greeting"));
        CHECK(!symbols_find(&symbols, "sample_client"));
        request.autolink = false;
        check_refused(request, "root.c.o: unresolved external sample_h");
        check_refused(request_for("nothing"), "the link entry nothing is not defined");
        check_refused(request_for(NULL), "an archive needs a link entry");
    }
}

TEST(strong_overrules_weak_and_commons_merge_but_two_strong_ones_clash)
{
    while (next_machine()) {
        CHECK_OK(link_at(request_for("sample_root"), BASE));
        CHECK(symbol_named("sample_choice").address > symbol_named("sample_helper").address);
        CHECK_EQUAL(symbol_named("sample_common").size, 64);
        check_refused(request_for("sample_clash"),
                      "helper_with_a_long_name.c.o: sample_hidden is defined twice");
    }
}

TEST(private_symbols_serve_backtraces_alone)
{
    while (next_machine()) {
        CHECK_OK(link_at(request_for("sample_root"), BASE));
        CHECK(!symbols_find(&symbols, "sample_hidden") && !symbols_find(&symbols, "calls"));
        CHECK_TEXT(symbols_function_at(&symbols, BASE + 1)->name, "break_in_private");
        CHECK(!symbols_function_at(&symbols, symbol_named("sample_greeting").address));
    }
}

TEST(the_image_comes_before_the_scopes)
{
    static uint8_t before[3 * ELF_PAGE];

    while (next_machine()) {
        CHECK_OK(link_at(request_for("sample_root"), BASE));
        CHECK_EQUAL(layout.size, sizeof before);
        memcpy(before, image, sizeof before);
        add_public(&kernel, "sample_helper", BASE - 0x4000);
        add_public(&kernel, "sample_greeting", BASE - 0x5000);
        CHECK_OK(link_at(request_for("sample_root"), BASE));
        CHECK(memcmp(before, image, sizeof before) == 0);
    }
}

TEST(unresolved_externals_are_refused_unless_allowed)
{
    while (next_machine()) {
        struct link_request request = request_for("sample_client");

        check_refused(request, "client.c.o: unresolved external sample_absent");
        request.allow_unresolved = true;
        CHECK_OK(link_at(request, BASE));
    }
}

TEST(data_out_of_reach_is_refused)
{
    while (next_machine()) {
        add_public(&kernel, "sample_absent", 0x123400000000);
        add_public(&kernel, "sample_absent_data", 0x123400000000);
        check_refused(request_for("sample_client"), "sample_absent_data is out of reach");
    }
}

static void check_range(unsigned cpu, uint32_t type, int64_t least, int64_t most, int64_t step)
{
    const struct rule *rule = rule_for(machine_numbered(cpu), type);

    CHECK(rule_fits(rule, least) && rule_fits(rule, most));
    CHECK(!rule_fits(rule, least - step) && !rule_fits(rule, most + step));
}

TEST(each_range_ends_where_the_elf_supplements_say)
{
    check_range(ELF_X86_64, 2, INT32_MIN, INT32_MAX, 1);
    check_range(ELF_X86_64, 10, 0, UINT32_MAX, 1);
    check_range(ELF_X86_64, 11, INT32_MIN, INT32_MAX, 1);
    check_range(ELF_AARCH64, 258, INT32_MIN, UINT32_MAX, 1);
    check_range(ELF_AARCH64, 265, 0, UINT32_MAX, 1);
    check_range(ELF_AARCH64, 274, -(1L << 20), (1L << 20) - 1, 1);
    check_range(ELF_AARCH64, 275, -(1L << 32), (1L << 32) - 4096, 4096);
    check_range(ELF_AARCH64, 279, -(1L << 15), (1L << 15) - 4, 4);
    check_range(ELF_AARCH64, 280, -(1L << 20), (1L << 20) - 4, 4);
    check_range(ELF_AARCH64, 283, -(1L << 27), (1L << 27) - 4, 4);
    CHECK(!rule_fits(rule_for(machine_numbered(ELF_AARCH64), 283), 2));
    CHECK(!rule_fits(rule_for(machine_numbered(ELF_AARCH64), 286), 4));
}

static enum status link_with_rep(const char *rep)
{
    struct link_request request = request_for("sample_root");

    request.rep = rep;
    request.rep_length = strlen(rep);
    return link_at(request, BASE);
}

TEST(a_rep_patches_public_and_private_symbols)
{
    while (next_machine()) {
        CHECK_OK(link_with_rep("; a fix\r\nREP 1\r\n\r\nsample_greeting 1 656C 6173 ; why\r\n"
                               "NOREF gone\ngone 0 00 01\n\tcalls 7 00 ff"));
        CHECK_TEXT((char *)image + (symbol_named("sample_greeting").address - BASE), "haslo");
        CHECK(memchr(image + layout.start[PART_DATA], 0xff, ELF_PAGE));
    }
}

TEST(a_faulty_rep_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"REP 2\n", "REP line 1: expected REP 1"},
        {"REP 1\nsample_greeting 0 69 6a", "REP line 2: the old bytes differ"},
        {"REP 1\n\ngone 0 00 01", "REP line 3: no such symbol"},
        {"REP 1\nsnprintf 0 00 01", "REP line 2: no such symbol"},
        {"REP 1\nsample_greeting 5 0000 0101", "REP line 2: the bytes lie outside the symbol"},
        {"REP 1\ncalls ffffffffffffffff 00 01", "REP line 2: the bytes lie outside the symbol"},
        {"REP 1\ncalls x 00 01", "REP line 2: the offset is not hexadecimal"},
        {"REP 1\ncalls 0 00 0g", "REP line 2: the bytes are not hexadecimal"},
        {"REP 1\ncalls 0 00 012", "REP line 2: old and new must be the same number of whole bytes"},
        {"REP 1\ncalls 0 00 01 02", "REP line 2: expected symbol, offset, old and new"},
    };

    while (next_machine()) {
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            CHECK_EQUAL(link_with_rep(cases[i][0]), ERR_BAD_REP);
            CHECK_TEXT(reason, cases[i][1]);
        }
    }
}

TEST(a_foreign_module_is_refused_with_its_reason)
{
    while (next_machine()) {
        struct link_request object = one_member("sample_helper");
        struct elf_file_header header;

        CHECK_OK(link_at(object, BASE));
        machine ^= ELF_X86_64 ^ ELF_AARCH64;
        check_refused(request_for("sample_root"), "root.c.o: built for another CPU");
        machine ^= ELF_X86_64 ^ ELF_AARCH64;
        memcpy(&header, object.file, sizeof header);
        header.type = ELF_EXECUTABLE;
        memcpy((void *)object.file, &header, sizeof header);
        check_refused(object, "not a relocatable object");
        samples[2] = 't';
        check_refused(request_for("sample_root"), "neither an archive nor a 64-bit ELF object");
    }
}

TEST(a_section_that_is_writable_and_executable_is_refused)
{
    while (next_machine()) {
        struct link_request object = one_member("sample_helper");
        struct elf_file_header header;

        memcpy(&header, object.file, sizeof header);

        uint8_t *text = (uint8_t *)object.file + header.sections_at + header.section_size;

        text[offsetof(struct elf_section_header, flags)] |= SECTION_WRITE;
        check_refused(object, "section .text is both writable and executable");
    }
}

TEST(a_library_cut_at_any_byte_is_refused)
{
    while (next_machine()) {
        struct link_request archive = request_for("sample_root");
        struct link_request object = one_member("sample_helper");

        while (--archive.length > 8)
            check_refused(archive, "cut short");
        while (--object.length > 0)
            check_refused(object, "cut short");
    }
}

TEST(no_mutation_does_harm)
{
    static const char *const entries[] = {"sample_root", "sample_client", "sample_movable"};
    static uint8_t mutant[sizeof samples];
    uint64_t state = 1;
    size_t refused = 0;
    size_t rounds = 0;

    while (next_machine()) {
        for (size_t round = 0; round < 15000; round++, rounds++) {
            struct link_request request =
                round % 2 ? one_member("sample_root") : request_for(entries[round % 3]);

            request.file = memcpy(mutant, request.file, request.length);
            request.allow_unresolved = true;
            for (uint64_t count = next_random(&state) % 6 + 1; count > 0; count--) {
                size_t at = next_random(&state) % request.length;
                uint64_t value = next_random(&state);

                memset(mutant + at, value % 3 ? (uint8_t)(value >> 8) : 0xff, value % 7 ? 1 : 8);
            }

            enum status status = link_at(request, BASE);

            CHECK(status == OK || status == ERR_BAD_MODULE);
            refused += status != OK;
        }
    }
    CHECK(refused > rounds / 4 && refused < rounds);
}

TEST(any_allocation_may_fail)
{
    while (next_machine()) {
        long failures = 0;

        for (enum status status = ERR_NO_MEMORY; status != OK; failures++) {
            allocations_left = failures;
            status = link_with_rep("REP 1\n");
            CHECK_EQUAL(status, allocations_left < 0 ? ERR_NO_MEMORY : OK);
        }
        allocations_left = -1;
        CHECK(failures > 10);
    }
}
