/* What start-up needs from the layers above the kernel, and what it gives them. */
#pragma once

#include "lib/config.h"

/* Finds the machine's devices and starts their drivers. drivers/ supplies this. */
void drivers_start(void);

/* Switches the machine off or restarts it, if it can. drivers/ supplies this too. */
void drivers_power_off(bool restart);

/* Logs all other users off, stops the subsystems, and switches off or restarts. */
_Noreturn void system_shut_down(bool restart);

/* The settings in force. */
const struct config *system_config(void);

/* Those that the next start will find in CONFIG. settings_change() replaces the section [rex] of
 * them, wholly or not at all. */
const struct config *next_config(void);
enum status settings_change(const struct rex_config *rex);

/* Differs from call to call and from start to start. For identities and salts, not for keys. */
uint64_t random_number(void);
