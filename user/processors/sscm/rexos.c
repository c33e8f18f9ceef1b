/* What SSCM needs of Rexos itself. */
#include "user/libc/rexos.h"

#include "lib/ssr/system.h"
#include "user/processors/sscm/sscm.h"

static enum status write_all(uint64_t channel, const char *data, size_t length)
{
    struct ssr_result result;

    for (size_t done = 0; done < length; done += result.ra)
        TRY(SSR(write, &result, .channel = channel, .area = (uintptr_t)(data + done),
                .length = length - done));
    return OK;
}

/* Not through fclose(), which would commit a file whose writing has failed. */
const char *store_file(const char *name, const void *data, size_t length, bool replace)
{
    struct ssr_result file;
    enum status status = SSR(build_file, &file, .name = (uintptr_t)name, .replace = replace);

    if (status != OK)
        return status_text(status);
    status = write_all(file.ra, data, length);
    if (status == OK)
        status = SSR(close, NULL, .channel = file.ra);
    else
        SSR(clear, NULL, .channel = file.ra);
    return status == OK ? NULL : status_text(status);
}

uint32_t job_switches(uint32_t on)
{
    struct ssr_result result = {0};

    SSR(job_switches, &result, .on = on);
    return result.ra;
}

bool take_option(const char *argument)
{
    (void)argument;
    return false;
}

uint64_t cpu_milliseconds(void)
{
    struct system_info info = {0};

    SSR(system_info, NULL, AREA_OF(info));
    return info.cpu_time;
}
