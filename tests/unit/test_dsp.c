/* DSP's commands, on the kernel's own code for files and blocks and a simulated card. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "kernel/dsp/disc.h"
#include "tests/unit/support/fake_port.h"
#include "tests/unit/support/lu_rig.h"
#include "user/processors/dsp/dsp.h"

#define FILE_WORDS 01010

static struct bad_card *card;
static struct lu *lu;

static enum status transfer(uint64_t code, const struct ssr_dsp_read *block, uint64_t *length)
{
    struct dsp_transfer words = {block->space, (const char *)block->name, block->address,
                                 (uint64_t *)block->area, block->length / DSP_WORD};

    CHECK(block->space != DSP_MEMORY && words.count > 0 && words.count <= DSP_WORDS_MOST);
    if (block->unit != 0)
        return ERR_NO_UNIT;
    TRY(code == SSR_dsp_read ? dsp_disc_read(lu, &words) : dsp_disc_write(lu, &words));
    *length = words.count * DSP_WORD;
    return OK;
}

static enum status answer(uint64_t code, void *block, struct ssr_result *result)
{
    const struct ssr_dsp_add_block *file = block;
    struct file_info info;

    if (code == SSR_dsp_read || code == SSR_dsp_write)
        return transfer(code, block, &result->ra);
    if (code == SSR_dsp_add_block)
        return dsp_add_block(lu, (const char *)file->name, file->address, &result->ra);
    if (code != SSR_dsp_header)
        return code == SSR_dsp_attach || code == SSR_dsp_breakpoint ? OK : ERR_UNSUPPORTED;
    TRY(file->unit == 0 ? lu_query(lu, (const char *)file->name, &info) : ERR_NO_UNIT);
    result->ra = info.rda;
    return OK;
}

/* What these commands show, less the prompts and with single spaces. The selection lasts. */
PRINTF_LIKE(1) static const char *dsp(const char *format, ...)
{
    static char typed[1024];
    static char shown[MIB];
    size_t length = 0;
    va_list arguments;

    va_start(arguments, format);
    length = vsnprintf(typed, sizeof typed - 4, format, arguments);
    va_end(arguments);
    memcpy(typed + length, "\nX\n", 4);
    port_will_type(typed);
    CHECK_EQUAL(dsp_main(), 0);
    length = 0;
    for (const char *at = port_shown(); *at; at++) {
        if (at[0] == '-' && at[1] == '-')
            at++;
        else if (*at != ' ' || (length > 0 && !strchr(" \n", shown[length - 1])))
            shown[length++] = *at;
    }
    shown[length] = '\0';
    return shown;
}

/* Selects the file DATA, in which each word holds its address. */
static void begin(void)
{
    uint64_t words[FILE_WORDS];

    for (size_t i = 0; i < FILE_WORDS; i++)
        words[i] = i;
    card = rig_card(1000, 1000);
    lu = rig_mount(card);
    other_ssrs = answer;
    enter_scratch_folder();
    CHECK_OK(lu_store(lu, "DATA", &rig_text, words, sizeof words));
    CHECK_TEXT(dsp("f 0/data"), "");
}

static uint64_t first_block_of(const char *name)
{
    struct lu_file *file;
    uint64_t rda;

    CHECK_OK(lu_open(lu, name, false, &file));
    CHECK_OK(lu_block_address(file, 0, &rda));
    lu_clear(file);
    return rda;
}

TEST(f_g_and_h_select_and_a_block_ends_at_777)
{
    char expected[80];

    begin();
    CHECK_TEXT(dsp("F NOTHING\nF 1/DATA\nG1/1\nG7777777\nL1007"),
               "? no such file\n? no logical unit\n? no logical unit\n? illegal disc address\n"
               "1007: 1007\n");
    CHECK_TEXT(dsp("G%lo\nL777\nL1000\n1000:1\nH", first_block_of("DATA")),
               "777: 777\n? illegal address\n? illegal address\n? no file is selected: use F\n");
    CHECK_TEXT(dsp("G0/0\nL0,0"), "0: 403\n");
    snprintf(expected, sizeof expected, "RDA %lo\nDATA\n? illegal address\n",
             rig_info(lu, "DATA").rda);
    CHECK_TEXT(dsp("F DATA\nH\nO2\nD1000"), expected);
    rig_finish(card, lu);
}

