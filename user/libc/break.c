/* ESC and CTRL-C as calls of C functions: see rexos.h. */
#include "user/libc/rexos.h"

static void (*handlers[2])(void);
static volatile bool seen;

static void escape_vector(void)
{
    handlers[0]();
    SSR(resume, NULL, 0);
}

static void control_c_vector(void)
{
    handlers[1]();
    SSR(resume, NULL, 0);
}

void on_break(void (*escape)(void), void (*control_c)(void))
{
    /* A key may come at any moment, so a vector that is set never finds its handler gone. */
    if (escape)
        handlers[0] = escape;
    if (control_c)
        handlers[1] = control_c;
    SSR(set_vectors, NULL, .escape = escape ? (uintptr_t)escape_vector : 0,
        .control_c = control_c ? (uintptr_t)control_c_vector : 0);
}

void note_break(void)
{
    seen = true;
}

bool break_seen(void)
{
    bool was_seen = seen;

    if (was_seen)
        seen = false;
    return was_seen;
}
