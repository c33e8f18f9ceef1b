/* Makes and checks password hashes, for the kernel and rextool. Both take long on purpose. */
#pragma once

#include "lib/password.h"

#define PASSWORD_ROUNDS 100000

/* Fills in the key of a hash whose rounds and salt are set. */
enum status pbkdf2_derive(const char *password, struct password_hash *hash);

/* OK or ERR_LOG_ON, in the same time either way. */
enum status pbkdf2_check(const char *password, const struct password_hash *hash);
