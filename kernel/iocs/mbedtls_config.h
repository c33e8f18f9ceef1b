/* The parts of Mbed TLS that password hashes need. */
#pragma once

#define MBEDTLS_MD_C
#define MBEDTLS_PKCS5_C
#define MBEDTLS_SHA256_C

/* The kernel has no <time.h>, and this keeps platform_util.c from asking for it. */
#define MBEDTLS_PLATFORM_GMTIME_R_ALT
