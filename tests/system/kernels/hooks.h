/* Where a test's kernel adds its own step to SIR's. It defines either of these, or none. */
#pragma once

#include "lib/base.h"

enum status before_subsystems(void);
enum status after_subsystems(void);
