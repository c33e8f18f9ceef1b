/* DSSM's own tables, and what its files offer each other.
 *
 * A request is checked in the caller's task, which then only sets the new state. Each active
 * version has a steward, a task that carries the state's work out step by step and does all the
 * waiting; it has the version's holder run the routines. So a shared holder is never kept by one
 * subsystem's users, and a holder that crashes leaves somebody to deal with it. */
#pragma once

#include "dssm/catalog/catalog.h"
#include "dssm/subsystem.h"
#include "kernel/rex/clock.h"
#include "kernel/rex/table.h"
#include "lib/list.h"
#include "linker/core/link.h"

#define PARAMETER_SIZE  255
#define REFERENCES_MOST 15
#define RESTARTS_MOST   3 /* within RESTART_WINDOW */
#define RESTART_WINDOW  (60 * SECOND)
#define PATIENCE        (DSSM_CALL_PATIENCE * SECOND)
#define TITLE_SIZE      20 /* of NAME/Vmm.naso */

enum state {
    NOT_CREATED,
    IN_CREATE,
    CREATED,
    IN_DELETE,
    IN_HOLD,
    NOT_RESUMED,
    IN_RESUME,
    LOCKED,
};

enum sub_state {
    NO_SUB_STATE,
    INSTALLED,
    WAIT_CLS_CTRL,
    WAIT_STOP_COM,
    WAIT_DISCON,
    WAIT_DEINIT,
};

enum function {
    FUNCTION_CREATE,
    FUNCTION_DELETE,
    FUNCTION_HOLD,
    FUNCTION_RESUME,
    FUNCTION_UNLOCK,
};

enum parallelism {
    PARALLEL_NONE,
    PARALLEL_EXCHANGE,
    PARALLEL_COEXISTENCE,
};

enum requester {
    BY_SYSTEM, /* start-up, shutdown or a first call */
    BY_ADMINISTRATOR,
    BY_OPERATOR,
};

struct monjv {
    char name[CATALOG_FILE_SIZE]; /* empty for none */
    uint32_t account;
};

struct request {
    enum function function;
    enum requester requester;
    enum parallelism parallelism;
    bool is_reset;
    bool is_forced;
    const char *parameter;     /* these two may be NULL */
    const char *old_parameter; /* for the version that an exchange replaces */
    struct monjv monjv;
};

/* Somebody who waits for the end of a request, and gets its messages in the console's place. */
struct listener {
    struct list link;
    const struct sdf_output *out; /* must not wait */
    struct event *wake;
    bool is_done;
    bool has_succeeded;
};

/* A piece of work for a holder. */
struct holder_job {
    struct list link; /* on no list once it has begun */
    struct dssm_subsystem *subsystem;
    enum status (*run)(struct dssm_subsystem *s);
    enum status status;
    bool is_pending;
};

struct connection {
    struct list link;
    struct dssm_subsystem *subsystem;
    struct task *task;
    struct run *run; /* the program that connected, if any */
    enum connection_scope scope;
    struct shared_area *slice; /* its own data, with *BY-SLICE */
};

/* One version. It is made at the first request, and is its definition's `owner`. */
struct dssm_subsystem {
    struct list link;
    struct definition *definition;
    char version[SDF_VERSION_SIZE];
    char title[TITLE_SIZE];
    enum state state;
    enum sub_state sub_state;
    bool is_open;   /* to new callers */
    bool is_frozen; /* CHANGE-STATE=*NO */
    bool was_tried; /* by start-up */
    bool has_steward;
    enum status readiness;
    struct event changed;

    struct definition *next_start; /* changes that wait for it, or NULL: see dynamic.h */

    /* The latest request */
    enum function function;
    enum dssm_cause cause;
    bool is_reset;
    bool is_forced;
    bool is_awaited;    /* its end has not been told yet */
    bool tells_success; /* to the console too; the system's own requests are quiet */
    char parameter[PARAMETER_SIZE];
    struct list listeners;
    struct monjv monjv;
    enum state monjv_state; /* what the job variable says */

