/* SYSMOD's dialogue, on settings that the test keeps. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/dsp.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/fake_port.h"
#include "user/processors/sysmod/sysmod.h"

#define EXIT "\033\n3\n"

static struct config kept;
static unsigned stores;
static enum status store_outcome;

static void complain(void *listener, unsigned line, const char *reason)
{
    (void)listener;
    panic("line %u: %s", line, reason);
}

static enum status answer(uint64_t code, void *block, struct ssr_result *result)
{
    const struct ssr_settings_load *load = block;
    const struct ssr_settings_map *given = block;

    if (code == SSR_settings_load) {
        result->ra = config_format(&kept, (char *)load->area, load->length);
    } else if (code == SSR_settings_map) {
        *(struct core_map *)given->area = (struct core_map){.core = 256 * MIB};
    } else if (code == SSR_settings_store) {
        TRY(store_outcome);
        config_parse(&kept, (const char *)given->text, given->text_length, complain, NULL);
        stores++;
    } else {
        return code == SSR_next_file ? ERR_END : ERR_UNSUPPORTED;
    }
    return OK;
}

/* Starts from the defaults. */
static void sysmod(const char *typed)
{
    config_parse(&kept, "", 0, complain, NULL);
    stores = 0;
    other_ssrs = answer;
    port_will_type(typed);
    CHECK_EQUAL(sysmod_main(), 0);
}

static unsigned times_shown(const char *text)
{
    unsigned count = 0;

    for (const char *at = port_shown(); (at = strstr(at, text)); at++)
        count++;
    return count;
}

TEST(cr_keeps_a_value_and_goes_back_and_esc_leads_to_the_main_menu)
{
    sysmod("\n1\n8\n\n2\nx\n\n\n1\n5\n1\n" EXIT);
    CHECK_EQUAL(times_shown("CURRENT VALUE: 20\nTIME SLICE"), 1);
    CHECK_EQUAL(times_shown("? the menu has no such number"), 2);
    CHECK_EQUAL(times_shown("CHANGE SOFTWARE SPECIFICATIONS"), 4);
    CHECK_EQUAL(times_shown("CORE RESIDENT DISCSUBS ..."), 3);
    CHECK_EQUAL(stores, 0);
}

TEST(each_setting_takes_its_bounds_and_nothing_beyond)
{
    static const char *const ways[][2] = {
        {"0\n4\n1", "terminal-baud"},
        {"1\n0", "active-file-size"},
        {"1\n3\n0\n0", "phantom-ports"},
        {"1\n3\n0\n1", "network-ports"},
        {"1\n3\n3", "telnet"},
        {"1\n3\n1\n0", "first-terminal-port"},
        {"1\n4", "channels"},
        {"1\n3\n1\n1", "first-network-port"},
        {"1\n5\n0", "partitions"},
        {"1\n5\n1", "partition-size"},
        {"1\n7\n2", "free-nodes"},
        {"1\n8", "time-slice"},
        {"0\n4\n0", "terminals"},
    };

    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const struct rex_key *key = rex_key_named(ways[i][1]);
        char value[REX_VALUE_SIZE];
        char typed[128];

        snprintf(typed, sizeof typed, "\n%s\n%d\n%u\n1x\n%u\n" EXIT, ways[i][0],
                 (int)key->least - 1, key->most + 1, key->most);
        sysmod(typed);
        CHECK_EQUAL(times_shown("? the value must be "), 3);
        rex_key_format(key, &kept.rex, value);
        snprintf(typed, sizeof typed, "%u", key->most);
        CHECK_TEXT(value, typed);
    }
}

TEST(a_contained_discsub_names_its_host)
{
    sysmod("\n1\n6\n1\n13\n0\n176\n8\n7\n42\n15\n\n2\n42\n43\n" EXIT);
    CHECK_EQUAL(times_shown("DISCSUB NO: 13 INCLUDED IN DISCSUB NO: 7\n"), 1);
    CHECK(times_shown("is never resident") && times_shown("no such DISCSUB"));
    CHECK(times_shown("in octal") && times_shown("not in the list"));
    CHECK(times_shown(" 13  MESSA   Y") && times_shown(" 42  CNVDA   N"));
    for (unsigned number = 0; number < DISCSUBS_MAX; number++)
        CHECK_EQUAL(set_has(kept.rex.resident_discsubs, number), number == 7 || number == 015);
}

TEST(exit_is_refused_for_an_overlap_and_for_a_hole)
{
    sysmod("\n0\n4\n0\n1, 2\n\033\n1\n3\n1\n0\n8\n" EXIT "1\n3\n1\n0\n12\n" EXIT
           "1\n3\n1\n0\n9\n" EXIT);
    CHECK_EQUAL(times_shown("$ALM TRIES TO ASSIGN MORE THAN ONCE PORT NO 8\n"), 1);
    CHECK_EQUAL(times_shown("\"HOLE\" BETWEEN PORT NUMBER 8 12\n"), 1);
    CHECK(stores == 1 && kept.rex.first_terminal_port == 9);
}

TEST(a_failure_to_store_is_told_and_traps_nobody)
{
    store_outcome = ERR_DISC_FULL;
    sysmod("\n1\n8\n5\n" EXIT "\n3\ny\n");
    store_outcome = OK;
    CHECK_EQUAL(times_shown("? not all is stored: disc full"), 2);
    CHECK_EQUAL(times_shown("THE CHANGES ARE STORED"), 0);
}
