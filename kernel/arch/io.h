/* What drivers need from the CPU: I/O ports, barriers, and the PC's interrupt numbers. */
#pragma once

#include "kernel/rex/interrupt.h"

/* Whether the CPU has instructions for I/O ports. Without them, ports exist only behind a PCI
 * host's window in memory, and the two functions below must not be called. */
extern const bool arch_has_ports;

/* `size` is 1, 2 or 4 bytes. */
uint32_t arch_port_read(uint16_t port, unsigned size);
void arch_port_write(uint16_t port, unsigned size, uint32_t value);

/* Finishes all earlier memory and register accesses, as devices see them, before any later one. */
void arch_barrier(void);

/* Applies the MADT's overrides to an ISA interrupt, 0 to 15. */
struct interrupt_line arch_isa_line(unsigned irq);

/* Reads a device tree's interrupt specifier of `count` big-endian cells. */
bool arch_device_tree_line(const void *cells, int count, struct interrupt_line *line);
