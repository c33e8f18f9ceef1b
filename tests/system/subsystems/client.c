/* A subsystem with an external, which PROBE defines. */
#include "dssm/subsystem.h"

extern volatile uint64_t probe_answer;

enum status client_init(struct dssm_call *call);
enum status client_svc(struct call *call);

static volatile uint64_t *volatile answer = &probe_answer;

enum status client_init(struct dssm_call *call)
{
    report("CLIENT %s SEES %s", call->name, (uint64_t)answer == UINT64_MAX ? "NOTHING" : "PROBE");
    return OK;
}

enum status client_svc(struct call *call)
{
    call->ra = *answer;
    return OK;
}
