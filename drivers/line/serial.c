/* Hands a UART's line to the kernel, and its bytes to the line's user. */
#include "drivers/line/serial.h"

#include <stdio.h>

#include "drivers/printer/serial_printer.h"
#include "lib/env.h"

enum status serial_add(struct serial *serial, const char *kind, struct irq irq,
                       bool (*handler)(void *))
{
    struct region region = serial->registers.region;
    size_t number = 0;
    char name[DEVICE_NAME_SIZE];

    while (line_get(number))
        number++;
    snprintf(name, sizeof name, "serial:%zu", number);

    TRY(irq_attach(irq, name, handler, serial));
    line_add(&serial->line);
    report("%s is a %s at %s %lx", name, kind, region_kind(region), region.start);

    bool were_on = interrupts_off();
    for (size_t i = 0; i < serial->early.count && serial->line.on_byte; i++)
        serial->line.on_byte(serial->line.user, serial->early.bytes[i]);
    interrupts_restore(were_on);

    return number == 0 ? OK : serial_printer_add(&serial->line, name);
}

void serial_received(struct serial *serial, uint8_t byte)
{
    struct early_input *early = &serial->early;

    if (serial->line.on_byte)
        serial->line.on_byte(serial->line.user, byte);
    else if (early->count < sizeof early->bytes)
        early->bytes[early->count++] = byte;
}

void serial_has_room(struct serial *serial)
{
    if (serial->line.on_room)
        serial->line.on_room(serial->line.user);
}

uint32_t serial_divisor(uint64_t clock, uint32_t baud)
{
    uint64_t divisor = baud ? (clock + baud / 2) / baud : 0;
    uint64_t exact = divisor * baud;

    return exact * 100 >= clock * 97 && exact * 100 <= clock * 103 ? divisor : 0;
}
