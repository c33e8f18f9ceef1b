/* The text of a password hash: see password.h. */
#include "lib/password.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define PREFIX     "pbkdf2-sha256$"
#define ROUNDS_MAX 9999999

static const char digits[] = "0123456789abcdef";

/* Reads '$' and then the bytes. Returns the rest of the text, or NULL. */
static const char *parse_hex(const char *text, uint8_t *bytes, size_t count)
{
    if (!text || *text++ != '$')
        return NULL;
    for (size_t i = 0; i < 2 * count; i++) {
        const char *digit = memchr(digits, *text++, sizeof digits - 1);

        if (!digit)
            return NULL;
        bytes[i / 2] = (i % 2 ? bytes[i / 2] << 4 : 0) | (digit - digits);
    }
    return text;
}

bool password_hash_parse(const char *text, struct password_hash *hash)
{
    if (strncmp(text, PREFIX, strlen(PREFIX)) != 0)
        return false;
    hash->rounds = 0;
    for (text += strlen(PREFIX); isdigit((unsigned char)*text); text++) {
        hash->rounds = hash->rounds * 10 + (*text - '0');
        if (hash->rounds > ROUNDS_MAX)
            return false;
    }
    text = parse_hex(text, hash->salt, sizeof hash->salt);
    text = parse_hex(text, hash->key, sizeof hash->key);
    return hash->rounds > 0 && text && !*text;
}

static char *format_hex(char *text, const uint8_t *bytes, size_t count)
{
    *text++ = '$';
    for (size_t i = 0; i < count; i++) {
        *text++ = digits[bytes[i] >> 4];
        *text++ = digits[bytes[i] & 15];
    }
    return text;
}

void password_hash_format(const struct password_hash *hash, char text[PASSWORD_HASH_SIZE])
{
    memset(text, 0, PASSWORD_HASH_SIZE);
    text += snprintf(text, PASSWORD_HASH_SIZE, PREFIX "%u", (unsigned)hash->rounds);
    text = format_hex(text, hash->salt, sizeof hash->salt);
    format_hex(text, hash->key, sizeof hash->key);
}
