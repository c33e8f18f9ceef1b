/* ACCOUNT lists, adds, changes and deletes accounts. The kernel decides who may do what. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lib/discsubs.h"
#include "lib/ssr/discsub.h"
#include "lib/text.h"
#include "user/libc/accounts.h"

#define SECOND   1000UL
#define MINUTE   (60 * SECOND)
#define MOST     999999999
#define AT(name) offsetof(struct account_entry, name)

static const struct key {
    const char *name;
    uint64_t field;
    size_t offset;
    uint64_t most;
    uint64_t scale; /* of a limit, which can also be UNLIMITED; 0 for a plain number */
} keys[] = {
    {"PRIVILEGE", SET_PRIVILEGE, AT(privilege), 3, 0},
    {"GROUP", SET_GROUP, AT(group), 16383, 0},
    {"PRIORITY", SET_PRIORITY, AT(priority), 8, 0},
    {"UNIT", SET_UNIT, AT(unit), UNITS_MOST - 1, 0},
    {"CONNECT", SET_CONNECT, AT(connect_left), MOST, MINUTE},
    {"CPU", SET_CPU, AT(cpu_left), MOST, SECOND},
    {"QUOTA", SET_QUOTA, AT(quota), MOST, 1},
};

static int finish(const char *name, enum status status)
{
    return status == OK ? 0 : account_failure("ACCOUNT", name, status);
}

/* Rounds up, so that 0 is shown only when nothing is left. */
static void show_limit(uint64_t limit, uint64_t scale)
{
    if (limit == NO_LIMIT)
        printf(" %7s", "-");
    else
        printf(" %7lu", divide_up(limit, scale));
}

static void show_heading(void)
{
    char now[DISCSUB_OUTPUT_SIZE];

    if (SSR(discsub, NULL, .number = DISCSUB_CNVDA, .first = time(NULL) * SECOND, AREA_OF(now)) ==
        OK)
        printf("ACCOUNTS AT %s UTC\n", now);
    puts("ID         PRIV  NUMBER PRI LU PW CONNECT     CPU   QUOTA   USED   PEAK CHARGES");
}

static void show(const struct account_entry *account)
{
    printf("%-13s %lu %3lu,%-3lu %3lu %2lu %2s", account->name, account->privilege, account->group,
           account->user, account->priority, account->unit, account->has_password ? "Y" : "N");
    show_limit(account->connect_left, MINUTE);
    show_limit(account->cpu_left, SECOND);
    show_limit(account->quota, 1);
    printf(" %6lu %6lu %4lu.%02lu\n", account->blocks, account->peak, account->charges / 100,
           account->charges % 100);
}

static int list_all(void)
{
    struct account_entry account = {0};
    enum status status;

    show_heading();
    while ((status = SSR(next_account, NULL, .name = (uintptr_t)account.name, AREA_OF(account))) ==
           OK)
        show(&account);
    return finish("LIST", status == ERR_END ? OK : status);
}

static int list_one(const char *name)
{
    struct account_entry account;
    enum status status = find_account(name, &account);

    if (status == OK) {
        show_heading();
        show(&account);
    }
    return finish(name, status);
}

static bool read_value(const struct key *key, const char *text, struct account_entry *account)
{
    uint64_t *value = (uint64_t *)((char *)account + key->offset);

    if (key->scale && text_equal_blind(text, "UNLIMITED")) {
        *value = NO_LIMIT;
    } else if (text_to_number(text, key->most, value)) {
        *value *= MAX(key->scale, 1);
    } else {
        printf("ACCOUNT: %s must be a number from 0 to %lu%s\n", key->name, key->most,
               key->scale ? ", or UNLIMITED" : "");
        return false;
    }
    return true;
}

static bool read_setting(char *word, struct account_entry *account, uint64_t *fields)
{
    char *value = strchr(word, '=');

    if (value)
        *value++ = '\0';
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (text_equal_blind(word, keys[i].name)) {
            *fields |= keys[i].field;
            return read_value(&keys[i], value ? value : "", account);
        }
    }
    text_copy_printable(word, strlen(word) + 1, word, strlen(word));
    printf("ACCOUNT: %s is not PRIVILEGE, GROUP, PRIORITY, UNIT, CONNECT, CPU or QUOTA\n", word);
    return false;
}

/* The words are a name and then settings. */
static bool read_account(char **words, struct account_entry *account, uint64_t *fields)
{
    if (!text_copy(account->name, sizeof account->name, words[0]))
        return finish(words[0], ERR_ACCOUNT_NAME) == 0;
    for (char **word = words + 1; *word; word++) {
        if (!read_setting(*word, account, fields))
            return false;
    }
    return true;
}

static int add(char **words)
{
    struct account_entry account = {
        .group = 1,
        .priority = 1,
        .connect_left = NO_LIMIT,
        .cpu_left = NO_LIMIT,
        .quota = NO_LIMIT,
    };
    char password[LINE_SIZE];
    uint64_t fields = 0;

    if (!read_account(words, &account, &fields) || !ask_new_password("ACCOUNT", password))
        return 1;
    return finish(words[0],
                  SSR(account_add, NULL, AREA_OF(account), .password = (uintptr_t)password));
}

static int change(char **words)
{
    struct account_entry account = {0};
    uint64_t fields = 0;

    if (!read_account(words, &account, &fields))
        return 1;
    return finish(words[0], SSR(account_change, NULL, AREA_OF(account), .fields = fields));
}

int main(int argc, char **argv)
{
    const char *verb = argc > 1 ? argv[1] : "LIST";

    if (text_equal_blind(verb, "LIST") && argc <= 3)
        return argc == 3 ? list_one(argv[2]) : list_all();
    if (text_equal_blind(verb, "ADD") && argc >= 3)
        return add(argv + 2);
    if (text_equal_blind(verb, "CHANGE") && argc >= 4)
        return change(argv + 2);
    if (text_equal_blind(verb, "DELETE") && argc == 3)
        return finish(argv[2], SSR(account_delete, NULL, .name = (uintptr_t)argv[2]));
    puts("ACCOUNT takes LIST [ID], ADD ID [KEY=VALUE...], CHANGE ID KEY=VALUE... or DELETE ID");
    return 1;
}
