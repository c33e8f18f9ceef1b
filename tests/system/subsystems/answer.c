/* A member for AUTOLINK to add to CLIENT. */
#include "lib/base.h"

volatile uint64_t probe_answer = 44;
