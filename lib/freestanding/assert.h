/* <assert.h>, for the kernel's libraries. Our own code uses ASSERT(). */
#pragma once

#include "lib/base.h"

#define assert(condition) ASSERT(condition)
#define static_assert _Static_assert
