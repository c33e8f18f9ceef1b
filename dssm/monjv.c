/* The monitoring job variable that follows a version's state: a file, laid out by lib/job.h. */
#include <stdlib.h>
#include <string.h>

#include "dssm/manager.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "lib/job.h"

#define USER_AREA  127 /* where the part begins that DSSM leaves as it is */
#define SYSTEM_RUN 0   /* Rexos does not count its starts, as that would take a write for each */

/* Only a job variable of the requester's own may be overwritten. */
enum status monjv_check(const struct monjv *monjv)
{
    struct file_info info;
    enum status status = lu_query(system_unit(), sdf_file_name(monjv->name), &info);

    if (status != OK)
        return status == ERR_NO_FILE ? OK : status;
    if (info.account != monjv->account)
        return ERR_PROTECTED;
    return info.size == MONJV_SIZE && (info.type & TYPE_MASK) == TYPE_TEXT ? OK : ERR_FILE_EXISTS;
}

static const char *status_of(enum state state)
{
    if (state == CREATED)
        return "$R";
    if (state == IN_CREATE)
        return "$L";
    return state == LOCKED ? "$A" : "$T";
}

static enum status store(const struct monjv *monjv, char value[MONJV_SIZE])
{
    struct lu_build build = {
        .account = monjv->account, .type = TYPE_TEXT | TYPE_PROTECT(033), .replace = true};
    const char *name = sdf_file_name(monjv->name);
    void *old;
    size_t size;

    TRY(monjv_check(monjv));
    if (lu_load(system_unit(), name, MONJV_SIZE, &old, &size) == OK) {
        if (size == MONJV_SIZE)
            memcpy(value + USER_AREA, (char *)old + USER_AREA, MONJV_SIZE - USER_AREA);
        free(old);
    }
    return lu_store(system_unit(), name, &build, value, MONJV_SIZE);
}

void monjv_update(struct dssm_subsystem *s)
{
    struct monjv monjv = s->monjv;
    char value[MONJV_SIZE];

    if (!monjv.name[0] || s->monjv_state == s->state)
        return;
    s->monjv_state = s->state;
    monjv_for_subsystem(value, status_of(s->state), SYSTEM_RUN, s->definition->name, s->version,
                        state_text(s->state));

    enum status status = store(&monjv, value);

    if (status != OK)
        log_error("ESM9013 JOB VARIABLE '%s': %s", monjv.name, status_text(status));
}
