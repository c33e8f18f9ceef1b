/* Runs: executions of a program, unprivileged and each in an address space of its own.
 *
 * A port's task carries out the port's runs. A run that starts another waits inside that SSR, so
 * the runs of a port form a stack. */
#pragma once

#include "kernel/arch/arch.h"
#include "kernel/iocs/lu/format.h"

#define PROGRAM_MAX    (16 * MIB)
#define RUN_STACK_SIZE (128 * KIB)
#define RUN_DATA_PAGES (512 * KIB) /* of SSR_PAGE_SIZE; the partition is the real limit */

struct pcb;

struct run {
    struct frame frame; /* CPC and the other registers */
    struct fpu_state fpu;
    char name[LU_NAME_SIZE]; /* PNM */
    uint64_t header;         /* FDA, on logical unit 0 */
    struct pcb *port;        /* PCB */
    uint64_t space;          /* the page list */
    uint64_t pages;          /* whether in memory or swapped out */
    uint64_t vectors[2];     /* by enum break_key; 0 ends the run */
    bool is_in_vector;
    struct frame broken_off; /* ORA, while it is in a vector */
    struct fpu_state broken_off_fpu;
    struct run *parent;
    struct run *successor; /* takes this run's place when it ends */
    bool is_logged;        /* its start and end go to the log */
    bool has_ended;
    enum status outcome;
    uint64_t detail;
};

/* Loads a processor from logical unit 0. */
enum status run_create(struct pcb *port, const char *name, struct run **created);

/* Carries the run out to its end and frees it. Gives OK, ERR_CHILD_FAILED with the program's own
 * number in `detail`, or ERR_CHILD_KILLED. */
enum status run_execute(struct run *run, uint64_t *detail);

/* Adds a zeroed page, if the port has room for it, and gives the kernel's view of it. */
enum status run_add_page(struct run *run, uint64_t address, unsigned access, void **page);
void run_drop_page(struct run *run, uint64_t address);

/* Leaves a vector, and goes on where the break came. */
void run_resume(struct run *run);

/* The manual's RUP: the port whose program had the CPU last. */
extern struct pcb *regnant_port;

/* The run ends when the present SSR returns. */
void run_end(struct run *run, enum status outcome, uint64_t detail);

/* FALT: ends the run with a trap report on its port. */
void run_trap(struct run *run, struct fault fault);
