/* rextool: works on the logical unit in a Rexos image or card. This file reads the command line.
 *
 * The exit status is 0 for success, 1 for a failure and 2 for a wrong command line. */
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "tools/rextool/rextool.h"

#define EXIT_USAGE 2

struct command {
    const char *name;
    const char *operands;
    int operand_count;
    const char *options; /* the codes in options[] that it takes */
    bool (*run)(const struct request *request);
    const char *help;
};

static const struct command commands[] = {
    {"ls", "IMAGE", 1, "", command_ls, "List the files."},
    {"put", "IMAGE FILE NAME", 3, "pta", command_put,
     "Store FILE as NAME, replacing what is there. The name REX is the kernel.\n"
     "      --protection NN  two octal digits, against lower and equal privilege:\n"
     "                       4 read, 2 write, 1 copy (77 for a new file)\n"
     "      --type LETTER    S, B, A, T, F, C or $ (by its content for a new file)\n"
     "      --always-load    for a driver: load it even if it is marked NO LOAD"},
    {"get", "IMAGE NAME FILE", 3, "", command_get, "Copy NAME to FILE; - is standard output."},
    {"check", "IMAGE", 1, "r", command_check,
     "Check the whole unit, and print each fault.\n"
     "      --repair         mend it first, setting damaged files aside"},
    {"format", "IMAGE", 1, "f", command_format,
     "Make an empty system unit in partition 2.\n"
     "      --force          even if a unit is there"},
    {"password-hash", "", 0, "", command_password_hash,
     "Read a password, and print its hash for REXOS.CFG."},
};

static const struct option options[] = {
    {"help", no_argument, NULL, 'h'},
    {"always-load", no_argument, NULL, 'a'},
    {"force", no_argument, NULL, 'f'},
    {"repair", no_argument, NULL, 'r'},
    {"protection", required_argument, NULL, 'p'},
    {"type", required_argument, NULL, 't'},
    {0},
};

bool complain(const char *format, ...)
{
    va_list arguments;

    fputs("rextool: ", stderr);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    return false;
}

static void print_help(FILE *out)
{
    fputs("Usage: rextool COMMAND ...\n"
          "IMAGE is a Rexos image, a card, or the partition with the logical unit.\n",
          out);
    for (const struct command *c = commands; c < commands + COUNT_OF(commands); c++)
        fprintf(out, "\n  rextool %s %s\n      %s\n", c->name, c->operands, c->help);
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, name) == 0)
            return &commands[i];
    }
    complain("no such command: %s (rextool --help lists them)", name);
    return NULL;
}

/* Fills in the request from what follows the command's name, which is argv[0]. */
static bool parse(const struct command *command, int argc, char **argv, struct request *request)
{
    int code;
    int index = 0;

    while ((code = getopt_long(argc, argv, ":", options, &index)) != -1) {
        if (code == ':')
            return complain("%s needs a value", argv[optind - 1]);
        if (code == '?' && optopt)
            return complain("no such option: -%c", optopt);
        if (code == '?')
            return complain("no such option: %s", argv[optind - 1]);
        if (!strchr(command->options, code))
            return complain("%s does not take --%s", command->name, options[index].name);
        if (code == 'f')
            request->force = true;
        else if (code == 'a')
            request->always_load = true;
        else if (code == 'r')
            request->repair = true;
        else if (code == 'p')
            request->protection = optarg;
        else
            request->type = optarg;
    }
    if (argc - optind != command->operand_count)
        return complain("usage: rextool %s %s", command->name, command->operands);
    for (int i = 0; i < command->operand_count; i++)
        request->operands[i] = argv[optind + i];
    return true;
}

static bool asks_for_help(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return true;
    }
    return false;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (asks_for_help(argc, argv)) {
        print_help(stdout);
        return 0;
    }

    const struct command *command = find_command(argv[1]);
    struct request request = {0};

    if (!command || !parse(command, argc - 1, argv + 1, &request))
        return EXIT_USAGE;

    bool done = command->run(&request);

    if (fflush(stdout) != 0 && done)
        done = complain("standard output: %m");
    return !done;
}
