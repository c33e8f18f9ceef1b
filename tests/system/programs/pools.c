/* Uses unprivileged subsystems as it is told, on its command line or else at its prompt.
 *
 *     CALL subsystem entry    connects and calls; shows the result and the address. "-" is any.
 *     AGAIN, POKE             calls the last entry without connecting; writes to it
 *     DROP subsystem entry    disconnects
 *     /COMMAND, FREE, END */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/system.h"
#include "user/libc/rexos.h"

static uint64_t last_entry;

static void call_again(void)
{
    printf("%lu AT %lx\n", ((uint64_t(*)(void))last_entry)(), last_entry);
}

static void call(const char *subsystem, const char *entry)
{
    struct ssr_result result;
    enum status status =
        SSR(dssm_connect, &result, .subsystem = subsystem[0] == '-' ? 0 : (uintptr_t)subsystem,
            .entry = (uintptr_t)entry);

    if (status != OK) {
        puts(status_text(status));
        return;
    }
    last_entry = result.ra;
    call_again();
}

static void drop(const char *subsystem, const char *entry)
{
    enum status status =
        SSR(dssm_disconnect, NULL, .subsystem = (uintptr_t)subsystem, .entry = (uintptr_t)entry);

    if (status != OK)
        puts(status_text(status));
}

static void show_free_memory(void)
{
    struct system_info info = {0};

    SSR(system_info, NULL, AREA_OF(info));
    printf("%lu\n", info.free_memory);
}

static bool obey(const char *verb, const char *subsystem, const char *entry)
{
    if (strcmp(verb, "CALL") == 0)
        call(subsystem, entry);
    else if (strcmp(verb, "DROP") == 0)
        drop(subsystem, entry);
    else if (strcmp(verb, "AGAIN") == 0 && last_entry)
        call_again();
    else if (strcmp(verb, "POKE") == 0 && last_entry)
        *(volatile char *)last_entry = 0;
    else if (strcmp(verb, "FREE") == 0)
        show_free_memory();
    return strcmp(verb, "END") != 0;
}

static bool obey_line(char *line)
{
    if (line[0] == '/') {
        SSR(dssm_command, NULL, .text = (uintptr_t)line, .text_length = strlen(line));
        return true;
    }

    const char *verb = next_word(&line) ?: "";
    const char *subsystem = next_word(&line) ?: "";

    return obey(verb, subsystem, next_word(&line) ?: "");
}

int main(int argc, char **argv)
{
    char line[LINE_SIZE];

    if (argc > 1)
        return !obey(argv[1], argc > 2 ? argv[2] : "", argc > 3 ? argv[3] : "");
    on_break(note_break, note_break);
    for (;;) {
        clearerr(stdout);
        if (ask(">", false, line) == OK && !obey_line(line))
            return 0;
    }
}
