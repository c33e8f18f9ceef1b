/* drivers/bus/aml: assembled tables on a made-up machine, and seeded mutations of them.
 *
 * Tables are written as hex bytes, NAMES in capitals, 'strings', and { } around what a package
 * length covers. The comments give the same in ASL. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/bus/aml/device.h"
#include "tests/unit/support/check.h"

#define HEADER_SIZE 36
#define TABLE_MAX   4096
#define SPACE_SIZE  256

/* The machine: each address space is a few bytes that repeat. */
static uint8_t spaces[AML_SPACE_PCI + 1][SPACE_SIZE + 8];
static uint64_t last_address;
static unsigned last_size;
static uint64_t waited;

static enum status machine_read(enum aml_space space, uint64_t address, unsigned size,
                                uint64_t *value)
{
    last_address = address;
    last_size = size;
    *value = 0;
    memcpy(value, &spaces[space][address % SPACE_SIZE], size);
    return OK;
}

static enum status machine_write(enum aml_space space, uint64_t address, unsigned size,
                                 uint64_t value)
{
    last_address = address;
    last_size = size;
    memcpy(&spaces[space][address % SPACE_SIZE], &value, size);
    return OK;
}

static void machine_delay(uint64_t microseconds)
{
    waited += microseconds;
}

static const struct aml_host machine = {machine_read, machine_write, machine_delay};

static struct aml *aml;
static uint8_t *table; /* of exactly its length, so that the sanitizer sees any overrun */
static size_t table_length;

static size_t assemble(const char *source, uint8_t *code)
{
    size_t open[64] = {0};
    size_t depth = 0;
    size_t length = 0;

    for (const char *at = source; *at; at++) {
        CHECK(length + strlen(at) < TABLE_MAX && depth < COUNT_OF(open));
        if (*at == '{') {
            open[depth++] = length;
            length += 2;
        } else if (*at == '}') {
            size_t start = open[--depth];

            code[start] = 0x40 | ((length - start) & 0x0f);
            code[start + 1] = (length - start) >> 4;
        } else if (*at == '\'') {
            code[length++] = 0x0d;
            while (*++at != '\'')
                code[length++] = *at;
            code[length++] = '\0';
        } else if (isdigit(*at) || islower(*at)) {
            code[length++] = strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
            at++;
        } else if (isupper(*at) || *at == '_') {
            memcpy(code + length, at, 4);
            length += 4;
            at += 3;
        } else if (*at != ' ') {
            code[length++] = *at;
        }
    }
    CHECK_EQUAL(depth, 0);
    return length;
}

static enum status load_bytes(const uint8_t *bytes, size_t length)
{
    if (aml)
        aml_destroy(aml);
    free(table);
    memset(spaces, 0, sizeof spaces);
    waited = 0;

    aml = aml_create(&machine);
    table = malloc(length);
    table_length = length;
    CHECK(aml && table);
    memcpy(table, bytes, length);
    return aml_load(aml, table, length);
}

static enum status load_revision(const char *source, uint8_t revision)
{
    uint8_t bytes[HEADER_SIZE + TABLE_MAX] = {'D', 'S', 'D', 'T', [8] = revision};

    return load_bytes(bytes, HEADER_SIZE + assemble(source, bytes + HEADER_SIZE));
}

static enum status load(const char *source)
{
    return load_revision(source, 2);
}

static enum status run(const char *path)
{
    struct aml_value unused;

    return aml_evaluate(aml, NULL, path, NULL, 0, &unused);
}

static struct aml_value value_of(const char *path, enum aml_type type)
{
    struct aml_value value = {0};

    CHECK_OK(aml_evaluate(aml, NULL, path, NULL, 0, &value));
    CHECK_EQUAL(value.type, type);
    return value;
}

static uint64_t number(const char *path)
{
    return value_of(path, AML_INTEGER).integer;
}

static const char *text(const char *path)
{
    return (const char *)value_of(path, AML_STRING).bytes;
}

