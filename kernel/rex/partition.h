/* Partitions: the places in memory for the programs of terminal ports.
 *
 * A port needs one while it has a run. If there is none free, another port's programs are written
 * to its active file and their pages freed. That can happen only while the other has lent its
 * partition: when it waits for its user, or has lost the CPU. Resident programs need none.
 *
 * All of these are called by the port's own task. */
#pragma once

#include "kernel/port/port.h"
#include "kernel/rex/fault.h"

/* What the partitions leave to the spooler, the network and the resident programs. */
#define SYSTEM_SHARE (8 * MIB)

/* PCT. The program's name and its pages are those of the owner's runs. */
struct partition {
    struct pcb *owner; /* PCB; NULL while it is free */
    bool is_lent;      /* the opposite of FLG's swap inhibit */
    bool owner_waits;
    bool is_being_emptied;
    uint64_t last_used;
    uint64_t cpu_at_entry; /* the owner's */
};

/* ERR_NO_MEMORY if they do not fit. No more are made than there are ports to use them. */
enum status partitions_build(const struct rex_config *config, unsigned terminal_ports);
struct partition *partition_numbered(uint64_t number);

/* Around a port's outermost run. */
void partition_enter(struct pcb *port);
void partition_leave(struct pcb *port);

void partition_lend(struct pcb *port, bool waits);

/* Ends the loan, and returns with the port's programs in memory. If they are lost, it has trapped
 * them all, and fails. */
enum status partition_claim(struct pcb *port);

/* Whether partition_claim() would have nothing to wait for. */
bool partition_is_at_hand(const struct pcb *port);

/* How many more bytes the port's programs may take. */
uint64_t partition_room(const struct pcb *port);

/* active_file.c */

/* Makes one for each terminal port, if there are fewer partitions than such ports. */
void active_files_create(void);

/* Brings a file that has grown back to its usual size. */
void active_file_reset(struct pcb *port);

/* Frees the port's pages, even if they could not be saved. */
void active_file_swap_out(struct pcb *port);

/* Does nothing if the port's programs are not swapped out. False with the trap if they are lost. */
bool active_file_swap_in(struct pcb *port, struct fault *fault);
