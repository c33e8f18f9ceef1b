/* rextool password-hash. The password comes from standard input, so that it shows up neither in
 * the list of processes nor in a shell's history. */
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "kernel/iocs/pbkdf2.h"
#include "lib/config.h"
#include "tools/rextool/rextool.h"

bool command_password_hash(const struct request *request)
{
    struct password_hash hash = {.rounds = PASSWORD_ROUNDS};
    char line[2 * PASSWORD_SIZE];
    char text[PASSWORD_HASH_SIZE];
    char *password = isatty(STDIN_FILENO) ? getpass("Password: ") : fgets(line, sizeof line, stdin);

    (void)request;
    if (password)
        password[strcspn(password, "\r\n")] = '\0';
    if (!password || !*password || strlen(password) >= PASSWORD_SIZE)
        return complain("a password has 1 to %d bytes", PASSWORD_SIZE - 1);
    if (getrandom(hash.salt, sizeof hash.salt, 0) != sizeof hash.salt)
        return complain("no random numbers: %m");
    if (pbkdf2_derive(password, &hash) != OK)
        return complain("%s", status_text(ERR_NO_MEMORY));
    password_hash_format(&hash, text);
    puts(text);
    return true;
}
