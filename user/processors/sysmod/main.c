/* SYSMOD's entry, apart from the rest so that the unit tests can link that. */
#include "user/processors/sysmod/sysmod.h"

int main(int argc, char **argv)
{
    (void)argv;
    if (argc <= 1)
        return sysmod_main();
    say("SYSMOD takes no words: it shows menus");
    return 1;
}
