/* A terminal for programs that run on the host: it answers their SSRs for input and output. Files
 * of the C library are the host's, in a folder that lasts as long as the test. */
#pragma once

#include "user/libc/rexos.h"

/* Sets what will be typed, and forgets what was shown. Each line ends with LF. One that starts with
 * ESC is that key. Running out of lines fails the test. */
void port_will_type(const char *lines);

/* All that was written since. Typed lines are not echoed. */
const char *port_shown(void);

/* ESC is pressed during the write after this many more. */
void port_break_after(unsigned writes);

/* The test's answer to all other SSRs. */
extern enum status (*other_ssrs)(uint64_t code, void *block, struct ssr_result *result);

void enter_scratch_folder(void);
