/* SPOOL, the operator's program. `SPOOL COMMAND` carries out one command, and `SPOOL` alone asks
 * for them until END. As in SPOOL-M, every command may start with SP. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/spool.h"
#include "lib/text.h"
#include "user/libc/rexos.h"

#define GROUPS 256

static enum status next_spool(struct spool_info *spool)
{
    return SSR(next_spool, NULL, .job = spool->job, AREA_OF(*spool));
}

/* By SPOOL-M's name, or by the job number that senders see. */
static bool is_named(const struct spool_info *spool, const char *name)
{
    uint64_t job;

    return text_equal_blind(spool->name, name) ||
           (text_to_number(name, UINT64_MAX, &job) && job == spool->job);
}

static bool is_selected(const struct spool_info *spool, const char *selector)
{
    char group[16];

    snprintf(group, sizeof group, "SG-%lu", spool->group);
    return !selector || text_equal_blind(selector, "ALL") || text_equal_blind(selector, group) ||
           text_equal_blind(selector, spool->queue) || is_named(spool, selector);
}

static void show_spool(const struct spool_info *spool)
{
    printf("%3lu %-8s %-9s %6lu REP %-2lu %-7s %6lu %-9s %s\n", spool->group, spool->queue,
           spool->name, spool->job, spool->copies - 1, spool_state_name(spool->state),
           spool->blocks, spool->owner, spool->title);
    if (spool->state == SPOOL_STOPPED)
        printf("    %s -> ENTER SPCONT %s\n", spool->reason, spool->name);
}

/* Rows ascend by group, so there is one pass over the spools for each group that has some. */
static enum status list_spools(const char *selector)
{
    struct spool_totals totals;
    uint64_t next_group;

    TRY(SSR(spool_totals, NULL, AREA_OF(totals)));
    printf("L I S T  O F  S P O O L S\nMAX.BLOCKS: %lu  FREE BLOCKS: %lu  SPOOLS: %lu\n",
           totals.blocks, totals.free_blocks, totals.spools);
    puts(" SG QUEUE    SPOOL        JOB TYPE   STATUS  BLOCKS OWNER     TITLE");
    for (uint64_t group = 0; group < GROUPS; group = next_group) {
        next_group = GROUPS;
        for (struct spool_info spool = {0}; next_spool(&spool) == OK;) {
            if (spool.group > group)
                next_group = MIN(next_group, spool.group);
            else if (spool.group == group && is_selected(&spool, selector))
                show_spool(&spool);
        }
    }
    return OK;
}

static enum status list_devices(const char *selector)
{
    struct queue_info queue;

    puts("L I S T  O F  O U T P U T  D E V I C E S");
    puts(" SG QUEUE    DEVICE        PORT DEVICE STATUS");
    for (uint64_t i = 0; SSR(queue_info, NULL, .index = i, AREA_OF(queue)) == OK; i++) {
        if (!selector || text_equal_blind(selector, "ALL") ||
            text_equal_blind(selector, queue.name))
            printf("%3lu %-8s %-12s %5lu %s\n", queue.group, queue.name, queue.device, queue.port,
                   queue.state);
    }
    return OK;
}

static enum status find_job(const char *name, uint64_t *job)
{
    for (struct spool_info spool = {0}; next_spool(&spool) == OK;) {
        if (is_named(&spool, name)) {
            *job = spool.job;
            return OK;
        }
    }
    return ERR_NO_SPOOL;
}

static enum status kill_spool(const char *name)
{
    uint64_t job;

    TRY(find_job(name, &job));
    return SSR(spool_kill, NULL, .job = job);
}

static enum status continue_spool(const char *name)
{
    uint64_t job;

    TRY(find_job(name, &job));
    return SSR(spool_continue, NULL, .job = job);
}

static enum status help(const char *unused)
{
    (void)unused;
    puts("LIST [spool | SG-n | queue | ALL]   the spools\n"
         "LISTDV [queue | ALL]                the printers\n"
         "KILL spool                          deletes a spool in any state\n"
         "CONT spool                          lets a STOPPED spool go on\n"
         "END                                 leaves SPOOL; printing goes on\n"
         "A spool is given by its name or its job number.");
    return OK;
}

static const struct command {
    const char *name;
    bool needs_operand;
    enum status (*carry_out)(const char *operand);
} commands[] = {
    {"LIST", false, list_spools},   {"LISTDV", false, list_devices}, {"KILL", true, kill_spool},
    {"CONT", true, continue_spool}, {"HELP", false, help},           {"?", false, help},
};

static bool is_keyword(const char *word, const char *keyword)
{
    return strcmp(word, keyword) == 0 ||
           (strncmp(word, "SP", 2) == 0 && strcmp(word + 2, keyword) == 0);
}

static bool carry_out(const char *word, const char *operand, bool has_more)
{
    for (const struct command *c = commands; c < commands + COUNT_OF(commands); c++) {
        if (!is_keyword(word, c->name) || has_more || (c->needs_operand && !operand))
            continue;

        enum status status = c->carry_out(operand);

        if (status == ERR_NO_SPOOL)
            printf("%s NOT OPENED/NOT EXISTENT.\n", operand);
        else if (status == ERR_NOT_STOPPED)
            printf("%s NOT STOPPED.\n", operand);
        else if (status != OK)
            printf("%s: %s\n", c->name, status_text(status));
        return status == OK;
    }
    puts("SYNTAX ERROR. HELP lists the commands.");
    return false;
}

int main(int argc, char **argv)
{
    char line[LINE_SIZE];

    for (int i = 1; i < argc; i++)
        text_to_upper(argv[i]);
    if (argc > 1)
        return !carry_out(argv[1], argv[2], argc > 3);
    while (ask("SPOOL: ", false, line) == OK) {
        char *rest = line;

        line[strcspn(line, ";")] = '\0';
        text_to_upper(line);

        char *word = next_word(&rest);
        char *operand = next_word(&rest);

        if (word && is_keyword(word, "END"))
            break;
        if (word)
            carry_out(word, operand, next_word(&rest));
    }
    return 0;
}
