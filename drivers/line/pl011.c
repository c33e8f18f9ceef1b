/* Arm's PL011 UART, and the SBSA generic UART: a PL011 that only the firmware can set up.
 *
 * The transmit interrupt comes when the FIFO falls through its trigger level. It therefore follows
 * every send() that found the FIFO full, which is when the line's user needs it. */
#include <stdlib.h>

#include "drivers/bus/platform.h"
#include "drivers/line/serial.h"
#include "kernel/rex/clock.h"

/* In words. */
enum {
    DATA = 0x00 / 4,
    FLAGS = 0x18 / 4,
    DIVISOR_WHOLE = 0x24 / 4,
    DIVISOR_64THS = 0x28 / 4,
    FORMAT = 0x2c / 4, /* LCR_H; writing it makes a new divisor count */
    CONTROL = 0x30 / 4,
    ENABLE = 0x38 / 4, /* IMSC */
    CAUSES = 0x40 / 4, /* MIS */
    CLEAR = 0x44 / 4,
    REGISTER_COUNT,
};

enum {
    DATA_GARBLED = 0x700 /* framing, parity, break */
};
enum {
    FLAG_BUSY = 0x08,
    FLAG_NOTHING_RECEIVED = 0x10,
    FLAG_FULL = 0x20
};
enum {
    FORMAT_FIFOS = 0x10,
    FORMAT_8N1 = 0x60
};
enum {
    CONTROL_ON = 0x001,
    CONTROL_SEND_RECEIVE = 0x300,
    CONTROL_DTR_RTS = 0xc00
};
enum {
    CAUSE_RECEIVED = 0x10,
    CAUSE_ROOM = 0x20,
    CAUSE_RECEIVER_IDLE = 0x40
};

#define RECEIVE_MAX    256 /* at a time, so that a broken UART cannot hold the CPU */
#define DRAIN_TIME_MAX (50 * MILLISECOND)

struct pl011 {
    struct serial serial;
    uint32_t clock; /* 0 if the speed cannot be set */
};

static struct pl011 *uart_of(struct line *line)
{
    return OWNER_OF(line, struct pl011, serial.line);
}

static uint32_t get(const struct pl011 *uart, unsigned number)
{
    return register_read(&uart->serial.registers, number);
}

static void put(const struct pl011 *uart, unsigned number, uint32_t value)
{
    register_write(&uart->serial.registers, number, value);
}

static size_t pl011_send(struct line *line, const uint8_t *bytes, size_t length)
{
    struct pl011 *uart = uart_of(line);
    size_t count = 0;

    while (count < length && !(get(uart, FLAGS) & FLAG_FULL))
        put(uart, DATA, bytes[count++]);
    return count;
}

static bool pl011_is_drained(struct line *line)
{
    return !(get(uart_of(line), FLAGS) & FLAG_BUSY);
}

static void receive(struct pl011 *uart)
{
    for (int i = 0; i < RECEIVE_MAX && !(get(uart, FLAGS) & FLAG_NOTHING_RECEIVED); i++) {
        uint32_t data = get(uart, DATA);

        if (!(data & DATA_GARBLED))
            serial_received(&uart->serial, data);
    }
}

/* The format and divisor may change only while the UART is off. A divisor of 0 keeps the old. */
static void configure(struct pl011 *uart, uint32_t divisor)
{
    register_await(&uart->serial.registers, FLAGS, FLAG_BUSY, 0, DRAIN_TIME_MAX);

    bool were_on = interrupts_off();
    put(uart, CONTROL, 0);
    receive(uart);
    if (divisor) {
        put(uart, DIVISOR_WHOLE, divisor / 64);
        put(uart, DIVISOR_64THS, divisor % 64);
    }
    put(uart, FORMAT, FORMAT_8N1 | FORMAT_FIFOS);
    put(uart, CONTROL, CONTROL_ON | CONTROL_SEND_RECEIVE | CONTROL_DTR_RTS);
    interrupts_restore(were_on);
}

static enum status pl011_set_baud(struct line *line, uint32_t baud)
{
    struct pl011 *uart = uart_of(line);
    uint32_t divisor = serial_divisor((uint64_t)uart->clock * 64 / 16, baud);

    if (divisor < 64 || divisor > UINT16_MAX * 64)
        return ERR_UNSUPPORTED;
    configure(uart, divisor);
    return OK;
}

static const struct line_ops pl011_ops = {
    .send = pl011_send,
    .is_drained = pl011_is_drained,
    .set_baud = pl011_set_baud,
};

static bool pl011_interrupt(void *serial)
{
    struct pl011 *uart = OWNER_OF(serial, struct pl011, serial);
    uint32_t causes = get(uart, CAUSES);

    if (causes == 0)
        return false;
    put(uart, CLEAR, causes);
    receive(uart);
    if (causes & CAUSE_ROOM)
        serial_has_room(serial);
    return true;
}

static enum status start(const struct platform_device *device, bool configurable)
{
    struct region region = {.start = device->region.start, .length = REGISTER_COUNT * 4};
    struct registers registers;

    TRY(registers_claim(&registers, region, 4, 4));

    struct pl011 *uart = malloc(sizeof *uart);
    if (!uart)
        return ERR_NO_MEMORY;
    *uart = (struct pl011){
        .serial = {.line.ops = &pl011_ops, .registers = registers},
        .clock = configurable ? device->clock : 0,
    };

    put(uart, ENABLE, 0);
    receive(uart);
    if (configurable) {
        bool has_speed = get(uart, DIVISOR_WHOLE) != 0;

        if (has_speed || pl011_set_baud(&uart->serial.line, DEFAULT_CONSOLE_BAUD) != OK)
            configure(uart, 0);
    }
    TRY(serial_add(&uart->serial, "PL011", device->irq, pl011_interrupt));
    put(uart, ENABLE, CAUSE_RECEIVED | CAUSE_ROOM | CAUSE_RECEIVER_IDLE);
    return OK;
}

static enum status pl011_start(const struct platform_device *device)
{
    return start(device, true);
}

static enum status sbsa_start(const struct platform_device *device)
{
    return start(device, false);
}

PLATFORM_DRIVER(pl011) = {.ids = {"ARMH0011", "arm,pl011"}, .start = pl011_start};
PLATFORM_DRIVER(sbsa_uart) = {.ids = {"ARMHB000", "arm,sbsa-uart"}, .start = sbsa_start};
