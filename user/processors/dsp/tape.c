/* The paper tape, which is the file DSP.TAPE: P, R and V.
 *
 * A tape is words: TAPE_ID, TAPE_VERSION and then records. The last record has no words, and its
 * address is the start address or 0. A tape is punched in memory and stored with its end block, and
 * it is checked to its end before a word of it is used. */
#include <stdio.h>
#include <string.h>

#include "lib/checksum.h"
#include "user/processors/dsp/dsp.h"

#define TAPE_FILE    "DSP.TAPE"
#define TAPE_ID      0x4550415420505344UL /* "DSP TAPE" */
#define TAPE_VERSION 1
#define TAPE_WORDS   0200000UL

struct record {
    uint64_t checksum; /* of the rest, with the record's place on the tape as the seed */
    uint64_t address;
    uint64_t count;
    uint64_t words[];
};

#define LEADER_WORDS 2
#define RECORD_WORDS (sizeof(struct record) / DSP_WORD)

static uint64_t tape[TAPE_WORDS];
static size_t punched; /* words of a tape that has no end block yet */

static struct record *record_at(size_t place)
{
    return (struct record *)&tape[place];
}

static uint64_t checksum_at(size_t place)
{
    return checksum(&tape[place + 1], (RECORD_WORDS - 1 + record_at(place)->count) * DSP_WORD,
                    place);
}

/* Adds a record with the first words of `work`, and returns the place behind it. */
static size_t put_record(size_t place, uint64_t address, size_t count)
{
    struct record *record = record_at(place);

    record->address = address;
    record->count = count;
    memcpy(record->words, work, count * DSP_WORD);
    record->checksum = checksum_at(place);
    return place + RECORD_WORDS + count;
}

static enum status punch_range(uint64_t first, uint64_t last)
{
    size_t place = MAX(punched, LEADER_WORDS);
    size_t count;

    TRY(range_count(first, last, &count));
    if (place + count + 2 * RECORD_WORDS > TAPE_WORDS)
        return reject("the tape is full");
    TRY(work_read(first, count));
    tape[0] = TAPE_ID;
    tape[1] = TAPE_VERSION;
    punched = put_record(place, first, count);
    return OK;
}

static enum status punch_end(uint64_t start)
{
    if (punched == 0)
        return reject("no range has been punched");

    size_t length = put_record(punched, start, 0);
    FILE *file = fopen(TAPE_FILE, "wb");

    if (!file)
        return file_status();

    bool is_written = fwrite(tape, DSP_WORD, length, file) == length;

    if (fclose(file) != 0 || !is_written)
        return file_status();
    punched = 0;
    return OK;
}

enum status command_punch(void)
{
    uint64_t first;
    uint64_t last;

    if (scan_peek() == LINE_END)
        return punch_end(0);
    TRY(scan_number(&first));
    if (scan_peek() == LINE_END)
        return first ? punch_end(first) : reject("the start address must not be 0");
    if (!scan_mark(','))
        return reject("a comma and a number are missing");
    TRY(scan_numbers(&last, 1, 1));
    return punch_range(first, last);
}

void tape_abandon(void)
{
    if (punched > 0) {
        msg("The tape had no end block, and is not kept");
        sto_line();
    }
    punched = 0;
}

static enum status check_tape(size_t length)
{
    if (length < LEADER_WORDS || tape[0] != TAPE_ID)
        return reject(TAPE_FILE " is not a tape");
    if (tape[1] > TAPE_VERSION)
        return ERR_VERSION;
    for (size_t place = LEADER_WORDS; place + RECORD_WORDS <= length;) {
        const struct record *record = record_at(place);

        if (record->count > MIN(DSP_WORDS_MOST, length - place - RECORD_WORDS) ||
            record->checksum != checksum_at(place))
            break;
        if (record->count == 0)
            return OK;
        place += RECORD_WORDS + record->count;
    }
    return reject("checksum error on the tape");
}

/* Reads the tape in. Gives what is to be added to its addresses, by the rest of the command. */
static enum status load_tape(uint64_t *shift)
{
    bool is_moved = scan_peek() != LINE_END;
    uint64_t address = 0;

    TRY(scan_numbers(&address, 0, 1));
    if (is_moved && address == 0)
        return reject("the address must not be 0");
    if (punched > 0)
        return reject("a tape is being punched: end it with P");

    FILE *file = fopen(TAPE_FILE, "rb");

    if (!file)
        return file_status();

    size_t length = fread(tape, DSP_WORD, TAPE_WORDS, file);
    enum status status = ferror(file) ? file_status() : check_tape(length);

    fclose(file);
    *shift = is_moved ? address - record_at(LEADER_WORDS)->address : 0;
    return status;
}

static const struct record *next_record(const struct record *record)
{
    return (const struct record *)(record->words + record->count);
}

enum status command_read(void)
{
    const struct record *record;
    uint64_t shift = 0;

    TRY(load_tape(&shift));
    for (record = record_at(LEADER_WORDS); record->count > 0; record = next_record(record))
        TRY(work_read(record->address + shift, record->count));
    for (record = record_at(LEADER_WORDS); record->count > 0; record = next_record(record))
        TRY(words_write(record->address + shift, record->words, record->count));
    if (record->address == 0)
        return OK;
    msg("START ");
    cia(8, record->address + shift, 0);
    return list_line();
}

enum status command_verify(void)
{
    const struct record *record;
    uint64_t shift = 0;

    TRY(load_tape(&shift));
    for (record = record_at(LEADER_WORDS); record->count > 0; record = next_record(record)) {
        TRY(work_read(record->address + shift, record->count));
        for (size_t i = 0; i < record->count; i++) {
            if (work[i] != record->words[i])
                TRY(list_word(record->address + shift + i, work[i]));
        }
    }
    return OK;
}
