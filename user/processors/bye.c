/* BYE logs off. As in NIROS, logging on runs through it too. */
#include <stdio.h>

#include "lib/ssr/system.h"
#include "user/libc/rexos.h"

static enum status log_on(void)
{
    char line[LINE_SIZE];
    char password[LINE_SIZE];
    char *name = NULL;

    while (!name) {
        char *rest = line;

        TRY(ask("ACCOUNT ID? ", false, line));
        name = next_word(&rest);
    }

    enum status status = SSR(log_on, NULL, .name = (uintptr_t)name);

    if (status != ERR_LOG_ON)
        return status;
    TRY(ask("PASSWORD? ", true, password));
    return SSR(log_on, NULL, .name = (uintptr_t)name, .password = (uintptr_t)password);
}

static void log_off(const struct system_info *info)
{
    unsigned long seconds = info->connect_time / 1000;

    printf("%s LOGGED OFF. CONNECT TIME %lu:%02lu:%02lu, CPU TIME %lu.%02lu S\n", info->account,
           seconds / 3600, seconds / 60 % 60, seconds % 60, info->cpu_time / 1000,
           info->cpu_time % 1000 / 10);
    fflush(stdout);
    SSR(log_off, NULL, 0);
}

int main(void)
{
    struct system_info info = {0};

    SSR(system_info, NULL, AREA_OF(info));
    if (info.account[0]) {
        log_off(&info);
        return 0;
    }
    /* ESC starts over: it is also the key that asks for a log-on. */
    on_break(note_break, NULL);
    for (;;) {
        enum status status = log_on();

        if (status == OK)
            return 0;
        if (status != ERR_ESCAPE) {
            printf("NOT LOGGED ON: %s\n", status_text(status));
            return 1;
        }
    }
}
