/* The texts of the results in status.h. */
#include "lib/status.h"

const char *status_text(enum status status)
{
    switch (status) {
#define X(name, value, text)                                                                       \
    case name:                                                                                     \
        return text;
        STATUS_LIST(X)
#undef X
    }
    return "unknown error";
}
