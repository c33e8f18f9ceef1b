/* REXOS.CFG: however it was saved, a file gives the same settings, and a bad line changes none. */
#include <stdio.h>
#include <string.h>

#include "lib/config.h"
#include "lib/env.h"
#include "lib/text.h"
#include "tests/unit/support/check.h"

static const char sample[] = "[system]\n"
                             "name = shop-1\n"
                             "password = s\u00e9same#\U0001f511 ; a comment\n"
                             "[network]\n"
                             "address = 192.0.2.9/24\n"
                             "gateway = 192.0.2.1\n"
                             "dns = 192.0.2.2\n"
                             "[printer lp]\n"
                             "device = serial:1\n"
                             "format = text\n"
                             "codepage = cp850\n"
                             "lines = 72\n"
                             "rewind = 2\n"
                             "baud = 19200\n"
                             "[printer labels]\n"
                             "device = parallel:0\n"
                             "port = 9101\n"
                             "interrupted = hold\n";

static struct config config;
static struct config expected;
static unsigned complaints;

static void complain(void *listener, unsigned line, const char *reason)
{
    (void)listener;
    complaints++;
    report("%u: %s", line, reason);
}

static unsigned parse(struct config *into, const void *text, size_t length)
{
    complaints = 0;
    forget_reports();
    config_parse(into, text, length, complain, NULL);
    return complaints;
}

static void check_like_sample(const void *text, size_t length)
{
    CHECK_EQUAL(parse(&expected, sample, strlen(sample)), 0);
    CHECK_EQUAL(parse(&config, text, length), 0);
    CHECK(memcmp(&config, &expected, sizeof config) == 0);
}

TEST(every_key_arrives)
{
    CHECK_EQUAL(parse(&config, sample, strlen(sample)), 0);
    CHECK_TEXT(config.name, "shop-1");
    CHECK_TEXT(config.password, "s\u00e9same#\U0001f511");
    CHECK(config.network.address == 0xc0000209 && config.network.prefix == 24);
    CHECK(config.network.gateway == 0xc0000201 && config.network.dns == 0xc0000202);
    CHECK_EQUAL(config.queue_count, 2);

    const struct queue_config *lp = &config.queues[0];
    const struct queue_config *labels = &config.queues[1];

    CHECK_TEXT(lp->device, "serial:1");
    CHECK(lp->port == 9100 && lp->format == FORMAT_TEXT && lp->codepage == 850);
    CHECK(lp->lines == 72 && lp->rewind == 2 && lp->baud == 19200 && !lp->hold_interrupted);
    CHECK_TEXT(labels->name, "labels");
    CHECK(labels->port == 9101 && labels->format == FORMAT_RAW && labels->hold_interrupted);
}

TEST(an_empty_file_gives_the_queue_lp)
{
    CHECK_EQUAL(parse(&config, "", 0), 0);
    CHECK(config.queue_count == 1 && config.queues[0].port == 9100 && !config.network.address);
    CHECK_TEXT(config.queues[0].name, "lp");
    CHECK_TEXT(config.queues[0].device, "");
}

TEST(case_blanks_quotes_and_line_ends_do_not_matter)
{
    static const char untidy[] =
        "\xef\xbb\xbf# settings\r\n\r\n [ SYSTEM ] ; here\r\n\tName=\"shop-1\"\r"
        "PASSWORD\u00a0= \u201cs\u00e9same#\U0001f511\u201d  # quoted\n[Network]\n"
        "Address = '192.0.2.9/24'\ngateway=192.000.002.001 \ndns\t=\t192.0.2.2\n"
        "[Printer \"LP\"]\ndevice = SERIAL:1\nformat = Text\ncodepage = 850\nlines = 72\n"
        "rewind = 2\nbaud = 19200\n[printer\tlabels]\ndevice = Parallel:0\nport = 9101\n"
        "interrupted = HOLD\x1a";

    check_like_sample(untidy, strlen(untidy));
}

static size_t put_unit(uint8_t *bytes, size_t at, uint32_t unit, bool big_endian)
{
    bytes[at + big_endian] = unit;
    bytes[at + !big_endian] = unit >> 8;
    return at + 2;
}

TEST(utf16_is_read_in_both_orders_with_or_without_a_mark)
{
    for (int form = 0; form < 4; form++) {
        uint8_t bytes[2 * sizeof sample];
        bool big = form & 1;
        size_t length = form & 2 ? put_unit(bytes, 0, 0xfeff, big) : 0;
        uint32_t c = 0;

        for (const char *at = sample; *at;) {
            at += utf8_decode(at, strlen(at), &c);
            if (c > 0xffff)
                length = put_unit(bytes, length, 0xd800 + ((c - 0x10000) >> 10), big);
            length = put_unit(bytes, length, c > 0xffff ? 0xdc00 + (c & 0x3ff) : c, big);
        }
        check_like_sample(bytes, length);
    }
}

