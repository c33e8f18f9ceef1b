/* Password hashes, by Mbed TLS. */
#include "kernel/iocs/pbkdf2.h"

#include <mbedtls/constant_time.h>
#include <mbedtls/pkcs5.h>
#include <string.h>

#include "lib/env.h"

struct derivation {
    mbedtls_md_context_t hmac;
    const char *password;
    struct password_hash *hash;
    int error;
};

/* Allocates nothing and touches nothing shared, so other tasks may break in. */
static void derive(void *argument)
{
    struct derivation *work = argument;
    struct password_hash *hash = work->hash;

    work->error = mbedtls_pkcs5_pbkdf2_hmac(&work->hmac, (const uint8_t *)work->password,
                                            strlen(work->password), hash->salt, sizeof hash->salt,
                                            hash->rounds, sizeof hash->key, hash->key);
}

enum status pbkdf2_derive(const char *password, struct password_hash *hash)
{
    struct derivation work = {.password = password, .hash = hash};

    mbedtls_md_init(&work.hmac);
    work.error = mbedtls_md_setup(&work.hmac, mbedtls_md_info_from_type(MBEDTLS_MD_SHA256), 1);
    if (!work.error)
        task_compute(derive, &work);
    mbedtls_md_free(&work.hmac);
    return work.error ? ERR_NO_MEMORY : OK;
}

enum status pbkdf2_check(const char *password, const struct password_hash *hash)
{
    struct password_hash attempt = *hash;

    TRY(pbkdf2_derive(password, &attempt));
    return mbedtls_ct_memcmp(attempt.key, hash->key, sizeof attempt.key) == 0 ? OK : ERR_LOG_ON;
}
