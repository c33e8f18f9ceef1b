/* Numbers that do not repeat: a hash of the firmware's entropy, the unit, the time and the CPU's
 * counter. That is enough for identities, salts and TCP's sequence numbers, but not for keys. */
#include "kernel/arch/arch.h"
#include "kernel/sir/sir.h"
#include "kernel/sir/steps.h"
#include "lib/checksum.h"

static uint64_t pool[2];

void random_init(const struct handover *handover)
{
    pool[0] = checksum(handover, sizeof *handover, 0);
    pool[1] = checksum(handover, sizeof *handover, arch_ticks());
}

uint64_t random_number(void)
{
    pool[0] = checksum(pool, sizeof pool, arch_ticks());
    pool[1]++;
    return checksum(pool, sizeof pool, 0);
}
