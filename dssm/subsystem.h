/* What a privileged subsystem is written against. docs/subsystems.md tells the whole story.
 *
 * This interface lasts: a structure only grows at its end, and DSSM_INTERFACE counts the additions.
 * DSSM refuses a subsystem that was built for a later interface than its own.
 *
 * Each loaded version is a domain (kernel/rex/domain.h), and every routine and entry is called
 * inside it. When the version is unloaded, its memory and tasks go with it. */
#pragma once

#include "kernel/ssr/ssr.h"
#include "lib/env.h"

#define DSSM_INTERFACE   1
#define DSSM_REASON_SIZE 160

/* Identity */

/* What DYNAMIC-CHECK-ENTRY must address. Blanks or NULs fill the fields. */
struct dssm_identity {
    char name[8];
    char version[8]; /* "01.0" or "01.0A00" */
};

/* For LINK-ENTRY=dssm_identity,INTERFACE-VERSION=dssm_interface. The make rules add this to each
 * library that they build, so its sources need not know their version. */
#define DSSM_IDENTITY(name, version)                                                               \
    const struct dssm_identity dssm_identity = {name, version};                                    \
    const uint32_t dssm_interface = DSSM_INTERFACE

/* Routines */

struct dssm_subsystem; /* one version, for as long as it is loaded */

enum dssm_routine {
    DSSM_INIT,       /* sets up; it may wait, and holds up only its holder and its dependants */
    DSSM_CLOSE_CTRL, /* prepares to close; callers still come, and it may be undone */
    DSSM_STOPCOM,    /* no new caller comes any more; ends the work that is outstanding */
    DSSM_DEINIT,     /* the last caller and channel have gone; ends its tasks and frees */
};

/* Why a routine is called. */
enum dssm_cause {
    DSSM_START,    /* INIT, in a fresh image */
    DSSM_RESUME,   /* INIT, in the image and domain that were held, or that RESET revives */
    DSSM_RESTART,  /* INIT after a crash, in a fresh image and domain */
    DSSM_EXCHANGE, /* any routine of either version; domain_anchor() is common to both */
    DSSM_ROLLBACK, /* INIT of the old version, to undo its CLOSE-CTRL: the new one has failed */
    DSSM_STOP,     /* this and the rest: the closing routines */
    DSSM_HOLD,
    DSSM_SHUTDOWN, /* the power goes next, so DEINIT does not wait for callers and channels */
};

/* A routine is `enum status routine(struct dssm_call *call)`. It runs in the holder task, at
 * PRIORITY_SYSTEM, and so may start tasks up to that priority. The call and its strings last until
 * it returns. A failed INIT unloads the version, without DEINIT. A failed CLOSE-CTRL leaves it
 * CREATED. A failure of STOPCOM or DEINIT is logged, and the closing goes on. */
struct dssm_call {
    uint32_t interface; /* DSSM's own DSSM_INTERFACE */
    enum dssm_routine routine;
    enum dssm_cause cause;
    bool is_reset;  /* RESET=*YES: INIT chooses how much to do again */
    bool is_forced; /* FORCED=*YES: DEINIT comes although users remain */
    struct dssm_subsystem *self;
    const char *name;
    const char *version;
    const char *parameter;    /* SUBSYSTEM-PARAMETER; this and the next two may be "" */
    const char *info_file;    /* SUBSYSTEM-INFO-FILE */
    const char *message_file; /* MESSAGE-FILE */
    const void *link_entry;

    /* The reply, all zeros at first. */
    char reason[DSSM_REASON_SIZE]; /* shown to the operator after a failure */
    bool wants_lock;               /* with a failure: the version becomes LOCKED */
    /* From the INIT of a work task: see below. */
    void (*work)(struct dssm_subsystem *self);
    void (*on_message)(struct dssm_subsystem *self, enum dssm_routine routine);
};

/* A CREATED subsystem holds SYSTEM READY back by giving ERR_WOULD_WAIT here, from its INIT. Later,
 * from any task, it gives OK, or an error, which turns SYSTEM READY into NO JOBS CAN BE ACCEPTED.
 * Its dependants start meanwhile. It counts only for those that start before SYSTEM READY. */
void dssm_set_readiness(struct dssm_subsystem *self, enum status readiness);

/* The text for a key in the message file of any loaded subsystem, or NULL. It lasts until the
 * caller next waits. */
const char *dssm_message_text(const char *key);

/* Work tasks (ASSIGN-HOLDER-TASK TYPE=*WORK-TASK)
 *
 * Once INIT has succeeded, the holder runs the `work` that INIT named, and may lower its own
 * priority. The *DYNAMIC routines reach it as messages:
 *
 *     for (;;) {
 *         struct dssm_call *call = dssm_receive(self, FOREVER);
 *         bool is_last = call->routine == DSSM_DEINIT;
 *
 *         dssm_notify(self, OK);
 *         if (is_last)
 *             return;
 *     }
 *
 * A holder that is busy elsewhere, say with a user-mode program, has INIT name `on_message` too.
 * That is called in another task when a message has arrived, and should make the holder come back.
 * `work` returns after it has answered DEINIT; to return before that is a crash. While `work` runs,
 * the INIT of a RESET or a rollback is a message too. */

/* The message that has not been answered yet, or NULL at the deadline (a clock_now() value). */
struct dssm_call *dssm_receive(struct dssm_subsystem *self, uint64_t deadline);

/* NOTIFY: answers it. The call is gone afterwards. */
void dssm_notify(struct dssm_subsystem *self, enum status status);

/* Entries. They run in the caller's task, and may wait.
 *
 * MODE=*SVC(NUMBER=n): `enum status entry(struct call *call)` gets each SSR of group n, with
 * call->code saying which; for one that it does not serve it gives ERR_UNSUPPORTED. The kernel has
 * copied the block and checked the privilege that lib/ssr/calls.h asks for. Groups 128 to 255 are
 * not in that table, and have the block `struct ssr_svc`, in call->block.svc. FUNCTION-NUMBER is
 * the call's number in its group, and FUNCTION-VERSION is that block's `version`, or 1 for a listed
 * call.
 *
 * A call that comes while its subsystem is being started, exchanged or restarted waits for that,
 * for at most DSSM_CALL_PATIENCE. One that is inside when the subsystem crashes gets ERR_CRASHED.
 * With no version open, a call gets ERR_NO_SUBSYSTEM. */
#define DSSM_CALL_PATIENCE 10 /* seconds */

/* The start of an ISL's parameter list. */
struct dssm_header {
    uint8_t function; /* these two count if the entries carry FUNCTION-NUMBER */
    uint8_t version;
};

/* MODE=*ISL: calls `enum status entry(struct dssm_header *parameters)` by the entry's name. */
enum status dssm_isl(const char *entry, struct dssm_header *parameters);

/* MODE=*SYSTEM-EXIT(NUMBER=n): calls `enum status entry(void *parameters)` of the subsystem that
 * has taken this exit. OK if none has. */
enum status dssm_exit(unsigned number, void *parameters);

/* MODE=*LINK: $ESMCON and $ESMDCN. The address holds while the calling task is connected. */
enum status dssm_connect(const char *entry, void **address);
enum status dssm_disconnect(const char *entry);

/* Commands. The function that a line of the syntax file names is
 * `enum status function(struct dssm_user_command *command)`, and runs in the caller's task. */
#define DSSM_OPERANDS_MOST 8

struct dssm_user_command {
    const char *values[DSSM_OPERANDS_MOST]; /* in the order of the line; NULL if not given */
    char answer[256];                       /* shown to the user, unless it stays empty */
};
