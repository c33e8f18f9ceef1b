/* snprintf() for the kernel and the boot stage. stdio.h lists what it understands. */
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct output {
    char *text;
    size_t size;
    size_t length; /* counts on past the size, as the standard asks */
};

struct field {
    bool left;
    bool wide;
    char fill;
    size_t width;
    size_t precision;
};

static void put(struct output *out, char c)
{
    if (out->length + 1 < out->size)
        out->text[out->length] = c;
    out->length++;
}

static void put_field(struct output *out, const struct field *field, const char *text,
                      size_t length)
{
    for (size_t i = length; !field->left && i < field->width; i++)
        put(out, field->fill);
    for (size_t i = 0; i < length; i++)
        put(out, text[i]);
    for (size_t i = length; field->left && i < field->width; i++)
        put(out, ' ');
}

static void put_number(struct output *out, struct field *field, char kind, va_list *arguments)
{
    const char *digits = kind == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    unsigned base = kind == 'd' || kind == 'u' ? 10 : kind == 'o' ? 8 : 16;
    uint64_t value;
    char text[24];
    size_t start = sizeof text;

    if (field->wide || kind == 'p')
        value = va_arg(*arguments, uint64_t);
    else if (kind == 'd')
        value = (int64_t)va_arg(*arguments, int);
    else
        value = va_arg(*arguments, unsigned) + 0UL;

    bool negative = kind == 'd' && (int64_t)value < 0;

    for (value = negative ? -value : value; value || start == sizeof text; value /= base)
        text[--start] = digits[value % base];
    if (negative && field->fill == '0') {
        put(out, '-');
        field->width -= field->width > 0;
    } else if (negative) {
        text[--start] = '-';
    }
    put_field(out, field, text + start, sizeof text - start);
}

static size_t read_count(const char **format, va_list *arguments)
{
    size_t count = 0;

    if (**format == '*') {
        int given = va_arg(*arguments, int);

        ++*format;
        return given > 0 ? given : 0;
    }
    for (; isdigit(**format); ++*format)
        count = count * 10 + (**format - '0');
    return count;
}

/* Handles what follows a '%' and returns the rest of the format. */
static const char *convert(struct output *out, const char *format, va_list *arguments)
{
    struct field field = {.fill = ' ', .precision = SIZE_MAX};

    for (; *format == '-' || *format == '0'; format++) {
        if (*format == '-')
            field.left = true;
        else
            field.fill = '0';
    }
    field.width = read_count(&format, arguments);
    if (*format == '.') {
        format++;
        field.precision = read_count(&format, arguments);
    }
    for (; *format == 'l' || *format == 'z'; format++)
        field.wide = true;

    if (*format == 's') {
        const char *text = va_arg(*arguments, const char *);

        put_field(out, &field, text, strnlen(text, field.precision));
    } else if (*format == 'c') {
        char c = (char)va_arg(*arguments, int);

        put_field(out, &field, &c, 1);
    } else if (*format == '%') {
        put(out, '%');
    } else if (*format) {
        put_number(out, &field, *format, arguments);
    }
    return *format ? format + 1 : format;
}

int vsnprintf(char *text, size_t size, const char *format, va_list arguments)
{
    struct output out = {.text = text, .size = size};
    va_list rest;

    va_copy(rest, arguments);
    while (*format) {
        if (*format == '%')
            format = convert(&out, format + 1, &rest);
        else
            put(&out, *format++);
    }
    va_end(rest);
    if (size > 0)
        text[out.length < size ? out.length : size - 1] = '\0';
    return (int)out.length;
}

int snprintf(char *text, size_t size, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return length;
}
