/* The 16550 UART, and the 16450 that lacks its FIFOs.
 *
 * The interrupt for an empty transmitter stays enabled: it comes once each time the FIFO runs dry,
 * and reading its cause clears it. */
#include <stdlib.h>

#include "drivers/bus/pci.h"
#include "drivers/bus/platform.h"
#include "drivers/line/serial.h"
#include "kernel/rex/clock.h"

enum {
    DATA = 0,
    ENABLE = 1,       /* IER */
    CAUSE = 2,        /* IIR, when read */
    FIFO_CONTROL = 2, /* FCR, when written */
    FORMAT = 3,       /* LCR */
    MODEM_CONTROL = 4,
    STATUS = 5, /* LSR */
    SCRATCH = 7,
    REGISTER_COUNT = 8,
    DIVISOR_LOW = 0, /* these two under FORMAT_DIVISOR */
    DIVISOR_HIGH = 1,
};

enum {
    ENABLE_RECEIVED = 0x01,
    ENABLE_EMPTY = 0x02
};
enum {
    CAUSE_NONE = 0x01,
    CAUSE_HAS_FIFOS = 0xc0
};
enum {
    FIFO_ON = 0x01,
    FIFO_TRIGGER_AT_8 = 0x80
};
enum {
    FORMAT_8N1 = 0x03,
    FORMAT_LENGTH = 0x03,
    FORMAT_DIVISOR = 0x80
};
enum {
    MODEM_DTR = 0x01,
    MODEM_RTS = 0x02,
    MODEM_OUT2 = 0x08 /* gates the interrupt on a PC */
};
enum {
    STATUS_RECEIVED = 0x01,
    STATUS_GARBLED = 0x1c, /* parity, framing, break */
    STATUS_FIFO_EMPTY = 0x20,
    STATUS_IDLE = 0x40,
};

enum {
    CLASS_16450 = 0x070001,
    CLASS_16950 = 0x070006,
    CARD_UARTS_MAX = 8
};

#define PC_CLOCK       1843200
#define FIFO_SIZE      16
#define RECEIVE_MAX    256 /* at a time, so that a broken UART cannot hold the CPU */
#define ROUNDS_MAX     8
#define DRAIN_TIME_MAX (50 * MILLISECOND)

struct uart {
    struct serial serial;
    uint32_t clock;
    size_t fifo_size;
};

static struct uart *uart_of(struct line *line)
{
    return OWNER_OF(line, struct uart, serial.line);
}

static uint8_t get(const struct uart *uart, unsigned number)
{
    return register_read(&uart->serial.registers, number);
}

static void put(const struct uart *uart, unsigned number, uint8_t value)
{
    register_write(&uart->serial.registers, number, value);
}

static size_t uart_send(struct line *line, const uint8_t *bytes, size_t length)
{
    struct uart *uart = uart_of(line);
    size_t count = get(uart, STATUS) & STATUS_FIFO_EMPTY ? MIN(length, uart->fifo_size) : 0;

    for (size_t i = 0; i < count; i++)
        put(uart, DATA, bytes[i]);
    return count;
}

static bool uart_is_drained(struct line *line)
{
    return get(uart_of(line), STATUS) & STATUS_IDLE;
}

static enum status uart_set_baud(struct line *line, uint32_t baud)
{
    struct uart *uart = uart_of(line);
    uint32_t divisor = serial_divisor(uart->clock / 16, baud);

    if (divisor == 0 || divisor > UINT16_MAX)
        return ERR_UNSUPPORTED;

    bool were_on = interrupts_off();
    put(uart, FORMAT, FORMAT_8N1 | FORMAT_DIVISOR);
    put(uart, DIVISOR_LOW, divisor & 0xff);
    put(uart, DIVISOR_HIGH, divisor >> 8);
    put(uart, FORMAT, FORMAT_8N1);
    interrupts_restore(were_on);
    return OK;
}

static const struct line_ops uart_ops = {
    .send = uart_send,
    .is_drained = uart_is_drained,
    .set_baud = uart_set_baud,
};

/* Empties the receiver, and returns the last status seen. */
static uint8_t receive(struct uart *uart)
{
    uint8_t status = get(uart, STATUS);

    for (int i = 0; i < RECEIVE_MAX && (status & STATUS_RECEIVED); i++) {
        uint8_t byte = get(uart, DATA);

        if (!(status & STATUS_GARBLED))
            serial_received(&uart->serial, byte);
        status = get(uart, STATUS);
    }
    return status;
}

