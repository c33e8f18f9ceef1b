/* An unprivileged subsystem that is linked to another. */
#include <stdint.h>

uint64_t pool_peek(void);
uint64_t pool_double(void);

uint64_t pool_double(void)
{
    return 2 * pool_peek();
}