    /* What is loaded */
    char files[COMPONENTS][CATALOG_FILE_SIZE]; /* as resolved at START; empty for none */
    const struct loader *loader;               /* NULL while nothing is */
    void *loaded;                              /* the loader's own */
    const struct symbols *symbols;
    uint64_t address;
    uint64_t size;
    uint64_t code;
    uint64_t code_size;
    struct domain *domain;
    struct texts *texts;
    struct dssm_subsystem *targets[REFERENCES_MOST]; /* whose symbols it is linked to */
    size_t target_count;
    size_t link_users;
    struct pcb *local_port; /* of the task whose local subsystem it is, or NULL */
    bool is_broken;         /* has failed, although its domain has not crashed */
    bool is_needed;         /* only while a program is being connected */
    uint64_t restart_times[RESTARTS_MOST];

    /* Routines */
    struct holder *holder;
    struct holder_job job;
    struct holder_job work_job;
    struct dssm_call call;
    enum status answer;
    bool has_message; /* `call` awaits the work task's NOTIFY */
    bool is_working;
    bool may_end_work;
    void (*work)(struct dssm_subsystem *self);
    void (*on_message)(struct dssm_subsystem *self, enum dssm_routine routine);

    /* Users */
    struct list connections;
    uint64_t connections_ever;

    /* An exchange. The first two point at each other until the new version's INIT has ended. */
    struct dssm_subsystem *predecessor;
    struct dssm_subsystem *successor;
    struct dssm_subsystem *sibling; /* the other version, while both domains last */
    bool awaits_successor;
    bool is_abandoned;
    bool has_anchor; /* so the siblings really have memory in common */
};

/* records.c ------------------------------------------------------------------------------------*/

extern struct catalog *dssm_catalog; /* the dynamic one; NULL only if memory ran out at start-up */
extern char dssm_startup_catalog[CATALOG_FILE_SIZE];
extern struct list dssm_subsystems;
extern struct event dssm_changed; /* any version's state */
extern bool dssm_is_shutting_down;
extern const struct sdf_output console_output;

/* Held from looking a definition up until the request for it is made, and to change the catalog. */
extern struct lock dssm_lock;

#define each_subsystem(s)                                                                          \
    for (struct dssm_subsystem * (s) = subsystem_at(dssm_subsystems.next); (s);                    \
         (s) = subsystem_at((s)->link.next))

static inline struct dssm_subsystem *subsystem_at(struct list *link)
{
    return link == &dssm_subsystems ? NULL : OWNER_OF(link, struct dssm_subsystem, link);
}

/* NULL if memory is short. */
struct dssm_subsystem *subsystem_of(struct definition *definition);

/* Before a definition leaves the catalog. False if its version is still in use. */
bool subsystem_forget(struct definition *definition);

enum state state_of(const struct definition *definition);
bool state_is_active(enum state state); /* neither NOT-CREATED nor LOCKED */
bool state_is_starting(enum state state);
bool state_is_closing(enum state state);
const char *state_text(enum state state); /* with blanks */
const char *sub_state_text(enum sub_state sub_state);
const char *function_text(enum function function);

void await_change(struct dssm_subsystem *s);

/* None of these four waits. */
void set_state(struct dssm_subsystem *s, enum state state, enum sub_state sub_state);
void announce(struct dssm_subsystem *s);
bool has_failed(const struct dssm_subsystem *s);
void tell_requester(struct dssm_subsystem *s, const char *format, ...) PRINTF_LIKE(2);

/* Ends the latest request: writes what is to be written, and tells those who wait. */
void conclude(struct dssm_subsystem *s, bool has_succeeded);

/* Tells them at once that another request has taken the place of theirs. */
void supersede(struct dssm_subsystem *s);

