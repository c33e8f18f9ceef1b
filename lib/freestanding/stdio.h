/* The part of <stdio.h> that the kernel and the boot stage have.
 *
 * Conversions: c d u o x X s p %, with the flags - and 0, a width, a precision for strings (both
 * may be *), and the sizes l and z. uint64_t is unsigned long on every target. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

int snprintf(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
int vsnprintf(char *text, size_t size, const char *format, va_list arguments);
