/* The line buffer routines: see line.h. */
#include "user/libc/line.h"

#include <stdio.h>

#include "user/libc/rexos.h"

static char input[LINE_BYTES + 1];
static size_t input_length;
static size_t input_at; /* IBP */
static char output[LINE_BYTES];
static size_t output_length; /* OBP */
static FILE *transcript;

enum status sti(void)
{
    struct ssr_result result;

    input_length = 0;
    input_at = 0;
    TRY(sto());

    enum status status = SSR(port_read, &result, .area = (uintptr_t)input, .length = LINE_BYTES);

    if (status == OK)
        input_length = result.ra;
    if (transcript)
        fprintf(transcript, "%.*s%s\n", (int)input_length, input, status == OK ? "" : "\\");
    return status;
}

int acsb(bool peek)
{
    if (input_at == input_length)
        return LINE_END;
    return (unsigned char)input[peek ? input_at : input_at++];
}

int acib(void)
{
    while (acsb(true) == ' ')
        acsb(false);
    return acsb(false);
}

char *rest_of_line(void)
{
    while (acsb(true) == ' ')
        acsb(false);

    char *rest = input + input_at;

    while (input_length > input_at && input[input_length - 1] == ' ')
        input_length--;
    input[input_length] = '\0';
    input_at = input_length;
    return rest;
}

void stob(int byte)
{
    if (byte == 0)
        return;
    if (output_length == sizeof output)
        output_length--;
    output[output_length++] = (char)byte;
}

void msg(const char *text)
{
    while (*text)
        stob(*text++);
}

void cia(unsigned base, uint64_t value, size_t width)
{
    char digits[64];
    size_t count = 0;

    ASSERT(base >= 2 && base <= 36);
    do {
        digits[count++] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[value % base];
        value /= base;
    } while (value > 0);
    for (size_t i = count; i < MIN(width, sizeof output); i++)
        stob(' ');
    while (count > 0)
        stob(digits[--count]);
}

void fill_to(size_t column, int byte)
{
    for (size_t i = output_length; i < MIN(column, sizeof output); i++)
        stob(byte);
}

enum status sto(void)
{
    size_t length = output_length;

    output_length = 0;
    if (transcript)
        fwrite(output, 1, length, transcript);
    return SSR(port_write, NULL, .area = (uintptr_t)output, .length = length);
}

enum status sto_line(void)
{
    stob('\n');
    return sto();
}

enum status transcript_to(const char *name)
{
    FILE *before = transcript;

    transcript = NULL;
    if (before && (ferror(before) | fclose(before)))
        return file_status();
    if (name)
        transcript = fopen(name, "w");
    return name && !transcript ? file_status() : OK;
}
