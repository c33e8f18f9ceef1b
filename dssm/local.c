/* What one task has of its own: a local catalog, the versions it has selected, and whether it has
 * given up the strip. Only that task ever looks at it, and it all ends at log-off.
 *
 * A local subsystem is loaded like a global one, but by its own task and with its account's rights.
 * It has neither holder nor steward, since it has no routines and nobody to wait for. */
#include <stdlib.h>
#include <string.h>

#include "dssm/pools.h"
#include "kernel/iocs/lu/lu.h"
#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/rex/task.h"
#include "lib/text.h"

#define LOCAL_CATALOG_MOST (256 * KIB)

static struct list locals = LIST_INIT(locals);

struct local *local_find(void)
{
    list_each (link, &locals) {
        struct local *local = OWNER_OF(link, struct local, link);

        if (local->task == task_running())
            return local;
    }
    return NULL;
}

struct local *local_make(void)
{
    struct local *local = local_find();

    if (local)
        return local;
    local = calloc(1, sizeof *local);
    if (local) {
        local->task = task_running();
        list_append(&locals, &local->link);
    }
    return local;
}

struct selection *local_selection(struct local *local, const char *name)
{
    for (size_t i = 0; local && i < SELECTIONS_MOST; i++) {
        if (strcmp(local->selections[i].name, name) == 0)
            return &local->selections[i];
    }
    return NULL;
}

/* A program is what SCOPE starts, with all that it starts or passes control to. */
void local_run_ended(const struct run *run)
{
    struct local *local = local_find();

    if (!local || run->successor || (run->parent && run->parent->parent))
        return;
    for (size_t i = 0; i < SELECTIONS_MOST; i++) {
        if (!local->selections[i].is_for_task)
            local->selections[i].name[0] = '\0';
    }
}

void local_task_ended(void)
{
    struct local *local = local_find();

    if (local) {
        local_unload_catalog(local);
        list_remove(&local->link);
        free(local);
    }
}

/* Files ----------------------------------------------------------------------------------------*/

static enum status read_whole(struct lu_file *file, size_t most, void **data, size_t *size)
{
    struct file_info info;

    if (!lu_is_readable(file))
        return ERR_PROTECTED;
    TRY(lu_file_info(file, &info));
    if (info.size > most)
        return ERR_NO_MEMORY;
    TRY(lu_verify(file));

    void *content = calloc(info.size + 1, 1);
    enum status status = content ? lu_read(file, 0, content, info.size, size) : ERR_NO_MEMORY;

    if (status == OK)
        *data = content;
    else
        free(content);
    return status;
}

enum status local_file_load(struct pcb *port, const char *name, size_t most, void **data,
                            size_t *size)
{
    struct lu_user user = {.account = port->account.number, .port = port};
    const char *plain = sdf_file_name(name);
    struct lu *lu = unit_numbered(plain == name ? port->account.unit : 0);
    struct lu_file *file;

    if (!lu)
        return ERR_NO_UNIT;
    TRY(lu_open_as(lu, plain, &user, OPEN_NORMAL, &file));

    enum status status = read_whole(file, MIN(most, LOCAL_MEMORY_MOST), data, size);

    lu_clear(file);
    return status;
}

/* The catalog ----------------------------------------------------------------------------------*/

static void make_local(struct definition *definition)
{
    if (definition->memory_class == CLASS_BY_SLICE)
        definition->size = 0; /* it counted the data alone */
    definition->memory_class = CLASS_LOCAL_UNPRIVILEGED;
    definition->creation_time = AT_CREATION_REQUEST;
    definition->hold = true;
    definition->coexistence = false;
    definition->exchange = false;
    definition->referenced.count = 0;
    definition->related.count = 0;
}

static enum status check_unprivileged(const struct catalog *catalog, const struct sdf_output *out)
{
    for (size_t i = 0; i < catalog->count; i++) {
        if (definition_is_privileged(catalog->definitions[i])) {
            sdf_print(out, "ESM9100 SUBSYSTEM '%s' IS PRIVILEGED, AND SO CANNOT BE LOCAL",
                      catalog->definitions[i]->name);
            return ERR_PRIVILEGE;
        }
    }
    return OK;
}

enum status local_load_catalog(struct local *local, struct pcb *port, const char *name,
                               const struct sdf_output *out)
{
    struct catalog *catalog;
    void *file;
    size_t size;
    enum status status = local_file_load(port, name, LOCAL_CATALOG_MOST, &file, &size);

    if (status != OK) {
        sdf_print(out, "ESM9101 CATALOG '%s': %s", name, status_text(status));
        return status;
    }
    status = catalog_load(file, size, KIND_CATALOG, out, &catalog);
    free(file);
    if (status != OK)
        return status;
    status = check_unprivileged(catalog, out);
    if (status != OK) {
        catalog_free(catalog);
        return status;
    }
    for (size_t i = 0; i < catalog->count; i++)
        make_local(catalog->definitions[i]);
    local->catalog = catalog;
    return OK;
}

void local_unload_catalog(struct local *local)
{
    if (!local->catalog)
        return;
    for (size_t i = 0; i < local->catalog->count; i++)
        local_stop(local->catalog->definitions[i]);
    catalog_free(local->catalog);
    local->catalog = NULL;
}

/* Its subsystems -------------------------------------------------------------------------------*/

static bool has_file(struct dssm_subsystem *s, enum component component)
{
    if (!definition_file(s->definition, component, s->files[component]))
        s->files[component][0] = '\0';
    return s->files[component][0] != '\0';
}

/* What a message or a syntax file adds, it adds for every task. */
static enum status load(struct dssm_subsystem *s)
{
    has_file(s, FILE_REP);
    if (has_file(s, FILE_LIBRARY) && !has_file(s, FILE_MESSAGE) && !has_file(s, FILE_SYNTAX))
        return subsystem_load(s);
    text_copy(s->call.reason, DSSM_REASON_SIZE,
              "a local subsystem has a library, and neither message nor syntax file");
    return ERR_UNSUPPORTED;
}

enum status local_start(struct definition *definition, struct pcb *port,
                        const struct sdf_output *out)
{
    struct listener listener = {.out = out};
    struct dssm_subsystem *s = subsystem_of(definition);

    if (!s) {
        sdf_print(out, "ESM0296 %s", status_text(ERR_NO_MEMORY));
        return ERR_NO_MEMORY;
    }
    list_remove(&s->link);
    s->local_port = port;
    list_append(&s->listeners, &listener.link);

    enum status status = load(s);

    list_remove(&listener.link);
    s->state = CREATED;
    if (status != OK) {
        sdf_print(out, "ESM9020 LOADING OF SUBSYSTEM '%s' FAILED: %s", s->title,
                  s->call.reason[0] ? s->call.reason : status_text(status));
        local_stop(definition);
    }
    return status;
}

void local_stop(struct definition *definition)
{
    if (definition->owner)
        subsystem_unload(definition->owner);
    free(definition->owner);
    definition->owner = NULL;
}
