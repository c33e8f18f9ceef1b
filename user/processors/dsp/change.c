/* The commands that change words: E, the colon, I, K and M. Each change is one write. */
#include <string.h>

#include "user/processors/dsp/dsp.h"

#define CONTROL_Z 032

/* An empty line leaves a word as it is. */
enum status command_enter(void)
{
    uint64_t address;
    uint64_t word;

    TRY(scan_numbers(&address, 1, 1));
    for (;; address++) {
        TRY(work_read(address, 1));
        cia(8, address, 7);
        msg(": ");
        TRY(sti());
        if (scan_peek() != LINE_END) {
            TRY(scan_numbers(&word, 1, 1));
            TRY(words_write(address, &word, 1));
        }
    }
}

static enum status scan_address_and_colon(uint64_t *address)
{
    TRY(scan_number(address));
    return scan_mark(':') ? OK : reject("a colon is missing after the address");
}

enum status command_enter_one(void)
{
    uint64_t address;
    uint64_t word;

    TRY(scan_address_and_colon(&address));
    TRY(scan_numbers(&word, 1, 1));
    return words_write(address, &word, 1);
}

/* The line editor passes no control character, so CTRL-Z can be written as ^Z too. */
enum status command_insert_text(void)
{
    char *text = (char *)work;
    size_t length = 0;
    uint64_t address;

    TRY(scan_address_and_colon(&address));
    for (int byte; (byte = acsb(false)) != LINE_END;) {
        if (byte == '^' && acsb(true) == 'Z')
            byte = acsb(false) - '@';
        text[length++] = (char)(byte == CONTROL_Z ? '\n' : byte);
    }
    memset(text + length, 0, DSP_WORD);
    return words_write(address, work, length / DSP_WORD + 1);
}

enum status command_fill(void)
{
    uint64_t numbers[3];
    size_t count;

    TRY(scan_numbers(numbers, 3, 3));
    TRY(range_count(numbers[0], numbers[1], &count));
    for (size_t i = 0; i < count; i++)
        work[i] = numbers[2];
    return words_write(numbers[0], work, count);
}

enum status command_move(void)
{
    uint64_t numbers[3];
    size_t count;

    TRY(scan_numbers(numbers, 3, 3));
    TRY(range_count(numbers[0], numbers[1], &count));
    TRY(work_read(numbers[0], count));
    return words_write(numbers[2], work, count);
}
