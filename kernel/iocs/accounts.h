/* ACCOUNTS: who may log on. docs/logical-unit.md describes the file. */
#pragma once

#include "lib/password.h"

#define ACCOUNT_NAME_SIZE 32
#define PRIVILEGE_SYSTEM  3

/* One record of the file. */
struct account {
    char name[ACCOUNT_NAME_SIZE];           /* the account ID, in upper case */
    char password_hash[PASSWORD_HASH_SIZE]; /* empty if none is set */
    uint32_t number;                        /* privilege, group and user, as in a header's ACNT */
    uint8_t reserved[92];
};

extern const struct account system_account;

/* `password` is NULL if none was given. ERR_LOG_ON does not tell which of the two was wrong. */
enum status account_log_on(const char *name, const char *password, struct account *account);

/* Gives SYSTEM and MANAGER this password hash. */
enum status accounts_set_master_password(const char *hash);
