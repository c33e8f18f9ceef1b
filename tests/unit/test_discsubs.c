/* What the DISCSUBs for programs work out. */
#include <string.h>
#include <time.h>

#include "tests/unit/support/check.h"
#include "tests/unit/support/discsub_rig.h"

static char output[DISCSUB_OUTPUT_SIZE];
static uint64_t result;

static enum status call_with(unsigned number, struct discsub_call call)
{
    call.output = output;

    enum status status = discsub_call(number, &call);

    result = call.result;
    return status;
}

#define CALL(name, ...) call_with(DISCSUB_##name, (struct discsub_call){__VA_ARGS__})

TEST(cia_honours_base_and_width)
{
    CHECK_OK(CALL(CIA, .values = {255, 16, 5}));
    CHECK_TEXT(output, "   FF");
    CHECK_OK(CALL(CIA, .values = {0, 8, 0}));
    CHECK_TEXT(output, "0");
    CHECK_OK(CALL(CIA, .values = {UINT64_MAX, 2, 3}));
    CHECK(result == 64 && strspn(output, "1") == 64);
    CHECK_OK(CALL(CIA, .values = {35, 36, DISCSUB_OUTPUT_SIZE - 1}));
    CHECK_TEXT(output + DISCSUB_OUTPUT_SIZE - 3, " Z");
    CHECK_EQUAL(CALL(CIA, .values = {1, 1, 0}), ERR_PARAMETER);
    CHECK_EQUAL(CALL(CIA, .values = {1, 37, 0}), ERR_PARAMETER);
    CHECK_EQUAL(CALL(CIA, .values = {1, 10, DISCSUB_OUTPUT_SIZE}), ERR_PARAMETER);
}

static int64_t compare(const char *first, const char *second, uint64_t exact)
{
    CHECK_OK(CALL(CSTR, .values = {exact}, .texts = {first, second}));
    return result;
}

TEST(cstr_orders_texts)
{
    CHECK_EQUAL(compare("Abc", "aBC", 0), 0);
    CHECK_EQUAL(compare("Abc", "aBC", 1), -1);
    CHECK_EQUAL(compare("abc", "ab", 0), 1);
    CHECK_EQUAL(compare("", "a", 0), -1);
    CHECK_EQUAL(compare("ä", "z", 0), 1);
}

TEST(dates_agree_with_the_c_library)
{
    char expected[32];
    struct tm parts;

    for (time_t time = 0; time < 253402300800; time += time < 5000000000 ? 86399 : 9999991) {
        strftime(expected, sizeof expected, "%Y-%m-%d %H:%M:%S", gmtime_r(&time, &parts));
        CHECK_OK(CALL(CNVDA, .values = {time * 1000 + 999}));
        CHECK_TEXT(output, expected);
        CHECK_OK(CALL(CNVAD, .texts = {expected}));
        CHECK_EQUAL(result, time * 1000);
    }
    CHECK_EQUAL(CALL(CNVDA, .values = {253402300800000}), ERR_DATE);
    CHECK_EQUAL(CALL(CNVDA, .values = {UINT64_MAX}), ERR_DATE);
}

TEST(cnvad_refuses_what_is_no_date)
{
    static const char *const wrong[] = {"",
                                        "1969-12-31",
                                        "2100-02-29",
                                        "2026-13-01",
                                        "2026-00-10",
                                        "2026-04-31",
                                        "2026-04-00",
                                        "2026-04-1",
                                        "2026-04",
                                        "2026-04-01 ",
                                        "2026-04-01 12",
                                        "2026-04-01 24:00",
                                        "2026-04-01 12:60",
                                        "2026-04-01 12:00:60",
                                        "2026-04-01 12:00:001",
                                        "2026/04/01"};

    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        CHECK_EQUAL(CALL(CNVAD, .texts = {wrong[i]}), ERR_DATE);
    CHECK_OK(CALL(CNVAD, .texts = {"1970-01-02 00:01"}));
    CHECK_EQUAL(result, 86460000);
}
