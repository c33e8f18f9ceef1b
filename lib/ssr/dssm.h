/* The result of SSR dssm_command. */
#pragma once

#include "lib/base.h"

/* The area gets this, and then the S-variables as lines "(element).LABEL=value", with a NUL. */
struct dssm_return_code {
    char maincode[8]; /* "CMD0001" for success, or a message's ID */
    uint32_t sc1;     /* 0 for success */
    uint32_t sc2;     /* 1 if there was nothing to do */
};

enum {
    SC1_SYNTAX = 1,
    SC1_SYSTEM = 32,
    SC1_SEMANTIC = 64,
    SC1_RESOURCE = 130,
};
