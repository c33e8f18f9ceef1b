/* SIR's checks of the discs. None waits for a person. */
#pragma once

struct listener;

/* Sets the clock right by unit 0, installs the other units, and repairs each one that is due. */
void check_units(void);

/* Needs the drivers attached. Without a listener, the findings go to the console's log. */
void check_device_files(struct listener *listener);