TEST(words_and_texts_are_shown_and_changed)
{
    begin();
    CHECK_TEXT(dsp("D776"), "776: 776 777 1000 1001 1002 1003 1004 1005\n1006: 1006 1007\n");
    CHECK_TEXT(dsp("5 : 1777777777777777777777\n6:0xff\nL5,6"),
               "5: 1777777777777777777777\n6: 377\n");
    CHECK_TEXT(dsp("E10\n1\n\n3\n\033\nD10,13"), "10: 11: 12: 13: 10: 1 11 3 13\n");
    CHECK_TEXT(dsp("I20:Gr\u00fc\u00dfe^Zbye\nO20\nL22,22"), "Gr\u00fc\u00dfe\nbye\n22: 22\n");
    CHECK_TEXT(dsp("30:0xff1b0541\nO30"), "A:??\n");
    CHECK_TEXT(dsp("J+\nL401,401\nJ-\nL401,401"), "401: 1 1 0 0 0 0 0 0\n401: 401\n");
    rig_finish(card, lu);
}

TEST(the_last_word_of_a_file_keeps_its_size)
{
    begin();
    CHECK_OK(lu_store(lu, "SHORT", &rig_text, "abc", 3));
    CHECK_TEXT(dsp("F SHORT\nI0:xyz\nO0"), "xyz\n");
    CHECK_EQUAL(rig_info(lu, "SHORT").size, 3);
    rig_finish(card, lu);
}

TEST(k_m_s_and_n_with_overlap_and_mask)
{
    begin();
    CHECK_TEXT(dsp("K776,1000,55\nD775,1001"), "775: 775 55 55 55 1001\n");
    CHECK_TEXT(dsp("M0,4,2\nD0,7"), "0: 0 1 0 1 2 3 4 7\n");
    CHECK_TEXT(dsp("M12,16,10\nD10,17"), "10: 12 13 14 15 16 15 16 17\n");
    CHECK_TEXT(dsp("S0,1007,55"), "55: 55\n776: 55\n777: 55\n1000: 55\n");
    CHECK_TEXT(dsp("S20,47,3,7"), "23: 23\n33: 33\n43: 43\n");
    CHECK_TEXT(dsp("N775,1001,55\nN26,31,20,70"), "775: 775\n1001: 1001\n30: 30\n31: 31\n");
    rig_finish(card, lu);
}

TEST(a_wrong_command_names_the_cause_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"5:8", "not an octal"},
        {"5:LDA 0,1", "symbolic"},
        {"Z5", "Z is not supported"},
        {"5:2000000000000000000000", "64 bits"},
        {"K0,5", "a comma"},
        {"K0,5,1,1", "too much"},
        {"K5,0,1", "ends before"},
        {"K0,1777777777777777777777,1", "20000 words"},
        {"K1000,1010,1", "address"},
        {"M0,7,1001", "address"},
        {"M1001,1010,0", "address"},
        {"1777777777777777777777:1", "address"},
        {"I1007:12345678", "address"},
        {"A1777777777777777777777", "address"},
        {"5", "a colon"},
        {"\xff", "no such command"},
        {"P", "no range"},
        {"P0", "must not be 0"},
        {"R0", "must not be 0"},
        {"TDATA", "starts with $"},
        {"W5", "no block"},
        {"C", "name of a processor"},
    };

    begin();

    uint64_t digest = rig_digest(lu);

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *shown = dsp("%s", cases[i][0]);

        if (shown[0] != '?' || !strstr(shown, cases[i][1]))
            panic("%s gives %s", cases[i][0], shown);
    }
    CHECK_TEXT(dsp("; K0,5,1\n"), "");
    CHECK_EQUAL(rig_digest(lu), digest);
    rig_finish(card, lu);
}

