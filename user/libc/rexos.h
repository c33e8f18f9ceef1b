/* What a Rexos program has beyond the C library: the SSRs, and a few helpers on top of them. */
#pragma once

#include "lib/ssr/calls.h"

struct ssr_result {
    uint64_t ra;
    uint64_t rq;
    uint64_t rh;
};

/* Sets the block's FA to a place that returns the key. `result` may be NULL. */
enum status ssr_call(uint64_t code, void *block, struct ssr_result *result);

/* SSR(clear, NULL, .channel = 3). Fields that are not named are 0. */
#define SSR(name, result, ...) ssr_call(SSR_##name, &(struct ssr_##name){__VA_ARGS__}, result)

/* The fields for an area that holds one object. */
#define AREA_OF(object) .area = (uintptr_t) & (object), .length = sizeof(object)

#define LINE_SIZE 321 /* holds any line that can be typed */

/* Shows the prompt and reads a line, without its end. ERR_ESCAPE if the user gives up. */
enum status ask(const char *prompt, bool hidden, char line[LINE_SIZE]);

/* Cuts the next word off a line, or gives NULL. */
char *next_word(char **line);

/* Runs a processor to its end. Its main() gets the words of `command`, its own name first. */
enum status run_processor(const char *name, const char *command);

uint64_t uptime_milliseconds(void);

/* Has ESC and CTRL-C call these functions, in place of ending the program. When one returns, the
 * program goes on where it was, and an SSR that was waiting gives ERR_ESCAPE. After leaving one by
 * longjmp(), call this again. NULL restores the default. */
void on_break(void (*escape)(void), void (*control_c)(void));

/* For on_break(): only makes break_seen() true, once. */
void note_break(void);
bool break_seen(void);

/* Why the last failed call of the C library on a file failed, more exactly than errno says. */
enum status file_status(void);
