/* The kernel's own SSRs, by the file that handles them. */
#pragma once

#include "kernel/ssr/ssr.h"

void run_calls_attach(void);
void port_calls_attach(void);
void enquiry_calls_attach(void);
void channel_calls_attach(void);

/* ERR_PARAMETER, with the field's address in the caller's block as RQ. */
enum status bad_field(struct call *call, const uint64_t *field);
