/* A user at work. `WORKER WAY KIB` fills that much memory, says "started", and then:
 *
 *     compute    computes until a key breaks it off, and says whether its state has survived
 *     chatter    the same, but prints all the time
 *     ask        waits for a line, and says whether its state has survived
 *     pause      pauses for three tenths of a second, and then until a break */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/libc/rexos.h"

static const char *volatile vector;

static void on_escape(void)
{
    vector = "ESC";
}

static void on_control_c(void)
{
    vector = "CTRL-C";
}

/* The sum lives in a floating-point register across every slice and swap. */
static bool compute(double step, bool chatter)
{
    double sum = 0;
    uint64_t rounds = 0;

    for (; !vector; rounds++) {
        sum += step;
        if (chatter)
            puts("chatter chatter chatter chatter");
    }
    return sum == step * (double)rounds;
}

int main(int argc, char **argv)
{
    size_t words = argc == 3 ? atoi(argv[2]) * KIB / sizeof(uint64_t) : 0;
    uint64_t *memory = calloc(words + 1, sizeof *memory);
    uint64_t seed = uptime_milliseconds();
    bool is_whole = true;
    char line[LINE_SIZE];

    if (argc != 3 || !memory) {
        puts("no memory");
        free(memory);
        return 1;
    }
    for (size_t i = 0; i < words; i++)
        memory[i] = seed * i;
    on_break(on_escape, on_control_c);
    puts("started");
    if (strcmp(argv[1], "ask") == 0) {
        ask("? ", false, line);
    } else if (strcmp(argv[1], "pause") == 0) {
        SSR(pause, NULL, .tenths = 3);
        printf("paused %s\n", uptime_milliseconds() - seed >= 200 ? "long enough" : "too briefly");
        while (!vector)
            SSR(pause, NULL, .tenths = 30);
    } else {
        is_whole = compute((double)(seed % 64 + 1), strcmp(argv[1], "chatter") == 0);
    }
    for (size_t i = 0; i < words; i++)
        is_whole &= memory[i] == seed * i;
    printf("vector %s, state %s\n", vector ? vector : "none", is_whole ? "whole" : "broken");
    free(memory);
    return 0;
}
