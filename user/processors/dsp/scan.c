/* The numbers of a command: octal, or hexadecimal after 0X, as trap reports give them. */
#include <ctype.h>

#include "user/processors/dsp/dsp.h"

int scan_peek(void)
{
    while (acsb(true) == ' ')
        acsb(false);
    return acsb(true);
}

bool scan_mark(int mark)
{
    return scan_peek() == mark && acib() == mark;
}

static unsigned digit_value(int byte)
{
    return isdigit(byte) ? byte - '0' : toupper(byte) - 'A' + 10;
}

enum status scan_number(uint64_t *number)
{
    unsigned base = 8;
    size_t digits = 0;

    if (isalpha(scan_peek()))
        return reject("symbolic input is not supported: give an octal number");
    for (*number = 0; isalnum(acsb(true)); digits++) {
        int byte = acsb(false);

        if (toupper(byte) == 'X' && base == 8 && digits == 1 && *number == 0 &&
            isxdigit(acsb(true)))
            base = 16;
        else if (digit_value(byte) >= base)
            return reject("not an octal number");
        else if (*number > UINT64_MAX / base)
            return reject("the number has more than 64 bits");
        else
            *number = *number * base + digit_value(byte);
    }
    return digits > 0 ? OK : reject("a number is missing");
}

enum status scan_numbers(uint64_t *numbers, size_t least, size_t most)
{
    for (size_t i = 0; i < most && (i < least || scan_peek() != LINE_END); i++) {
        if (i > 0 && !scan_mark(','))
            return reject("a comma and a number are missing");
        TRY(scan_number(&numbers[i]));
    }
    return acib() == LINE_END ? OK : reject("too much on the line");
}
