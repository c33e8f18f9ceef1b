/* An unprivileged subsystem. The tests write a name and a version over its identity. */
#include <stdint.h>

const char pool_identity[16] = {"NAME....VERSION."};

static uint64_t counter = 100;

uint64_t pool_count(void);
uint64_t pool_peek(void);
uint64_t pool_major(void);

uint64_t pool_count(void)
{
    return ++counter;
}

uint64_t pool_peek(void)
{
    return counter;
}

uint64_t pool_major(void)
{
    return *(const volatile char *)&pool_identity[9] - '0';
}
