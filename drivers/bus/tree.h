/* Reading the device tree, for the drivers in this folder. */
#pragma once

#include "drivers/bus/irq.h"

/* A property of one cell, or `otherwise`. */
uint32_t tree_number(int node, const char *property, uint32_t otherwise);

/* The line that `count` cells name at an interrupt controller. Only the root controller counts. */
struct irq tree_irq(int controller, const void *cells, int count);
