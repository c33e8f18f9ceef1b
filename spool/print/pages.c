/* Pages and plain text: see pages.h. Taking text for opaque costs paper after a cut, but the
 * opposite mistake prints rubbish, so doubt counts as opaque. */
#include "spool/print/pages.h"

#include <string.h>

size_t pager_take(struct pager *pager, const uint8_t *bytes, size_t length)
{
    size_t taken = 0;

    for (; taken < length && !pager->fed; taken++) {
        if (bytes[taken] == '\f')
            pager->fed = true;
        else if (pager->lines > 0 && pager->line == pager->lines)
            break;
        else if (bytes[taken] == '\n')
            pager->line++;
    }
    return taken;
}

void pager_turn(struct pager *pager)
{
    pager->line = 0;
    pager->fed = false;
}

bool is_plain_text(const uint8_t *bytes, size_t length)
{
    const uint32_t allowed = 1U << '\b' | 1U << '\t' | 1U << '\n' | 1U << '\f' | 1U << '\r';

    for (size_t i = 0; i < length; i++) {
        if (bytes[i] < ' ' ? !(allowed >> bytes[i] & 1) : bytes[i] == 0x7f)
            return false;
    }
    return true;
}

/* Languages that begin with ESC or another control character fail is_plain_text() instead. */
static const char *const signatures[] = {
    "%!",     /* PostScript */
    "%PDF",   /* PDF */
    "@PJL",   /* PJL */
    "^XA",    /* ZPL */
    "~DG",    /* ZPL, a graphic ahead of the label */
    "N\n",    /* EPL */
    "N\r\n",  /* EPL */
    "! 0 ",   /* CPCL */
    "SIZE ",  /* TSPL */
    "IN;",    /* HP-GL */
    "!R!",    /* PRESCRIBE */
    "<?xml",  /* XML */
    "{\\rtf", /* RTF */
};

static bool starts_with(const uint8_t *bytes, size_t length, const char *text)
{
    return bytes[0] == (uint8_t)text[0] && strlen(text) <= length &&
           memcmp(bytes, text, strlen(text)) == 0;
}

bool has_language_signature(const uint8_t *bytes, size_t length)
{
    bool line_start = true;

    for (size_t at = 0; at < length; at++) {
        /* Blanks, and the bytes of a byte order mark, may come first. */
        if (bytes[at] <= ' ' || bytes[at] >= 0x80) {
            line_start |= bytes[at] == '\n' || bytes[at] == '\r' || bytes[at] == '\f';
            continue;
        }
        for (size_t i = 0; line_start && i < COUNT_OF(signatures); i++) {
            if (starts_with(bytes + at, length - at, signatures[i]))
                return true;
        }
        line_start = false;
    }
    return false;
}
