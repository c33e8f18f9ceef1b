/* Makes the calls of group 64 without DSP's and SYSMOD's care, and is a target for breakpoints. */
#include <stdio.h>
#include <string.h>

#include "lib/ssr/dsp.h"
#include "user/libc/rexos.h"

#define KERNEL_CODE 0xffffffff80000000UL

static volatile uint64_t marker[DSP_SNAPSHOT_WORDS];

static void try_calls(uint64_t first, uint64_t last)
{
    for (uint64_t code = first; code <= last; code++)
        puts(status_text(ssr_call(code, (uint64_t[8]){0}, NULL)));
}

static enum status store(const char *text)
{
    return SSR(settings_store, NULL, .text = (uintptr_t)text, .text_length = strlen(text));
}

static void make_wild_calls(void)
{
    static uint64_t words[DSP_WORDS_MOST];
    uint64_t address = 0;

    ASSERT(SSR(dsp_watch, NULL, 0) == ERR_NOT_OPEN);
    ASSERT(SSR(dsp_attach, NULL, 0) == OK);
    ASSERT(SSR(dsp_watch, NULL, .address = KERNEL_CODE) == ERR_ADDRESS);
    ASSERT(SSR(dsp_breakpoint, NULL, .name = (uintptr_t) "HELP", .address = KERNEL_CODE) ==
           ERR_ADDRESS);
    ASSERT(SSR(dsp_read, NULL, .area = KERNEL_CODE, .length = 8) == ERR_AREA);
    ASSERT(SSR(dsp_write, NULL, .area = KERNEL_CODE, .length = 8) == ERR_AREA);
    ASSERT(SSR(dsp_read, NULL, .area = (uintptr_t)words, .length = UINT64_MAX - 7) ==
           ERR_PARAMETER);
    ASSERT(SSR(dsp_read, NULL, .space = DSP_BLOCK, AREA_OF(address)) == ERR_PARAMETER);
    ASSERT(SSR(dsp_write, NULL, .address = UINT64_MAX, AREA_OF(words)) == ERR_ADDRESS);
    while (SSR(dsp_read, NULL, .address = address, AREA_OF(words)) == OK)
        address += DSP_WORDS_MOST;
    ASSERT(address > VIEW_DFT);
    ASSERT(store("[rex]\nchannels = 1\n") == ERR_PARAMETER);
    ASSERT(store("[rex]\npartitions = 200\n") == ERR_SETTINGS);
    ASSERT(store("[rex]\nfree-nodes = 4096\npartition-size = 150000\n") == ERR_SETTINGS);
    ASSERT(store("[rex]\nfirst-terminal-port = 1\n") == ERR_SETTINGS);
    puts("passed");
}

int main(int argc, char **argv)
{
    const char *what = argc > 1 ? argv[1] : "";

    for (size_t i = 0; i < COUNT_OF(marker); i++)
        marker[i] = 0700 + i;
    if (strcmp(what, "all") == 0)
        try_calls(SSR_dsp_attach, SSR_settings_store);
    else if (strcmp(what, "settings") == 0)
        try_calls(SSR_settings_load, SSR_settings_store);
    else if (strcmp(what, "wild") == 0)
        make_wild_calls();
    return 0;
}