static const char integers[] =
    "14 { SUMS 00 a4 74 77 72 0a 02 0a 03 00 0a 07 00 01 00 }"       /* (2 + 3) * 7 - 1 */
    "14 { DIVS 00 78 0a 2f 0a 0a 60 61 a4 7d 79 61 0a 08 00 60 00 }" /* 47 / 10 << 8 | 47 % 10 */
    "14 { BITS 00 a4 72 81 0a 50 00 79 82 0a 50 00 0a 04 00 00 }"    /* left + (right << 4) */
    "14 { WRAP 00 a4 72 0c ff ff ff ff 0a 02 00 }"                   /* 0xffffffff + 2 */
    "14 { LESS 00 a4 90 95 01 0a 02 92 94 'ab' 'abc' }"              /* 1 < 2 && !("ab" > "abc") */
    "14 { ZERO 00 a4 85 01 00 00 }";                                 /* 1 % 0 */

TEST(integers_have_the_width_of_the_dsdt)
{
    CHECK_OK(load(integers));
    CHECK_EQUAL(number("SUMS"), 34);
    CHECK_EQUAL(number("DIVS"), 0x407);
    CHECK_EQUAL(number("BITS"), 0x57);
    CHECK_EQUAL(number("WRAP"), 0x100000001);
    CHECK_EQUAL(number("LESS"), UINT64_MAX);
    CHECK_EQUAL(run("ZERO"), ERR_DAMAGED);

    CHECK_OK(load_revision(integers, 1));
    CHECK_EQUAL(number("WRAP"), 1);
    CHECK_EQUAL(number("LESS"), UINT32_MAX);
}

static const char control[] =
    /* FACT(n): If (n < 2) Return (1) Else Return (n * FACT(n - 1)) */
    "14 { FACT 01 a0 { 95 68 0a 02 a4 01 } a1 { a4 77 68 FACT 74 68 01 00 00 } }"
    "14 { FIVE 00 a4 FACT 0a 05 }"
    /* While (1) { i++; If (i > 9) Break; If (i & 1) Continue; sum += i } */
    "14 { EVEN 00 70 00 60 70 00 61"
    "  a2 { 01 75 60 a0 { 94 60 0a 09 a5 } a0 { 7b 60 01 00 9f } 72 61 60 61 } a4 61 }"
    /* PICK(n): If (n == 0) r = 10 ElseIf (n == 1) r = 20 Else r = 30; Return (r) */
    "14 { PICK 01 a0 { 93 68 00 70 0a 0a 60 }"
    "  a1 { a0 { 93 68 01 70 0a 14 60 } a1 { 70 0a 1e 60 } } a4 60 }"
    "14 { ALL_ 00 a4 72 PICK 00 72 77 PICK 01 0a 0a 00 77 PICK 0a 02 0a 64 00 00 00 }"
    "14 { OWN_ 00 08 TEMP 0a 07 75 TEMP a4 TEMP }" /* Name (TEMP, 7); Return (++TEMP) */
    "14 { WIN_ 00 a4 _OSI 'Windows 2015' } 14 { LNX_ 00 a4 _OSI 'Linux' }";

TEST(methods_branch_loop_and_recurse)
{
    CHECK_OK(load(control));
    CHECK_EQUAL(number("FIVE"), 120);
    CHECK_EQUAL(number("EVEN"), 2 + 4 + 6 + 8);
    CHECK_EQUAL(number("ALL"), 10 + 200 + 3000);
    CHECK_EQUAL(number("OWN"), 8);
    CHECK_EQUAL(number("OWN"), 8);
    CHECK(!aml_find(aml, NULL, "OWN.TEMP"));
    CHECK_EQUAL(number("WIN"), UINT64_MAX);
    CHECK_EQUAL(number("LNX"), 0);
}

