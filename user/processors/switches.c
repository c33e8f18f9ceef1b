/* SWITCHES [ON number...] [OFF number...]: sets and shows the port's job switches. */
#include <stdio.h>

#include "lib/job.h"
#include "lib/text.h"
#include "user/libc/rexos.h"

#define LAST_SWITCH 31

int main(int argc, char **argv)
{
    uint32_t on = 0;
    uint32_t off = 0;
    uint32_t *set = NULL;
    struct ssr_result result = {0};

    for (int i = 1; i < argc; i++) {
        uint64_t number;

        if (text_equal_blind(argv[i], "ON")) {
            set = &on;
        } else if (text_equal_blind(argv[i], "OFF")) {
            set = &off;
        } else if (set && text_to_number(argv[i], LAST_SWITCH, &number)) {
            *set |= JOB_SWITCH(number);
        } else {
            printf("SWITCHES: %s: give ON or OFF, then numbers from 0 to 31\n", argv[i]);
            return 1;
        }
    }
    SSR(job_switches, &result, .on = on, .off = off);
    printf("SWITCHES ON:");
    for (unsigned number = 0; number <= LAST_SWITCH; number++) {
        if (result.ra & JOB_SWITCH(number))
            printf(" %u", number);
    }
    puts(result.ra ? "" : " NONE");
    return 0;
}