/* Starts a task at PRIORITY_SYSTEM, whatever the caller's own. */
enum status system_task_start(const char *name, void (*entry)(void *), void *argument);

/* requests.c -----------------------------------------------------------------------------------*/

enum verdict {
    ACCEPTED, /* and under way */
    NOTHING_TO_DO,
    REJECTED, /* `out` has the reason */
};

/* $ESMCRE, $ESMDEL and $ESMHLD. The caller holds dssm_lock. */
enum verdict request_change(struct definition *definition, const struct request *request,
                            const struct sdf_output *out);

/* relations.c ----------------------------------------------------------------------------------*/

bool targets_are_there(const struct definition *definition, enum function function,
                       const struct sdf_output *out);
bool depends_on(const struct definition *user, const struct definition *target);

/* A version that could not go on if this one were stopped or held, or NULL. */
struct dssm_subsystem *dependant_of(const struct dssm_subsystem *s, enum function function);

/* Sets and clears s->targets. ERR_NO_SUBSYSTEM if one is not loaded. */
enum status targets_bind(struct dssm_subsystem *s, char reason[DSSM_REASON_SIZE]);
void targets_release(struct dssm_subsystem *s);
bool is_linked_to(const struct dssm_subsystem *user, const struct dssm_subsystem *target);

/* steward.c, exchange.c, holder.c, routines.c --------------------------------------------------*/

enum status steward_start(struct dssm_subsystem *s);

void exchange_end(struct dssm_subsystem *old, struct dssm_subsystem *new);
void abandon_successor(struct dssm_subsystem *old);
void release_predecessor(struct dssm_subsystem *new);
void await_predecessor(struct dssm_subsystem *new);
void await_successor(struct dssm_subsystem *old);

enum status holder_join(struct dssm_subsystem *s);
void holder_leave(struct dssm_subsystem *s);
const char *holder_tsn(const struct dssm_subsystem *s); /* NULL if it has none */
const char *holder_tsn_of_task(const struct task *task);
bool holder_is_running(const struct dssm_subsystem *s);
bool holder_is_busy_for(const struct dssm_subsystem *s);
void holder_post(struct dssm_subsystem *s, struct holder_job *job,
                 enum status (*run)(struct dssm_subsystem *s));

/* Has the holder run this, and waits. ERR_CRASHED if the version fails meanwhile. */
enum status holder_run(struct dssm_subsystem *s, enum status (*run)(struct dssm_subsystem *s));

/* OK if there is no such routine. The reply is in s->call. */
enum status routine_call(struct dssm_subsystem *s, enum dssm_routine routine);
const char *routine_text(enum dssm_routine routine);
const char *routine_symbol(const struct definition *definition, enum dssm_routine routine);

/* load.c ---------------------------------------------------------------------------------------*/

/* How one kind of subsystem gets into memory. Add one with LOADER(name) = {...}. */
struct loader {
    bool (*suits)(const struct definition *definition);
    /* Runs in the holder. Sets s->loaded, symbols, address and size, and for kernel-mode code
     * s->code and code_size. With ERR_BAD_REP, it may be asked again without the REP. */
    enum status (*load)(struct dssm_subsystem *s, const struct link_request *request,
                        char reason[DSSM_REASON_SIZE]);
    void (*unload)(struct dssm_subsystem *s);
    /* The kernel's view of so many bytes at one of its symbols, or NULL if they are not there. */
    const void *(*view)(const struct dssm_subsystem *s, uint64_t address, size_t size);
    /* Optional, for lasting connections. Neither may wait; any task may be the one to detach. */
    enum status (*attach)(struct connection *connection);
    void (*detach)(struct connection *connection);
};

#define LOADER(name) TABLE_ENTRY(loaders, struct loader, name)

/* Makes a symbol of the kernel's own known to subsystems with LIBRARY=*CPLINK. */
struct cp_symbol {
    const char *name;
    const void *address;
};