static const char data[] =
    "08 _S5_ 12 { 04 LATE 00 } 08 LATE 0a 07" /* a package names what comes after it */
    "08 BUF_ 11 { 0a 06 11 22 33 } 8b BUF_ 01 WORD 5b 13 BUF_ 0a 04 0a 08 ODD_"
    "14 { SETW 00 70 0b cd ab WORD a4 BUF_ }"
    "14 { SHRT 00 70 11 { 01 ee } BUF_ a4 87 BUF_ }" /* BUF = Buffer {0xee}; SizeOf (BUF) */
    /* p = _S5; p[0] = 9; Return (p[0] << 4 | _S5[0]) */
    "14 { COPY 00 70 _S5_ 60 70 0a 09 88 60 00 00"
    "  a4 7d 79 83 88 60 00 00 0a 04 00 83 88 _S5_ 00 00 00 }"
    "14 { JOIN 00 a4 73 9e 'abcdef' 01 0a 02 00 97 0a 2a 00 00 }" /* Mid + ToDecimalString */
    "14 { NUMS 00 a4 72 99 '12' 00 99 '0x10' 00 00 }"
    "14 { CUT_ 00 a4 9c 11 { 0a 04 6f 6b 00 78 } ff 00 }"
    "14 { FIND 00 a4 89 12 { 03 01 0a 05 0a 09 } 05 01 03 0a 09 00 }" /* Match (> 1, < 9) */
    "14 { OUT_ 01 70 0a 63 68 } 14 { REFS 00 OUT_ 71 LATE a4 LATE }"  /* through RefOf */
    "14 { COND 00 a4 90 5b 12 LATE 00 92 5b 12 NONE 00 }"
    "14 { TYPE 00 a4 7d 79 8e _S5_ 0a 04 00 8e OUT_ 00 }"
    "14 { PAST 00 a4 88 BUF_ 0a 06 00 } 14 { WIDE 00 8a BUF_ 0a 03 OVER }"
    "06 LATE ALIA";

TEST(strings_buffers_and_packages)
{
    CHECK_OK(load(data));

    struct aml_value sleep_state = value_of("_S5", AML_PACKAGE);
    CHECK_EQUAL(sleep_state.length, 4);
    CHECK_EQUAL(sleep_state.elements[0].integer, 7);
    CHECK_EQUAL(sleep_state.elements[3].type, AML_NOTHING);

    CHECK_EQUAL(number("WORD"), 0x3322);
    CHECK_EQUAL(number("ODD"), 0x21);
    CHECK(memcmp(value_of("SETW", AML_BUFFER).bytes, "\x11\xcd\xab\0\0", 6) == 0);
    CHECK_EQUAL(number("SHRT"), 6);
    CHECK_EQUAL(number("ODD"), 0x0e);
    CHECK_EQUAL(number("COPY"), 0x97);
    CHECK_TEXT(text("JOIN"), "bc42");
    CHECK_EQUAL(number("NUMS"), 28);
    CHECK_TEXT(text("CUT"), "ok");
    CHECK_EQUAL(number("FIND"), 1);
    CHECK_EQUAL(number("REFS"), 0x63);
    CHECK_EQUAL(number("ALIA"), 0x63);
    CHECK_EQUAL(number("COND"), UINT64_MAX);
    CHECK_EQUAL(number("TYPE"), 0x48);
    CHECK_EQUAL(run("PAST"), ERR_DAMAGED);
    CHECK_EQUAL(run("WIDE"), ERR_DAMAGED);
}

static const char fields[] =
    "5b 80 MEM_ 00 0b 00 10 0a 10"
    "5b 81 { MEM_ 03 00 04 NIBS 08 00 10 SPAN 08 }" /* DWordAcc, Preserve */
    "5b 81 { MEM_ 21 00 40 04 ONES 02 }"            /* ByteAcc, WriteAsOnes, at byte 8 */
    "5b 81 { MEM_ 01 00 40 08 OVER 08 }"            /* at byte 16, beyond the region */
    "5b 80 SIO_ 01 0a 2e 0a 02 5b 81 { SIO_ 01 INDX 08 DATA 08 }"
    "5b 86 { INDX DATA 01 00 48 03 LDN_ 08 }" /* register 7 */
    "5b 80 EC__ 03 00 0a 10 5b 81 { EC__ 01 TEMP 08 }"
    "14 { SET_ 00 70 0a a5 NIBS 70 0a 3c SPAN 70 01 ONES 70 0a 55 LDN_ }"
    "5b 82 { PCI0 08 _HID 0c 41 d0 0a 08 08 _SEG 01 08 _BBN 0a 20"
    "  5b 82 { RP01 08 _ADR 0c 01 00 1c 00"
    "    5b 82 { CARD 08 _ADR 0a 02 5b 80 CFG_ 02 0a 40 0a 04 5b 81 { CFG_ 02 REG_ 10 } } } }";

