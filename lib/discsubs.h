/* The DISCSUBs that Rexos ships, under the NIROS manual's numbers, which are octal.
 * docs/discsubs.md gives their arguments. */
#pragma once

#define DISCSUB_NUMBERS 128 /* NSUB */

/* With the manual's letters. */
enum residency {
    RESIDENCY_FREE,      /* as the settings say */
    RESIDENCY_ADVISED,   /* R: the same, and worth it */
    RESIDENCY_NEVER,     /* D: loaded for each call */
    RESIDENCY_WITH_HOST, /* N: contained in its host, and resident when that is */
};

// clang-format off
/* X(number, name, host, residency, purpose). Most routines are their own hosts. */
#define DISCSUB_LIST(X) \
    X(000, FAULT, 000, RESIDENCY_NEVER, "trap report") \
    X(007, CIA, 007, RESIDENCY_FREE, "integer to text") \
    X(010, CSTR, 010, RESIDENCY_ADVISED, "compare strings") \
    X(011, PASSC, 011, RESIDENCY_FREE, "compare password") \
    X(013, MESSA, 007, RESIDENCY_WITH_HOST, "error number to text") \
    X(015, ACNTL, 015, RESIDENCY_ADVISED, "account look-up") \
    X(042, CNVDA, 042, RESIDENCY_FREE, "date to text") \
    X(043, CNVAD, 043, RESIDENCY_FREE, "text to date")
// clang-format on

enum discsub_number {
#define X(number, name, ...) DISCSUB_##name = (number),
    DISCSUB_LIST(X)
#undef X
};
