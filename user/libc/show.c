/* Output for the processors that work on files: see show.h. */
#include "user/libc/show.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"
#include "user/libc/rexos.h"

static bool is_harmless(uint32_t character)
{
    bool is_control = character < ' ' || (character >= 0x7f && character < 0xa0);

    return !is_control || character == '\t' || character == '\n';
}

void put_printable(const char *text, size_t length)
{
    for (size_t at = 0; at < length;) {
        uint32_t character = 0;
        size_t width = utf8_decode(text + at, length - at, &character);

        if (width > 0 && is_harmless(character))
            fwrite(text + at, 1, width, stdout);
        else if (character == '\f')
            putchar('\n');
        else if (character != '\r')
            putchar('?');
        at += MAX(width, 1);
    }
}

int refuse(const char *processor, const char *name, enum status status)
{
    char shown[LINE_SIZE];

    text_copy_printable(shown, sizeof shown, name, strlen(name));
    text_to_upper(shown);
    printf("%s: %s: %s\n", processor, shown, status_text(status));
    return 1;
}
