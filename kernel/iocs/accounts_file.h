/* The file ACCOUNTS, for the code that keeps it. Nothing else may see a password hash. */
#pragma once

#include "kernel/iocs/accounts.h"

#define ACCOUNTS_MAX    16000
#define MANAGER_ACCOUNT (ACCOUNT(2, 0, 2))

struct accounts {
    uint32_t version;
    uint32_t count;
    uint32_t last_user; /* the user number that was given out last */
    uint8_t reserved[244];
    struct account records[];
};

/* Runs `visit` on the accounts, while no other task can. There is room for one more record. If it
 * gives OK and has changed anything, the file is replaced. */
enum status accounts_visit(enum status (*visit)(struct accounts *accounts, void *argument),
                           void *argument);

/* By the DISCSUB ACNTL: ERR_NO_ACCOUNT, or ERR_NO_DISCSUB. */
enum status account_named(struct accounts *accounts, const char *name, struct account **account);

/* NULL if there is none. */
struct account *account_numbered(struct accounts *accounts, uint32_t number);

/* OK or ERR_LOG_ON. An account with no hash has no right password. Wrong ones are slowed down. */
enum status account_check_password(const struct account *account, const char *password,
                                   enum place place);
