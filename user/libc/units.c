/* What the processors for discs and logical units share: see units.h. */
#include "user/libc/units.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

#define COPY_TRIES         5
#define QUIET_MILLISECONDS 2000 /* between two lines of progress */

bool read_unit_number(const char *processor, const char *word, uint64_t *unit)
{
    if (text_to_number(word, UNITS_MOST - 1, unit))
        return true;
    conclude(processor, word, ERR_UNIT_NUMBER);
    return false;
}

int conclude(const char *processor, const char *subject, enum status status)
{
    char shown[LINE_SIZE];

    if (status == OK)
        return 0;
    text_copy_printable(shown, sizeof shown, subject, strlen(subject));
    printf("%s%s%s: %s\n", processor, *shown ? " " : "", shown, status_text(status));
    return 1;
}

void show_finding(const struct finding *finding)
{
    puts(finding->message);
    if (finding->kept[0] && strcmp(finding->kept, finding->name) != 0)
        printf("\"%s\" IS SET ASIDE AS \"%s\"\n", finding->name, finding->kept);
}

static bool is_confirmed(const char *disc)
{
    char answer[LINE_SIZE];

    printf("EVERYTHING ON %s WILL BE LOST. ", disc);
    return ask("TYPE YES TO GO ON: ", false, answer) == OK && text_equal_blind(answer, "YES");
}

static enum status take_steps(uint64_t channel, struct making_progress *progress)
{
    uint64_t shown = uptime_milliseconds();

    on_break(note_break, note_break);
    do {
        if (break_seen())
            return ERR_ESCAPE;
        TRY(SSR(make_step, NULL, .channel = channel, AREA_OF(*progress)));
        if (uptime_milliseconds() - shown >= QUIET_MILLISECONDS) {
            printf("%3lu%%\r", progress->done * 100 / progress->total);
            fflush(stdout);
            shown = uptime_milliseconds();
        }
    } while (progress->done < progress->total);
    return OK;
}

static enum status begin(const char *disc, enum making how, uint64_t source, uint64_t *channel)
{
    struct ssr_result result;

    TRY(SSR(make_unit, &result, .disc = (uintptr_t)disc, .how = how, .unit = source));
    *channel = result.ra;
    return OK;
}

int make_unit(const char *processor, const char *disc, enum making how, uint64_t source)
{
    struct making_progress progress = {0};
    uint64_t channel = 0;
    enum status status = begin(disc, how, source, &channel);

    if (status == ERR_NO_UNIT) {
        printf("%s: LU %lu is not installed\n", processor, source);
        return 1;
    }
    if (status != OK)
        return conclude(processor, disc, status);
    if (!is_confirmed(disc)) {
        SSR(clear, NULL, .channel = channel);
        printf("%s IS UNCHANGED\n", disc);
        return 1;
    }
    status = take_steps(channel, &progress);
    for (int tries = 1; status == ERR_SOURCE_CHANGED && tries < COPY_TRIES; tries++) {
        printf("LU %lu HAS CHANGED. STARTING AGAIN\n", source);
        SSR(clear, NULL, .channel = channel);
        status = begin(disc, how, source, &channel) ?: take_steps(channel, &progress);
    }
    SSR(clear, NULL, .channel = channel);
    if (status == OK)
        printf("%s HOLDS %s, WITH %lu BAD BLOCKS\n", disc,
               how == MAKE_COPY ? "A VERIFIED COPY" : "AN EMPTY UNIT", progress.bad_blocks);
    return conclude(processor, disc, status);
}
