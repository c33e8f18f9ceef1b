/* Converts text for a printer: see convert.h. */
#include "spool/print/convert.h"

#include "lib/text.h"

#define BYTE_ORDER_MARK 0xfeff

size_t convert_end(struct converter *converter, uint8_t *output)
{
    if (converter->begun_count == 0)
        return 0;
    converter->begun_count = 0;
    *output = STAND_IN;
    return 1;
}

static size_t convert_upper(struct converter *converter, uint8_t byte, uint8_t *output)
{
    bool continues = (byte & 0xc0) == 0x80;
    size_t made = continues ? 0 : convert_end(converter, output);
    uint32_t character;

    converter->begun[converter->begun_count++] = (char)byte;

    uint8_t lead = converter->begun[0];
    size_t width = 1 + (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);

    if (converter->begun_count < width)
        return made;
    converter->begun_count = 0;
    if (!utf8_decode(converter->begun, width, &character))
        output[made++] = STAND_IN;
    else if (character != BYTE_ORDER_MARK)
        output[made++] = codepage_encode(converter->codepage, character);
    return made;
}

size_t convert(struct converter *converter, const uint8_t *bytes, size_t length, uint8_t *output)
{
    size_t made = 0;

    for (size_t i = 0; i < length; i++) {
        if (bytes[i] >= 0x80 && converter->codepage) {
            made += convert_upper(converter, bytes[i], output + made);
        } else {
            made += convert_end(converter, output + made);
            if (bytes[i] == '\n' && !converter->after_return)
                output[made++] = '\r';
            output[made++] = bytes[i];
        }
        converter->after_return = bytes[i] == '\r';
    }
    return made;
}
