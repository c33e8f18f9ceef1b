/* Writes settings as the text that lib/config.c reads. */
#include <stdarg.h>
#include <stdio.h>

#include "lib/config.h"

struct output {
    char *text;
    size_t size;
    size_t length;
};

PRINTF_LIKE(2) static void put(struct output *out, const char *format, ...)
{
    bool has_room = out->length < out->size;
    va_list arguments;

    va_start(arguments, format);
    out->length += vsnprintf(has_room ? out->text + out->length : NULL,
                             has_room ? out->size - out->length : 0, format, arguments);
    va_end(arguments);
}

static void put_address(struct output *out, const char *key, unsigned address)
{
    put(out, "\n%s = %u.%u.%u.%u", key, address >> 24, address >> 16 & 255, address >> 8 & 255,
        address & 255);
}

static void put_queue(struct output *out, const struct queue_config *queue)
{
    put(out, "[printer %s]\n", queue->name);
    if (queue->device[0])
        put(out, "device = %s\n", queue->device);
    if (queue->port)
        put(out, "port = %u\n", (unsigned)queue->port);
    else
        put(out, "port = none\n");
    if (queue->codepage)
        put(out, "codepage = cp%u\n", (unsigned)queue->codepage);
    put(out, "format = %s\n", queue->format == FORMAT_TEXT ? "text" : "raw");
    put(out, "lines = %u\n", (unsigned)queue->lines);
    put(out, "rewind = %u\n", (unsigned)queue->rewind);
    put(out, "interrupted = %s\n", queue->hold_interrupted ? "hold" : "restart");
    put(out, "baud = %u\n", (unsigned)queue->baud);
}

size_t config_format(const struct config *config, char *text, size_t size)
{
    const struct network_config *network = &config->network;
    struct output out = {.text = text, .size = size};

    put(&out, "[system]\nname = %s\n[network]", config->name);
    if (network->address) {
        put_address(&out, "address", network->address);
        put(&out, "/%u", (unsigned)network->prefix);
    }
    put_address(&out, "gateway", network->gateway);
    put_address(&out, "dns", network->dns);
    put(&out, "\n[rex]\n");
    for (const struct rex_key *key = rex_keys; key->name; key++) {
        char value[REX_VALUE_SIZE];

        rex_key_format(key, &config->rex, value);
        put(&out, "%s = %s\n", key->name, value);
    }
    for (size_t i = 0; i < config->queue_count; i++)
        put_queue(&out, &config->queues[i]);
    return out.length;
}
