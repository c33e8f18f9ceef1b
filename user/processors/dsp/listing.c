/* The commands that show words: D, L, J, O, S, N, Q and U. ESC stops each. */
#include "lib/text.h"
#include "user/processors/dsp/dsp.h"

#define WORDS_A_LINE  8
#define ADDRESS_WIDTH 7
#define WORD_WIDTH    6 /* a larger word takes what it needs */
#define TO_THE_END    UINT64_MAX

static bool is_bytewise;

static struct {
    uint64_t value;
    uint64_t mask;
    bool wants_equal;
} search;

enum status list_line(void)
{
    enum status status = sto_line();

    return break_seen() ? ERR_ESCAPE : status;
}

static enum status list_words(uint64_t address, const uint64_t *words, size_t count)
{
    cia(8, address, ADDRESS_WIDTH);
    stob(':');
    for (size_t i = 0; i < (is_bytewise ? count * DSP_WORD : count); i++) {
        stob(' ');
        if (is_bytewise)
            cia(8, ((const uint8_t *)words)[i], 3);
        else
            cia(8, words[i], WORD_WIDTH);
    }
    return list_line();
}

enum status list_word(uint64_t address, uint64_t word)
{
    return list_words(address, &word, 1);
}

static size_t words_a_line(void)
{
    return is_bytewise ? 2 : WORDS_A_LINE;
}

/* Hands the words from first to last to `show`, `step` at a time. */
static enum status walk(uint64_t first, uint64_t last, size_t step,
                        enum status (*show)(uint64_t address, const uint64_t *words, size_t count))
{
    size_t count = 1;

    if (last < first)
        return reject("the range ends before it starts");
    TRY(work_read(last == TO_THE_END ? first : last, 1));
    for (uint64_t address = first; address <= last; address += count) {
        count = MIN(last - address, DSP_BLOCK_WORDS - 1) + 1;

        enum status status = break_seen() ? ERR_ESCAPE : words_read(address, work, &count);

        if (status != OK)
            return status == ERR_ADDRESS ? OK : status;
        for (size_t i = 0; i < count; i += step)
            TRY(show(address + i, work + i, MIN(step, count - i)));
    }
    return OK;
}

static enum status dump(size_t step)
{
    uint64_t range[2] = {0, TO_THE_END};

    TRY(scan_numbers(range, 0, 2));
    return walk(range[0], range[1], step, list_words);
}

enum status command_dump(void)
{
    return dump(words_a_line());
}

enum status command_list(void)
{
    return dump(1);
}

enum status command_bytewise(void)
{
    int sign = acib();

    if ((sign != '+' && sign != '-') || acib() != LINE_END)
        return reject("J+ shows bytes, and J- words");
    is_bytewise = sign == '+';
    return OK;
}

static enum status list_if_found(uint64_t address, const uint64_t *word, size_t count)
{
    bool is_equal = (*word & search.mask) == search.value;

    return is_equal == search.wants_equal ? list_words(address, word, count) : OK;
}

static enum status search_for(bool wants_equal)
{
    uint64_t numbers[4] = {[3] = UINT64_MAX};

    TRY(scan_numbers(numbers, 3, 4));
    search.value = numbers[2];
    search.mask = numbers[3];
    search.wants_equal = wants_equal;
    return walk(numbers[0], numbers[1], 1, list_if_found);
}

enum status command_search(void)
{
    return search_for(true);
}

enum status command_search_unequal(void)
{
    return search_for(false);
}

/* Whatever the bytes are, the terminal gets no control character but the line end. */
static enum status list_text(const char *text, size_t size)
{
    size_t width;

    for (size_t at = 0; at < size && text[at]; at += MAX(width, 1)) {
        char shown[8];
        uint32_t character = 0;

        width = utf8_decode(text + at, size - at, &character);
        text_copy_printable(shown, sizeof shown, text + at, MAX(width, 1));
        msg(character == 'E' - '@' ? ":" : character == '\n' ? "\n" : shown);
        TRY(sto());
        if (break_seen())
            return ERR_ESCAPE;
    }
    return list_line();
}

enum status command_output(void)
{
    uint64_t address;
    size_t count = DSP_WORDS_MOST;

    TRY(scan_numbers(&address, 1, 1));
    TRY(words_read(address, work, &count));
    return list_text((const char *)work, count * DSP_WORD);
}

/* Watches the disc itself, not the copy, when a block is selected. */
enum status command_query(void)
{
    uint64_t address;

    TRY(scan_numbers(&address, 1, 1));
    for (;;) {
        TRY(work_read(address, 1));
        if (selection.space == DSP_BLOCK)
            TRY(SSR(dsp_read, NULL, .space = DSP_BLOCK, .unit = selection.unit,
                    .address = selection.rda, .area = (uintptr_t)work,
                    .length = sizeof selected_block));
        TRY(list_word(address, work[selection.space == DSP_BLOCK ? address : 0]));
        TRY(SSR(pause, NULL, .tenths = 1));
    }
}

enum status command_snapshot(void)
{
    struct dsp_snapshot snapshot;
    uint64_t address = 0;

    TRY(scan_numbers(&address, 0, 1));
    TRY(SSR(dsp_snapshot, NULL, AREA_OF(snapshot)));

    uint64_t offset = address ? address - snapshot.address : 0;

    if (offset % DSP_WORD || offset / DSP_WORD >= snapshot.count)
        return reject("the snapshot has no word at that address");
    for (size_t i = offset / DSP_WORD; i < snapshot.count; i += words_a_line())
        TRY(list_words(snapshot.address + i * DSP_WORD, snapshot.words + i,
                       MIN(words_a_line(), snapshot.count - i)));
    return OK;
}
