/* The text of a password hash: PBKDF2 with HMAC-SHA-256, as
 *
 *     pbkdf2-sha256$ROUNDS$SALT$KEY        with SALT and KEY in lower-case hexadecimal
 *
 * ACCOUNTS and REXOS.CFG's password-hash both hold this text. */
#pragma once

#include "lib/base.h"

#define PASSWORD_HASH_SIZE 128

struct password_hash {
    uint32_t rounds;
    uint8_t salt[16];
    uint8_t key[32];
};

bool password_hash_parse(const char *text, struct password_hash *hash);
void password_hash_format(const struct password_hash *hash, char text[PASSWORD_HASH_SIZE]);
