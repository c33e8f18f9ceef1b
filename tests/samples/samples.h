/* The symbols of the library SAMPLES, which has a member for each thing that a linker must do. */
#pragma once

#include "lib/base.h"

/* root.c */
uint64_t sample_root(char *text);
uint64_t sample_count(void);
void sample_break(void);
uint64_t sample_choice(void); /* weak here, and strong in the helper */
extern char sample_greeting[6];

/* helper_with_a_long_name.c */
uint64_t sample_helper(void);
__attribute__((visibility("hidden"))) uint64_t sample_hidden(void);

/* client.c, movable.c, roomy.c and clash.c */
uint64_t sample_client(void);
void sample_stray(void);
uint64_t sample_movable(void);
uint64_t sample_roomy(void);
uint64_t sample_clash(void);

/* Nowhere */
void sample_absent(void);
extern uint64_t sample_absent_data;
