/* SHUTDOWN switches the machine off, restarts it, or stops time sharing for a while. */
#include <stdio.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

int main(int argc, char **argv)
{
    static const char *const words[] = {
        [SHUT_DOWN_OFF] = "",
        [SHUT_DOWN_RESTART] = "RESTART",
        [SHUT_DOWN_POWER_FAIL] = "PFAIL",
    };

    for (size_t how = 0; how < COUNT_OF(words) && argc <= 2; how++) {
        if (!text_equal_blind(argc == 2 ? argv[1] : "", words[how]))
            continue;

        enum status status = SSR(shut_down, NULL, .how = how);

        if (status != OK)
            printf("SHUTDOWN: %s\n", status_text(status));
        return status != OK;
    }
    puts("Expected SHUTDOWN, SHUTDOWN RESTART or SHUTDOWN PFAIL");
    return 1;
}
