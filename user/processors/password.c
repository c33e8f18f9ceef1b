/* PASSWORD [NAME] sets the password of one's own account, or of a lower one. */
#include <stdio.h>

#include "lib/ssr/system.h"
#include "lib/text.h"
#include "user/libc/accounts.h"

int main(int argc, char **argv)
{
    struct system_info caller = {0};
    struct account_entry account;
    char old[LINE_SIZE] = "";
    char password[LINE_SIZE];

    if (argc > 2) {
        puts("PASSWORD takes at most one word: an account ID. It then asks for the password.");
        return 1;
    }
    SSR(system_info, NULL, AREA_OF(caller));

    const char *name = argc > 1 ? argv[1] : caller.account;

    if (text_equal_blind(name, caller.account)) {
        enum status status = find_account(name, &account);

        if (status != OK)
            return account_failure("PASSWORD", name, status);
        if (account.has_password && ask("OLD PASSWORD? ", true, old) != OK)
            return 1;
    }
    if (!ask_new_password("PASSWORD", password))
        return 1;

    enum status status = SSR(set_password, NULL, .name = (uintptr_t)name, .old = (uintptr_t)old,
                             .password = (uintptr_t)password);

    if (status != OK)
        return account_failure("PASSWORD", name, status);
    puts(password[0] ? "PASSWORD SET" : "PASSWORD REMOVED");
    return 0;
}
