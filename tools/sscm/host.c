/* What SSCM needs of the host. Job switch 1 is an option here, and switch 31 the exit status. */
#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "lib/job.h"
#include "user/processors/sscm/sscm.h"

static uint32_t switches;

const char *store_file(const char *name, const void *data, size_t length, bool replace)
{
    char draft[2 * CATALOG_FILE_SIZE];

    snprintf(draft, sizeof draft, "%s.%d.new", name, getpid());

    FILE *file = fopen(draft, "wb");

    if (!file)
        return strerror(errno);

    bool is_done =
        fwrite(data, 1, length, file) == length && fflush(file) == 0 && fsync(fileno(file)) == 0;

    is_done =
        fclose(file) == 0 && is_done && (replace ? rename(draft, name) : link(draft, name)) == 0;

    const char *reason = is_done ? NULL : strerror(errno);

    unlink(draft);
    return reason;
}

uint32_t job_switches(uint32_t on)
{
    switches |= on;
    return switches;
}

bool take_option(const char *argument)
{
    bool is_option = strcmp(argument, "--syntax-only") == 0;

    job_switches(is_option ? JOB_SWITCH(1) : 0);
    return is_option;
}

uint64_t cpu_milliseconds(void)
{
    return (uint64_t)clock() * 1000 / CLOCKS_PER_SEC;
}
