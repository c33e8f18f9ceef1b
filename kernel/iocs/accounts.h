/* ACCOUNTS: who may log on. docs/accounts.md has the rules and the file's format. */
#pragma once

#include "lib/password.h"

#define ACCOUNT_NAME_SIZE 32
#define PRIVILEGE_MANAGER 2
#define PRIVILEGE_SYSTEM  3
#define UNLIMITED         UINT64_MAX

/* One record of the file. */
struct account {
    char name[ACCOUNT_NAME_SIZE];           /* the account ID, in upper case */
    char password_hash[PASSWORD_HASH_SIZE]; /* empty if none is set */
    uint32_t number;                        /* privilege, group and user, as in a header's ACNT */
    uint32_t priority;                      /* 0 to 8, which its port gets at log-on */
    uint32_t unit;                          /* the logical unit of names that give none */
    uint32_t spare;
    uint64_t connect_left; /* milliseconds, or UNLIMITED */
    uint64_t cpu_left;
    uint64_t quota; /* blocks on each logical unit, or UNLIMITED */
    uint8_t reserved[48];
    uint64_t checksum; /* of all before it, so that a damaged file's sound records can be kept */
};

extern const struct account system_account;

/* Where somebody tries to log on. */
enum place {
    AT_CONSOLE,
    AT_TERMINAL, /* a manager's or the system's account needs a password here */
    AT_NETWORK,  /* every account does */
};

/* `password` is NULL if none was given. ERR_LOG_ON does not tell which of the two was wrong, and
 * may take seconds. ERR_TIME_USED_UP is told only to who knows the password. The account comes
 * without its hash. */
enum status account_log_on(const char *name, const char *password, enum place place,
                           struct account *account);

/* Takes a session's times, in milliseconds, off the account. */
enum status account_log_off(const struct account *account, uint64_t connect_time,
                            uint64_t cpu_time);

/* Gives SYSTEM and MANAGER this password hash. */
enum status accounts_set_master_password(const char *hash);
