/* DSP's entry, apart from the rest so that the unit tests can link that. */
#include "user/processors/dsp/dsp.h"

int main(int argc, char **argv)
{
    (void)argv;
    if (argc <= 1)
        return dsp_main();
    msg("DSP takes no words: it asks for its commands");
    sto_line();
    return 1;
}
