/* What the programs that deal with accounts share. */
#pragma once

#include "lib/ssr/accounts.h"
#include "user/libc/rexos.h"

/* The account of this name, in any case, if the caller may see it; else ERR_NO_ACCOUNT. */
enum status find_account(const char *name, struct account_entry *account);

/* Asks for a password twice. False, after saying why, if there is none to be had. */
bool ask_new_password(const char *program, char password[LINE_SIZE]);

/* Prints "PROGRAM: NAME: " and what MESSA has for the status, and returns 1. */
int account_failure(const char *program, const char *name, enum status status);