#define CP_SYMBOL(symbol)                                                                          \
    TABLE_ENTRY(cp_symbols, struct cp_symbol, cp_##symbol) = {#symbol, &(symbol)}

/* The reason for a failure is in s->call. unload() also follows a failure. */
enum status subsystem_load(struct dssm_subsystem *s);
void subsystem_unload(struct dssm_subsystem *s);

/* A public symbol by its exact name, or case-blind if that leaves only one. NULL if none. */
const struct symbol *subsystem_symbol(const struct dssm_subsystem *s, const char *name);

/* files.c --------------------------------------------------------------------------------------*/

/* Like lu_load() on logical unit 0, for a BS2000 name. What decides which code runs in the kernel
 * must belong to a system account, and no other may write it: else ERR_PROTECTED. */
enum status system_file_load(const char *name, size_t most, void **data, size_t *size);

/* status_text(), but with the cause of ERR_PROTECTED. */
const char *system_file_fault(enum status status);

/* Works out the components' names, asking IMON, and checks that the needed ones are there. */
bool components_resolve(const struct definition *definition,
                        char files[COMPONENTS][CATALOG_FILE_SIZE], const struct sdf_output *out);

/* These cut the next line, or word, off a text. NULL at the end. Empty lines are skipped. */
char *take_line(char **text);
char *take_word(char **line);

/* Takes the first line, and says whether it is "KIND 1". */
bool take_format_line(char **text, const char *kind);

/* texts.c: message and syntax files ------------------------------------------------------------*/

enum status texts_load(struct dssm_subsystem *s, char reason[DSSM_REASON_SIZE]);
void texts_free(struct dssm_subsystem *s);

/* The commands that its syntax file adds; `code` is the privileges and `data` the function. */
const struct sdf_command *texts_commands(const struct dssm_subsystem *s, size_t *count);

/* connections.c, entries.c ---------------------------------------------------------------------*/

/* The running task's connection of scope *TASK or *PROGRAM, or NULL. */
struct connection *connection_find(const struct dssm_subsystem *s);

/* Connects the running task until its program or itself ends, unless it is connected so. */
enum status connection_make(struct dssm_subsystem *s, enum connection_scope scope);
void connection_release(struct connection *connection);

/* Calls a function in the version's domain, with the task connected meanwhile. */
enum status connected_call(struct dssm_subsystem *s, enum connection_scope scope,
                           enum status (*function)(void *), void *argument);

/* Releases all lasting connections; `with_abend`, their programs are broken off. */
void connections_drop(struct dssm_subsystem *s, bool with_abend);
bool connection_is_first_of_task(const struct connection *connection);

struct pcb *port_of_task(const struct task *task); /* NULL if it is no port's */

/* local.c --------------------------------------------------------------------------------------*/

/* Like system_file_load(), with the rights and on the logical unit of the port's account. */
enum status local_file_load(struct pcb *port, const char *name, size_t most, void **data,
                            size_t *size);
void local_run_ended(const struct run *run);
void local_task_ended(void);

/* logs.c ---------------------------------------------------------------------------------------*/

/* These only note a record in memory. */
void trace(const char *format, ...) PRINTF_LIKE(1);     /* DSSMLOG, if it is on */
void log_error(const char *format, ...) PRINTF_LIKE(1); /* SERSLOG and the console */
void account_for(const struct dssm_subsystem *s, const char *id, bool is_resume_or_hold);

/* Writes the logs out; the accounting records only if they fill a block, or if `all`. */
void logs_write(bool all);

/* `title` may be NULL. */
enum status trace_switch(bool on, const char *title);

/* dynamic.c. Once it is NOT-CREATED, moves s->next_start into its definition. */
void take_waiting_changes(struct dssm_subsystem *s);

/* monjv.c */
enum status monjv_check(const struct monjv *monjv);
void monjv_update(struct dssm_subsystem *s);