TEST(a_bad_line_is_named_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"[rex]\ntime-slice = 0", "20: time-slice must be a number from 1 to 6400"},
        {"[rex]\nterminals = 1, 0", "terminals must be none, or a list"},
        {"[rex]\nresident-discsubs = 8", "in octal"},
        {"port = 515", "19: port must be"},
        {"device = serial:0", "serial:0 is the console"},
        {"device = lpt1", "device must be"},
        {"codepage = cp999", "cp437, cp850"},
        {"baud = 9601", "baud must be"},
        {"lines = 0", "lines must be"},
        {"colour = red", "[printer] has no key \"colour\""},
        {"format text", "expected key = value"},
        {"format = \"text", "a quote is not closed"},
        {"[printer LP]", "this name already"},
        {"[printer]", "needs a name"},
        {"[printers x]", "the sections are"},
        {"[network]\naddress = 192.0.2.9", "20: address must be"},
        {"[network]\naddress = 192.0.2.255/24", "address must be"},
        {"[network]\ngateway = 192.0.2.256", "gateway must be"},
        {"[system]\npassword = s\xe9same", "saved as UTF-8"},
        {"[system]\npassword-hash = pbkdf2-sha256$1$00", "password-hash must be"},
    };
    char text[1024];

    parse(&expected, sample, strlen(sample));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CHECK_EQUAL(parse(&config, text, snprintf(text, sizeof text, "%s%s", sample, cases[i][0])),
                    1);
        CHECK(was_reported(cases[i][1]));
        CHECK(memcmp(&config, &expected, sizeof config) == 0);
    }
}

TEST(two_printers_cannot_share_a_port)
{
    static const char text[] = "[printer a]\n[printer b]\nport = 9100\n[printer c]\nport = 9100\n";

    CHECK_EQUAL(parse(&config, text, strlen(text)), 1);
    CHECK(was_reported("5: port must be"));
    CHECK(!config.queues[0].port && config.queues[1].port == 9100 && !config.queues[2].port);
}

TEST(the_keys_of_a_bad_section_do_not_reach_the_one_before)
{
    static const char text[] = "[printer a]\n[printer b\nformat = text\n";

    CHECK_EQUAL(parse(&config, text, strlen(text)), 2);
    CHECK(was_reported("3: its section was skipped"));
    CHECK(config.queue_count == 1 && config.queues[0].format == FORMAT_RAW);
}

TEST(whatever_is_parsed_can_be_stored_and_read_again)
{
    static char text[CONFIG_TEXT_MAX];

    for (uint64_t round = 0; round < 5000; round++) {
        uint64_t random = round;

        memcpy(text, sample, sizeof sample);
        for (uint64_t i = 0; i < round % 8; i++)
            text[next_random(&random) % sizeof sample] = (char)next_random(&random);
        parse(&expected, text, strlen(sample));
        memset(expected.password, 0, sizeof expected.password);
        CHECK_EQUAL(parse(&config, text, config_format(&expected, text, sizeof text)), 0);
        CHECK(memcmp(&config, &expected, sizeof config) == 0);
    }
}

TEST(every_setting_of_the_executive_survives_its_text)
{
    static char text[CONFIG_TEXT_MAX];

    parse(&expected, sample, strlen(sample));
    memset(expected.password, 0, sizeof expected.password);
    for (const struct rex_key *key = rex_keys; key->name; key++) {
        if (!key->is_set)
            memcpy((char *)&expected.rex + key->offset, &key->most, sizeof key->most);
    }
    memset(expected.rex.resident_discsubs, 0xff, sizeof expected.rex.resident_discsubs);
    memset(expected.rex.terminals, 0xfe, sizeof expected.rex.terminals);
    CHECK_EQUAL(parse(&config, text, config_format(&expected, text, sizeof text)), 0);
    CHECK(memcmp(&config, &expected, sizeof config) == 0);
}

TEST(a_later_text_keeps_the_executives_settings_that_it_does_not_name)
{
    const char first[] = "[system]\nname = old\n[rex]\nchannels = 20\ntime-slice = 7\n";
    const char later[] = "[rex]\ntime-slice = 9\nchannels = many\n";

    parse(&config, first, strlen(first));
    CHECK(config_parse_over(&config, later, strlen(later), complain, NULL));
    CHECK(config.rex.channels == 20 && config.rex.time_slice == 9);
    CHECK_TEXT(config.name, "rexos");
}
