/* DSP, the disc service processor. HELP DSP describes its commands.
 *
 *     commands.c   the dialogue, and what selects     selection.c   the words of what is selected
 *     listing.c    commands that show words           change.c      commands that change them
 *     tape.c       the paper tape                     scan.c        numbers in a command
 *
 * A command reads its whole line before it changes anything. It returns OK, or what is to be
 * reported; ERR_ESCAPE is not. */
#pragma once

#include <stdlib.h>

#include "lib/ssr/dsp.h"
#include "user/libc/line.h"
#include "user/libc/rexos.h"

/* commands.c */

/* Holds the dialogue until X. Returns the program's exit status. */
int dsp_main(void);

/* Makes a text the reason that is reported, and gives a status to pass up. */
enum status reject(const char *reason);

/* scan.c */

/* The next byte that is no space, which stays in the line. */
int scan_peek(void);

/* Takes that byte if it is this one. */
bool scan_mark(int mark);

enum status scan_number(uint64_t *number);

/* All the rest of the line as numbers between commas. Those not given keep their values. */
enum status scan_numbers(uint64_t *numbers, size_t least, size_t most);

/* selection.c. A block is a copy, which only W puts back; files and memory are the real thing. */

struct selection {
    enum dsp_space space;
    uint64_t unit;
    char name[64];
    uint64_t rda;
};

extern struct selection selection;
extern uint64_t selected_block[DSP_BLOCK_WORDS];

/* Room for the words of one command. */
extern uint64_t work[DSP_WORDS_MOST];

/* Lowers `count` at the end of the selection, and gives ERR_ADDRESS beyond it. */
enum status words_read(uint64_t address, uint64_t *words, size_t *count);
enum status words_write(uint64_t address, const uint64_t *words, size_t count);

/* How many words lie from first to last, if `work` holds them. */
enum status range_count(uint64_t first, uint64_t last, size_t *count);

/* Reads exactly this many words into `work`. */
enum status work_read(uint64_t address, size_t count);

/* listing.c */

/* Ends a line of a listing. ERR_ESCAPE if that is to stop. */
enum status list_line(void);
enum status list_word(uint64_t address, uint64_t word);

enum status command_dump(void);
enum status command_list(void);
enum status command_bytewise(void);
enum status command_output(void);
enum status command_search(void);
enum status command_search_unequal(void);
enum status command_query(void);
enum status command_snapshot(void);

/* change.c */

enum status command_enter(void);
enum status command_enter_one(void);
enum status command_insert_text(void);
enum status command_fill(void);
enum status command_move(void);

/* tape.c */

enum status command_punch(void);
enum status command_read(void);
enum status command_verify(void);

/* Drops a tape that has no end block yet, and says so. */
void tape_abandon(void);
