/* The line buffer routines. */
#include <string.h>

#include "tests/unit/support/check.h"
#include "tests/unit/support/fake_port.h"
#include "user/libc/line.h"

TEST(acib_skips_spaces_and_acsb_does_not_and_can_peek)
{
    port_will_type("  a \xe9 b \n\033\n");
    CHECK_OK(sti());
    CHECK_EQUAL(acib(), 'a');
    CHECK_EQUAL(acsb(true), ' ');
    CHECK_EQUAL(acsb(false), ' ');
    CHECK_EQUAL(acsb(true), 0xe9);
    CHECK_EQUAL(acsb(false), 0xe9);
    CHECK_EQUAL(acib(), 'b');
    CHECK_EQUAL(acib(), LINE_END);
    CHECK_EQUAL(acsb(false), LINE_END);
    CHECK_EQUAL(sti(), ERR_ESCAPE);
    CHECK_EQUAL(acib(), LINE_END);
}

TEST(stob_overwrites_the_last_byte_of_a_full_buffer)
{
    port_will_type("");
    stob(0);
    for (int i = 0; i < 3 * LINE_BYTES; i++)
        stob('a');
    msg("xyz");
    CHECK_OK(sto());
    CHECK_EQUAL(strspn(port_shown(), "a"), LINE_BYTES - 1);
    CHECK_TEXT(port_shown() + LINE_BYTES - 1, "z");
}

TEST(cia_honours_base_and_width)
{
    port_will_type("");
    cia(8, 64, 5);
    cia(16, 0xbeef, 0);
    cia(10, 0, 2);
    cia(2, 5, 1);
    cia(36, 35, 2);
    cia(8, UINT64_MAX, 23);
    CHECK_OK(sto());
    CHECK_TEXT(port_shown(), "  100BEEF 0101 Z 1777777777777777777777");
}
