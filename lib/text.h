/* Strings in fixed fields, and numbers in text. */
#pragma once

#include "lib/base.h"

/* Copies what fits and fills the rest of the field with NULs. False if the text was cut. */
bool text_copy(char *field, size_t size, const char *text);

/* Like text_copy(), for text from outside that will be shown: control characters and bytes that
 * are not UTF-8 become '?', and no character is cut in half. `text` may be `field` itself. */
void text_copy_printable(char *field, size_t size, const char *text, size_t length);

void text_to_upper(char *text);
bool text_equal_blind(const char *a, const char *b);

/* Reads a whole string as a decimal number of at most `most`. */
bool text_to_number(const char *text, uint64_t most, uint64_t *number);

/* Decodes one UTF-8 character and returns its length, or 0 if the bytes do not begin with one. */
size_t utf8_decode(const char *text, size_t length, uint32_t *character);

/* Stores a character in up to 4 bytes and returns how many. */
size_t utf8_encode(uint32_t character, char *text);