TEST(w_refuses_what_the_journal_cannot_cover)
{
    struct disc *area;

    begin();
    CHECK_OK(lu_area_open(lu, "AREA", &area));
    CHECK_OK(disc_grow(area, 2, 2));

    uint64_t barred[] = {0,
                         RDA_DMAP,
                         RDA_JOURNAL,
                         4,
                         999,
                         1000,
                         first_block_of("AREA") + 1,
                         rig_info(lu, "AREA").rda};

    for (size_t i = 0; i < COUNT_OF(barred); i++)
        CHECK_TEXT(dsp("G1\nW%lo", barred[i]), "? illegal disc address\n");
    lu_area_close(area);
    CHECK_TEXT(dsp("W%lo", first_block_of("AREA")), "? illegal disc address\n");
    rig_finish(card, lu);
}

TEST(what_w_damages_is_met_as_damage_and_can_be_put_back)
{
    struct file_info info;

    begin();

    uint64_t header = rig_info(lu, "DATA").rda;
    uint64_t data = first_block_of("DATA");

    CHECK_TEXT(dsp("G%lo\n3:7\nF DATA\nL3,3", data), "3: 3\n");
    CHECK_TEXT(dsp("G%lo\n3:7\nW%lo\nF DATA\nL3,3", data, data), "3: 7\n");
    CHECK_EQUAL(lu_check(lu), ERR_DAMAGED);
    CHECK_TEXT(dsp("G%lo\n3:3\nW0/%lo", data, data), "");
    CHECK_TEXT(dsp("G%lo\n700:1\nW%lo", header, header), "");
    CHECK_EQUAL(lu_query(lu, "DATA", &info), ERR_DAMAGED);
    CHECK_OK(lu_unmount(lu));
    lu = rig_mount(card);
    CHECK_EQUAL(lu_query(lu, "DATA", &info), ERR_DAMAGED);
    CHECK_TEXT(dsp("700:0\nW%lo", header), "");
    rig_finish(card, lu);
}

TEST(a_adds_a_block)
{
    uint64_t rda = 0;

    begin();
    CHECK_TEXT(dsp("A5\n3123:1"), "? the file has that block already\n? illegal address\n");

    uint64_t blocks = rig_info(lu, "DATA").blocks;
    const char *shown = dsp("A3123\n3123:6");

    CHECK(strncmp(shown, "ADDRESS 3000 RDA ", 17) == 0);
    rda = strtoul(shown + 17, NULL, 8);
    CHECK_TEXT(dsp("G%lo\nN0,777,0", rda), "123: 6\n");
    CHECK_EQUAL(rig_info(lu, "DATA").blocks, blocks + 1);
    rig_finish(card, lu);
}

static void damage_tape(long offset)
{
    FILE *file = fopen("DSP.TAPE", "r+b");

    CHECK(file && fseek(file, offset, SEEK_END) == 0 && fputc(0x55, file) != EOF);
    fclose(file);
}

TEST(a_tape_is_punched_read_and_verified)
{
    begin();
    CHECK_TEXT(dsp("P10,11\nP20,20\nP11\nV"), "");
    CHECK_TEXT(dsp("K10,20,7\nV"), "10: 7\n11: 7\n20: 7\n");
    CHECK_TEXT(dsp("R\nV\nD10,12"), "START 11\n10: 10 11 7\n");
    CHECK_TEXT(dsp("R100\nV100\nD100,102\nL110,110"), "START 101\n100: 10 11 102\n110: 20\n");
    CHECK_TEXT(dsp("R1000\nL1000,1000"), "? illegal address\n1000: 1000\n");
    CHECK_TEXT(dsp("P0,0"), "The tape had no end block, and is not kept\n");
    damage_tape(-30);
    CHECK_TEXT(dsp("10:0\nR\nL10,10"), "? checksum error on the tape\n10: 0\n");
    rig_finish(card, lu);
}

TEST(esc_stops_a_listing)
{
    begin();
    port_break_after(3);
    CHECK_TEXT(dsp("L\nL7,7"), "0: 0\n1: 1\n7: 7\n");
    port_break_after(4);
    CHECK_TEXT(dsp("Q5"), "5: 5\n5: 5\n5: 5\n");
    rig_finish(card, lu);
}
