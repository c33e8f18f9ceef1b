/* CHANGE NAME KEY=VALUE... changes a file's name, protection, cost or loading, all in one step. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/ssr/files.h"
#include "lib/text.h"
#include "user/libc/rexos.h"
#include "user/libc/show.h"

static bool take_name(char *value, struct ssr_change_file *change)
{
    change->new_name = (uintptr_t)value;
    return value[0];
}

static bool take_protection(char *value, struct ssr_change_file *change)
{
    change->protection = strtoul(value, NULL, 8);
    return strlen(value) == 2 && strspn(value, "01234567") == 2;
}

static bool take_cost(char *value, struct ssr_change_file *change)
{
    char *point = strpbrk(value, ".,");
    uint64_t hundredths = 0;

    if (point) {
        *point++ = '\0';
        if (strlen(point) > 2 || !text_to_number(point, 99, &hundredths))
            return false;
        hundredths *= strlen(point) == 1 ? 10 : 1;
    }
    if (!text_to_number(value, COST_MOST / 100, &change->cost))
        return false;
    change->cost = change->cost * 100 + hundredths;
    return true;
}

static bool take_load(char *value, struct ssr_change_file *change)
{
    struct file_entry file = {0};

    SSR(query_file, NULL, .name = change->name, AREA_OF(file)); /* the change tells any cause */
    change->load = file.load & DRIVER_ALWAYS_LOAD;
    if (strcmp(value, "NO") == 0)
        change->load |= DRIVER_NO_LOAD;
    return change->load & DRIVER_NO_LOAD || strcmp(value, "YES") == 0;
}

static const struct setting {
    const char *key;
    unsigned what;
    bool (*take)(char *value, struct ssr_change_file *change);
    const char *rule;
} settings[] = {
    {"NAME=", CHANGE_NAME, take_name, "a file name"},
    {"PROT=", CHANGE_PROTECTION, take_protection, "two octal digits, such as 33"},
    {"COST=", CHANGE_COST, take_cost, "an amount from 0 to 999999.99"},
    {"LOAD=", CHANGE_LOAD, take_load, "YES or NO"},
};

static bool take_setting(char *word, struct ssr_change_file *change)
{
    text_to_upper(word);
    for (const struct setting *s = settings; s < settings + COUNT_OF(settings); s++) {
        if (strncmp(word, s->key, strlen(s->key)) != 0)
            continue;
        change->what |= s->what;
        if (s->take(word + strlen(s->key), change))
            return true;
        printf("CHANGE: %s needs %s\n", s->key, s->rule);
        return false;
    }
    printf("CHANGE: %s: expected NAME=, PROT=, COST= or LOAD=\n", word);
    return false;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        puts("CHANGE needs a file name, and then NAME=, PROT=, COST= or LOAD= with a value");
        return 1;
    }

    struct ssr_change_file change = {.name = (uintptr_t)argv[1]};

    for (int i = 2; i < argc; i++) {
        if (!take_setting(argv[i], &change))
            return 1;
    }

    enum status status = ssr_call(SSR_change_file, &change, NULL);
    bool blames_new_name = status == ERR_FILE_EXISTS || status == ERR_OTHER_UNIT;

    if (status == ERR_FILE_NAME && change.new_name)
        blames_new_name = SSR(query_file, NULL, .name = change.name) != ERR_FILE_NAME;
    if (status != OK)
        return refuse("CHANGE", blames_new_name ? (char *)change.new_name : argv[1], status);
    if (change.what & CHANGE_LOAD)
        puts(change.load & DRIVER_ALWAYS_LOAD ? "This driver is always loaded."
                                              : "This takes effect at the next start.");
    return 0;
}