TEST(fields_reach_the_hardware)
{
    uint8_t *memory = spaces[AML_SPACE_MEMORY];

    CHECK_OK(load(fields));
    memset(memory, 0x11, 8);
    CHECK_OK(run("SET"));
    CHECK(memcmp(memory, "\x51\x1a\x11\xc1\x13\x11\x11\x11\xfd", 9) == 0);
    CHECK(memcmp(&spaces[AML_SPACE_PORTS][0x2e], "\x07\x55", 2) == 0);
    CHECK_EQUAL(number("SPAN"), 0x3c);
    CHECK_EQUAL(last_address, 0x1004);
    CHECK_EQUAL(last_size, 4);
    CHECK_EQUAL(run("OVER"), ERR_DAMAGED);
    CHECK_EQUAL(run("TEMP"), ERR_UNSUPPORTED);

    spaces[AML_SPACE_PCI][0x19] = 0x23; /* the bridge's secondary bus */
    spaces[AML_SPACE_PCI][0x41] = 0x12;
    CHECK_EQUAL(number("PCI0.RP01.CARD.REG"), 0x1200);
    CHECK_EQUAL(last_address, 0x102302040);
}

static const char board[] =
    "08 PICM 00 14 { _PIC 01 70 68 PICM } 08 INIS 00"
    "5b 80 PIRQ 01 0a 60 01 5b 81 { PIRQ 01 PIRA 08 }"
    "10 { \\_SB_"
    "  5b 82 { PCI0 08 _HID 0c 41 d0 0a 08 08 _CID 12 { 02 0c 41 d0 0a 03 'ACME0001' }"
    "    14 { _INI 00 75 INIS }"
    "    08 PR00 12 { 01 12 { 04 0c ff ff 02 00 01 LNKA 00 } }"
    "    08 AR00 12 { 01 12 { 04 0c ff ff 02 00 01 00 0a 11 } }"
    "    14 { _PRT 00 a0 { \\PICM a4 AR00 } a4 ^PR00 }"
    "    08 _CRS 11 { 00 88 0d 00 02 0c 00 00 00 00 00 ff 00 00 00 00 01" /* buses 0 to 255 */
    "      47 01 f8 0c f8 0c 01 08 71 00"                                 /* IO; vendor's */
    "      87 17 00 01 0c 03 00 00 00 00 00 00 00 00 ff ff 00 00 00 00 ff 3e 00 00 01 00"
    "      86 09 00 01 00 00 00 09 00 10 00 00 22 10 00 89 06 00 07 01 21 00 00 00 79 00 }"
    "    5b 82 { UAR1 08 _ADR 0c 03 00 1f 00 08 _STA 0a 0f }"
    "    5b 82 { UAR2 08 _STA 0a 0d } }"
    "  5b 82 { GONE 08 _STA 00 5b 82 { CHLD } }"
    "  5b 82 { LNKA 14 { _STA 00 a0 { PIRA a4 0a 0b } a4 0a 09 }"
    "    08 _PRS 11 { 00 23 28 0c 18 79 00 }" /* IRQ (Level, ActiveLow) {3, 5, 10, 11} */
    "    14 { _CRS 00 08 BUF_ 11 { 00 23 00 00 18 79 00 } 8b BUF_ 01 MASK 79 01 PIRA MASK a4 BUF_ }"
    "    14 { _SRS 01 8b 68 01 MASK 82 MASK 60 76 60 70 60 PIRA } } }";

TEST(devices_have_ids_and_a_status)
{
    char id[AML_ID_SIZE];

    CHECK_OK(load(board));

    struct aml_node *host = aml_next_device(aml, NULL);
    CHECK_TEXT(aml_name(host), "PCI0");
    CHECK(aml_device_id(aml, host, 0, id));
    CHECK_TEXT(id, "PNP0A08");
    CHECK(aml_device_id(aml, host, 1, id));
    CHECK_TEXT(id, "PNP0A03");
    CHECK(aml_device_id(aml, host, 2, id));
    CHECK_TEXT(id, "ACME0001");
    CHECK(!aml_device_id(aml, host, 3, id));

    CHECK(aml_pci_child(aml, host, 0x1f, 3) == aml_find(aml, host, "UAR1"));
    CHECK(aml_device_prepare(aml, aml_find(aml, host, "UAR1")));
    CHECK(!aml_device_prepare(aml, aml_find(aml, host, "UAR2")));
    CHECK(!aml_device_prepare(aml, aml_find(aml, NULL, "_SB.GONE.CHLD")));
    CHECK_EQUAL(number("INIS"), 1);
}

