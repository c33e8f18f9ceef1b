/* Finds page ends in text, and tells text from what cannot be entered half-way. */
#pragma once

#include "lib/base.h"

/* A page ends with a form feed, or with its last line and any form feed straight after that. */
struct pager {
    uint32_t lines; /* on a page; 0 if only form feeds count */
    uint32_t line;
    bool fed;
};

/* How many of these bytes belong to the page. After 0, pager_turn() begins the next. */
size_t pager_take(struct pager *pager, const uint8_t *bytes, size_t length);
void pager_turn(struct pager *pager);

/* Whether the bytes hold no control character beyond those of a typewriter. */
bool is_plain_text(const uint8_t *bytes, size_t length);

/* Whether a line of these, a file's first bytes, starts like a printer language. */
bool has_language_signature(const uint8_t *bytes, size_t length);
