/* Linked into the tests' kernels alone. The linker's --wrap leads two of SIR's calls here. */
#include "tests/system/kernels/hooks.h"

void __real_subsystems_start(void);
void __wrap_subsystems_start(void);
bool __real_subsystems_await_ready(void);
bool __wrap_subsystems_await_ready(void);

__attribute__((weak)) enum status before_subsystems(void)
{
    return OK;
}

__attribute__((weak)) enum status after_subsystems(void)
{
    return OK;
}

void __wrap_subsystems_start(void)
{
    enum status status = before_subsystems();

    ASSERT(status == OK);
    __real_subsystems_start();
}

bool __wrap_subsystems_await_ready(void)
{
    return __real_subsystems_await_ready() && after_subsystems() == OK;
}
