/* What the files of this folder share. */
#pragma once

#include "kernel/arch/arch.h"

/* Where the interrupt controller lies, and the line of the virtual timer. */
struct gic_place {
    uint64_t distributor;
    uint64_t cpu_interface;  /* GICv2 only */
    uint64_t redistributors; /* GICv3 only: a run of them, one of which is this CPU's */
    uint64_t redistributors_size;
    uint32_t timer_line;
};

enum status gic_find(struct gic_place *place);

/* Handles what the GIC has pending. */
void gic_interrupt(void);

#define MPIDR_AFFINITY 0xff00ffffffUL

/* entry.S. An exception's kind is its place in its group of four vectors. */
enum exception {
    EXCEPTION_SYNCHRONOUS,
    EXCEPTION_IRQ,
    EXCEPTION_FIQ,
    EXCEPTION_SERROR,
};

enum exception enter_user(struct frame *frame);
void trap_in_kernel(struct frame *frame, enum exception kind);
