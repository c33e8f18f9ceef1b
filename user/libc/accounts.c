/* Helpers for accounts: see accounts.h. */
#include "user/libc/accounts.h"

#include <stdio.h>
#include <string.h>

#include "lib/discsubs.h"
#include "lib/ssr/discsub.h"
#include "lib/text.h"

enum status find_account(const char *name, struct account_entry *account)
{
    char after[sizeof account->name];
    size_t length = strlen(name);

    if (length == 0 || !text_copy(after, sizeof after, name))
        return ERR_NO_ACCOUNT;
    /* Starts just before the name, so that an account that exists is soon found. */
    text_to_upper(after);
    after[length - 1]--;
    do {
        enum status status = SSR(next_account, NULL, .name = (uintptr_t)after, AREA_OF(*account));

        if (status != OK)
            return status == ERR_END ? ERR_NO_ACCOUNT : status;
        text_copy(after, sizeof after, account->name);
    } while (!text_equal_blind(account->name, name));
    return OK;
}

bool ask_new_password(const char *program, char password[LINE_SIZE])
{
    char again[LINE_SIZE];

    if (ask("NEW PASSWORD? ", true, password) != OK || ask("AGAIN? ", true, again) != OK)
        return false;
    if (strcmp(password, again) == 0)
        return true;
    printf("%s: the two passwords differ\n", program);
    return false;
}

int account_failure(const char *program, const char *name, enum status status)
{
    char shown[LINE_SIZE];
    char text[DISCSUB_OUTPUT_SIZE];

    /* The failure may be that of DISCSUBS itself. */
    if (SSR(discsub, NULL, .number = DISCSUB_MESSA, .first = status, AREA_OF(text)) != OK)
        text_copy(text, sizeof text, status_text(status));
    text_copy_printable(shown, sizeof shown, name, strlen(name));
    text_to_upper(shown);
    printf("%s: %s: %s\n", program, shown, text);
    return 1;
}