static struct aml_resource expect(struct aml_value template, size_t *offset,
                                  enum aml_resource_kind kind, uint64_t start, uint64_t length)
{
    struct aml_resource resource = {0};

    CHECK_OK(aml_next_resource(template, offset, &resource));
    CHECK_EQUAL(resource.kind, kind);
    CHECK_EQUAL(resource.start, start);
    CHECK_EQUAL(resource.length, length);
    return resource;
}

TEST(resource_templates_are_decoded)
{
    struct aml_resource resource;
    size_t at = 0;

    CHECK_OK(load(board));

    struct aml_value template = value_of("_SB.PCI0._CRS", AML_BUFFER);
    expect(template, &at, RESOURCE_BUSES, 0, 256);
    CHECK(!expect(template, &at, RESOURCE_PORTS, 0xcf8, 8).may_be_window);
    CHECK_EQUAL(expect(template, &at, RESOURCE_PORTS, 0, 0x10000).translation, 0x3eff0000);
    expect(template, &at, RESOURCE_MEMORY, 0x9000000, 0x1000);
    resource = expect(template, &at, RESOURCE_INTERRUPT, 4, 1);
    CHECK(resource.isa && !resource.level && !resource.active_low);
    resource = expect(template, &at, RESOURCE_INTERRUPT, 33, 1);
    CHECK(!resource.isa && !resource.level && resource.active_low);
    CHECK_EQUAL(aml_next_resource(template, &at, &resource), ERR_END);

    at = 0;
    template.length = 10;
    CHECK_EQUAL(aml_next_resource(template, &at, &resource), ERR_DAMAGED);
}

TEST(pins_are_routed_by_link_or_by_wire)
{
    struct aml_value apic = aml_integer(1);
    struct aml_resource interrupt;

    CHECK_OK(load(board));

    struct aml_value routes = value_of("_SB.PCI0._PRT", AML_PACKAGE);
    CHECK_OK(aml_pci_route(aml, routes, 2, 1, &interrupt)); /* the link is off at first */
    CHECK_EQUAL(interrupt.start, 11);
    CHECK(interrupt.level && interrupt.active_low);
    spaces[AML_SPACE_PORTS][0x60] = 5;
    CHECK_OK(aml_pci_route(aml, routes, 2, 1, &interrupt));
    CHECK_EQUAL(interrupt.start, 5);
    CHECK_EQUAL(aml_pci_route(aml, routes, 2, 0, &interrupt), ERR_END);

    CHECK_OK(aml_evaluate(aml, NULL, "_PIC", &apic, 1, &routes));
    CHECK_OK(aml_pci_route(aml, value_of("_SB.PCI0._PRT", AML_PACKAGE), 2, 1, &interrupt));
    CHECK_EQUAL(interrupt.start, 17);
}

TEST(a_bad_object_spoils_only_itself)
{
    CHECK_EQUAL(load("5b 80 LOST 00 72 NONE 01 00 0a 10" /* at an unknown address */
                     "10 { GONE 08 HIDE 01 }"
                     "5b 82 { DEV_ 08 ONE_ 01 fe 08 TWO_ 01 }" /* no such opcode */
                     "08 SAME 01 08 SAME 0a 02 5b 20 SAME 00"  /* Load */
                     "08 LAST 0a 2a"),
                ERR_NO_DEVICE);
    CHECK(!aml_find(aml, NULL, "LOST") && !aml_find(aml, NULL, "HIDE"));
    CHECK_EQUAL(number("DEV.ONE"), 1);
    CHECK_EQUAL(number("SAME"), 1);
    CHECK_EQUAL(number("LAST"), 42);
    CHECK_EQUAL(aml_load(aml, table, HEADER_SIZE - 1), ERR_DAMAGED);
}

