/* The line buffer routines of the NIROS manual, under its names: a typed line is taken apart byte
 * by byte, and a line of output is put together and then sent. Bytes have all their 8 bits. */
#pragma once

#include "lib/base.h"

#define LINE_END   '\r'
#define LINE_BYTES 320 /* in each of the two buffers */

/* Sends what has been put together, as a prompt, and waits for a line. After ERR_ESCAPE the line is
 * empty. */
enum status sti(void);

/* The next byte of the line, and LINE_END from its end on. acib() skips spaces. acsb() skips
 * nothing, and leaves the byte where it is if it is to peek. */
int acib(void);
int acsb(bool peek);

/* Takes what is left of the line, without the spaces around it. It holds until the next sti(). */
char *rest_of_line(void);

/* Appends a byte other than 0. In a full buffer it takes the place of the last one. */
void stob(int byte);
void msg(const char *text);

/* Appends a number in a base from 2 to 36, with blanks before it up to the width. */
void cia(unsigned base, uint64_t value, size_t width);

/* Appends this byte up to a column, which counts from 0. */
void fill_to(size_t column, int byte);

/* Sends the buffer and empties it; sto_line() ends the line first. ERR_ESCAPE after a break. */
enum status sto(void);
enum status sto_line(void);

/* From now on a file such as $LPT gets a copy of all that is sent and typed. NULL ends that. Gives
 * the failure, if any, of the file that was in use before or else of the new one. */
enum status transcript_to(const char *name);