static bool uart_interrupt(void *serial)
{
    struct uart *uart = OWNER_OF(serial, struct uart, serial);

    for (int round = 0; round < ROUNDS_MAX; round++) {
        if (get(uart, CAUSE) & CAUSE_NONE)
            return round > 0;
        if (receive(uart) & STATUS_FIFO_EMPTY)
            serial_has_room(serial);
    }
    /* It is still asking. An edge-triggered line must fall before it can ask again. */
    put(uart, ENABLE, 0);
    put(uart, ENABLE, ENABLE_RECEIVED | ENABLE_EMPTY);
    return true;
}

static bool is_present(const struct uart *uart)
{
    put(uart, SCRATCH, 0x5a);
    return get(uart, STATUS) != 0xff && get(uart, SCRATCH) == 0x5a;
}

static void set_up(struct uart *uart)
{
    uint8_t format = get(uart, FORMAT) & ~FORMAT_DIVISOR;

    put(uart, FORMAT, format);
    put(uart, ENABLE, 0);

    /* Turning the FIFOs on empties both directions. */
    register_await(&uart->serial.registers, STATUS, STATUS_IDLE, STATUS_IDLE, DRAIN_TIME_MAX);
    receive(uart);
    put(uart, FIFO_CONTROL, FIFO_ON | FIFO_TRIGGER_AT_8);
    uart->fifo_size = (get(uart, CAUSE) & CAUSE_HAS_FIFOS) == CAUSE_HAS_FIFOS ? FIFO_SIZE : 1;

    /* Five data bits, as after a reset: the firmware has not used this port. */
    if ((format & FORMAT_LENGTH) == 0)
        uart_set_baud(&uart->serial.line, DEFAULT_CONSOLE_BAUD);
    put(uart, MODEM_CONTROL, MODEM_DTR | MODEM_RTS | MODEM_OUT2);
}

static enum status uart_start(const struct platform_device *device)
{
    unsigned width = device->width ? device->width : 1;
    unsigned stride = MAX(device->stride, width);
    struct region region = device->region;
    struct uart probe = {
        .serial.line.ops = &uart_ops,
        .clock = device->clock ? device->clock : PC_CLOCK,
    };

    region.length = REGISTER_COUNT * stride;
    TRY(registers_claim(&probe.serial.registers, region, stride, width));
    if (!is_present(&probe))
        return ERR_NO_DEVICE;

    struct uart *uart = malloc(sizeof *uart);
    if (!uart)
        return ERR_NO_MEMORY;
    *uart = probe;
    set_up(uart);
    TRY(serial_add(&uart->serial, "16550", device->irq, uart_interrupt));
    put(uart, ENABLE, ENABLE_RECEIVED | ENABLE_EMPTY);
    return OK;
}

PLATFORM_DRIVER(uart16550) = {
    .ids = {"PNP0501", "PNP0500", "ns16550a", "ns16550"},
    .start = uart_start,
};

static bool card_matches(const struct pci_device *device)
{
    return device->class >= CLASS_16450 && device->class <= CLASS_16950;
}

/* A card has a UART in every 8 ports of its small I/O BARs, and they share its interrupt pin. */
static enum status card_start(struct pci_device *device)
{
    struct platform_device uart = {.irq = pci_irq(device)};
    bool started = false;

    for (unsigned bar = 0; bar < PCI_BAR_COUNT; bar++) {
        struct region whole = pci_region(device, bar);

        if (!device->bars[bar].ports || whole.length > CARD_UARTS_MAX * REGISTER_COUNT)
            continue;
        for (uint64_t at = 0; at + REGISTER_COUNT <= whole.length; at += REGISTER_COUNT) {
            uart.region = (struct region){whole.ports, whole.start + at, REGISTER_COUNT};

            enum status status = uart_start(&uart);
            if (status != OK && status != ERR_NO_DEVICE && status != ERR_BUSY)
                return status;
            started |= status != ERR_NO_DEVICE; /* ERR_BUSY is the console */
        }
    }
    if (!started)
        return ERR_UNSUPPORTED;
    pci_allow_interrupt(device);
    return OK;
}

PCI_DRIVER(uart16550_card) = {.matches = card_matches, .start = card_start};