TEST(runaway_code_meets_a_bound)
{
    CHECK_OK(load("14 { LOOP 00 a2 { 01 } } 14 { DEEP 00 DEEP } 08 SELF 12 { 01 SELF }"
                  "14 { HUGE 00 a4 11 { ff } } 14 { HOG_ 00 a2 { 01 11 { 0b 00 10 } } }"
                  "14 { DOZE 00 a2 { 01 5b 22 0a 0a } } 14 { LEAK 00 a4 71 60 }"
                  "14 { FINE 00 a4 'still here' }"));
    CHECK_EQUAL(run("LOOP"), ERR_NO_ANSWER);
    CHECK_EQUAL(run("DEEP"), ERR_NO_MEMORY);
    CHECK_EQUAL(run("SELF"), ERR_NO_MEMORY);
    CHECK_EQUAL(run("HUGE"), ERR_NO_MEMORY);
    CHECK_EQUAL(run("HOG"), ERR_NO_MEMORY);
    CHECK_EQUAL(run("DOZE"), ERR_NO_ANSWER);
    CHECK(waited > 0 && waited < 1000000);
    CHECK_EQUAL(run("LEAK"), ERR_UNSUPPORTED);
    CHECK_TEXT(text("FINE"), "still here");
}

/* Evaluates, in `scope`, every name that the source mentions. Returns how many gave a value. */
static size_t use_names(struct aml_node *scope, const char *source)
{
    struct aml_resource resource;
    struct aml_value value;
    size_t count = 0;

    for (const char *at = source; *at; at++) {
        char name[5] = {0};

        if (at[0] != ' ' || (!isupper(at[1]) && at[1] != '_'))
            continue;
        memcpy(name, at + 1, 4);
        if (aml_evaluate(aml, scope, name, NULL, 0, &value) != OK)
            continue;
        count++;
        aml_pci_route(aml, value, 2, 1, &resource);
        for (size_t offset = 0; aml_next_resource(value, &offset, &resource) == OK;)
            CHECK(offset <= value.length);
    }
    return count;
}

static size_t use_everything(const char *source)
{
    size_t count = use_names(NULL, source);
    char id[AML_ID_SIZE];

    for (struct aml_node *node = NULL; (node = aml_next_device(aml, node));) {
        aml_device_prepare(aml, node);
        for (size_t i = 0; aml_device_id(aml, node, i, id); i++)
            CHECK(strlen(id) < sizeof id);
        count += use_names(node, source);
    }
    return count;
}

static void mutate(uint8_t *code, size_t length, uint64_t *state)
{
    for (uint64_t changes = 1 + next_random(state) % 3; changes > 0; changes--) {
        uint8_t *victim = &code[next_random(state) % length];
        size_t donor = next_random(state) % length;
        size_t run_length = 1 + next_random(state) % 6;

        if (next_random(state) % 2)
            *victim = next_random(state);
        else if (donor + run_length <= length && victim + run_length <= code + length)
            memmove(victim, code + donor, run_length);
    }
}

/* The sanitizers are the judges. The counts show that both good and bad code was reached. */
TEST(mutated_tables_do_no_harm)
{
    static const char *const sources[] = {integers, control, data, fields, board};
    static const int rounds = 600;
    uint8_t original[HEADER_SIZE + TABLE_MAX];
    uint8_t mutant[sizeof original];
    uint64_t state = 440;

    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        CHECK_OK(load(sources[i]));

        size_t length = table_length;
        int refused = 0;
        int usable = 0;
        memcpy(original, table, length);
        for (int round = 0; round < rounds; round++) {
            size_t cut = round % 8 ? 0 : next_random(&state) % (length - HEADER_SIZE);

            memcpy(mutant, original, length);
            mutate(mutant + HEADER_SIZE, length - HEADER_SIZE, &state);
            refused += load_bytes(mutant, length - cut) != OK;
            usable += use_everything(sources[i]) > 0;
        }
        CHECK(refused > rounds / 10 && usable > rounds / 2);
    }
}
