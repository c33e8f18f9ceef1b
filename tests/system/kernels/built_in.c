/* A subsystem that is part of the kernel, for LIBRARY=*CPLINK. */
#include "dssm/manager.h"

static const struct dssm_identity built_in_identity = {"BUILTIN", "01.0"};
static const uint32_t built_in_interface = DSSM_INTERFACE;

static enum status built_in_routine(struct dssm_call *call)
{
    report("PROBE %s %s %s %s:", call->name, call->version, routine_text(call->routine),
           call->cause == DSSM_START ? "START" : "OTHER");
    return OK;
}

static enum status built_in_svc(struct call *call)
{
    call->ra = 7;
    return OK;
}

CP_SYMBOL(built_in_identity);
CP_SYMBOL(built_in_interface);
CP_SYMBOL(built_in_routine);
CP_SYMBOL(built_in_svc);
