/* drivers/printer, against printers that QEMU does not play: those that are slow, run out of paper
 * or send XOFF. Time is simulated, and passes when the driver waits or touches a register. */
#include <string.h>

#include "drivers/printer/parallel.c"       /* NOLINT(bugprone-suspicious-include) */
#include "drivers/printer/printer.c"        /* NOLINT(bugprone-suspicious-include) */
#include "drivers/printer/serial_printer.c" /* NOLINT(bugprone-suspicious-include) */
#include "tests/unit/support/check.h"

#define JOB_SIZE 3000

static uint64_t now_simulated;
static uint8_t job[JOB_SIZE];
static uint8_t paper[JOB_SIZE];
static size_t printed;

static struct {
    bool (*handler)(void *); /* NULL if the interrupt is not wired */
    void *device;
    uint8_t data;
    uint8_t control;
    uint64_t changed_at; /* the data or the strobe */
    uint64_t busy_until;
    size_t paper_ends_at;
} centronics;

uint64_t clock_now(void)
{
    return now_simulated;
}

void clock_delay(uint64_t nanoseconds)
{
    now_simulated += nanoseconds;
}

void event_raise(struct event *event)
{
    event->raised = true;
}

bool event_wait(struct event *event, uint64_t deadline)
{
    bool acknowledges = centronics.busy_until > now_simulated && centronics.busy_until < deadline;

    if (centronics.handler && (centronics.control & CONTROL_INTERRUPT) && acknowledges) {
        now_simulated = centronics.busy_until;
        CHECK(centronics.handler(centronics.device) && event->raised);
    } else if (!event->raised) {
        now_simulated = deadline;
        return false;
    }
    event->raised = false;
    return true;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"

uint32_t register_read(const struct registers *registers, unsigned number)
{
    now_simulated += MICROSECOND;
    if (number == DATA)
        return centronics.data;
    return STATUS_NO_FAULT | STATUS_ON_LINE |
           (now_simulated >= centronics.busy_until ? STATUS_NOT_BUSY : 0) |
           (printed == centronics.paper_ends_at ? STATUS_NO_PAPER : 0);
}

/* Writes take no time here, so that only the driver's own delays can meet the timing. */
void register_write(const struct registers *registers, unsigned number, uint32_t value)
{
    bool strobe_changes = number == CONTROL && ((value ^ centronics.control) & CONTROL_STROBE);

    if (number == DATA || strobe_changes) {
        CHECK(now_simulated - centronics.changed_at >= 750);
        centronics.changed_at = now_simulated;
    }
    if (number == DATA) {
        centronics.data = value;
        return;
    }
    CHECK(value & CONTROL_NO_RESET);
    centronics.control = value;
    if (strobe_changes && (value & CONTROL_STROBE)) {
        CHECK(now_simulated >= centronics.busy_until && printed < centronics.paper_ends_at);
        paper[printed++] = centronics.data;
        centronics.busy_until = now_simulated + (printed % 100 ? 5 * MICROSECOND : SECOND / 3);
    }
}

enum status registers_claim(struct registers *registers, struct region region, unsigned stride,
                            unsigned width)
{
    *registers = (struct registers){.region = region};
    return OK;
}

enum status interrupt_attach(struct interrupt_line line, bool (*handler)(void *), void *device)
{
    centronics.handler = handler;
    centronics.device = device;
    return OK;
}

bool interrupts_off(void)
{
    return true;
}

void interrupts_restore(bool were_on)
{
}

void task_yield(void)
{
}

static void begin(void)
{
    free(printers);
    printers = NULL;
    printed = 0;
    now_simulated = SECOND;
    memset(&centronics, 0, sizeof centronics);
    fill_random(job, sizeof job, 1284);
}

/* Returns how long the job took. */
static uint64_t print_in_parallel(bool has_interrupt)
{
    struct platform_device device = {.region = {true, 0x378, 8}, .irq.known = has_interrupt};
    size_t taken;

    begin();
    centronics.paper_ends_at = 1234;
    CHECK_OK(parallel.start(&device));
    CHECK_EQUAL(printed, 0);

    struct printer *printer = printer_find("");
    CHECK_EQUAL(printer->ops->write(printer, job, JOB_SIZE, 10 * SECOND, &taken), ERR_NO_ANSWER);
    CHECK_EQUAL(taken, 1234);
    CHECK_EQUAL(printer->ops->state(printer), PRINTER_NO_PAPER);

    uint64_t start = now_simulated;
    centronics.paper_ends_at = SIZE_MAX;
    CHECK_OK(printer->ops->write(printer, job + taken, JOB_SIZE - taken, FOREVER, &taken));
    CHECK(printed == JOB_SIZE && memcmp(paper, job, JOB_SIZE) == 0);
    return now_simulated - start;
}

TEST(a_slow_parallel_printer_gets_each_byte_once)
{
    uint64_t with_interrupt = print_in_parallel(true);
    uint64_t without = print_in_parallel(false);

    CHECK(with_interrupt < without && without < 2 * with_interrupt);
}

static size_t line_room;

static size_t line_send(struct line *line, const uint8_t *bytes, size_t length)
{
    size_t count = MIN(length, line_room);

    memcpy(paper + printed, bytes, count);
    printed += count;
    line_room -= count;
    return count;
}

static bool line_is_drained(struct line *line)
{
    return true;
}

static enum status line_set_baud(struct line *line, uint32_t baud)
{
    return baud == 9600 ? OK : ERR_UNSUPPORTED;
}

static void empty_fifo(struct line *line, int times)
{
    for (; times > 0; times--) {
        line_room = 16;
        line->on_room(line->user);
    }
}

TEST(a_serial_printer_obeys_xoff)
{
    static const struct line_ops ops = {
        .send = line_send,
        .is_drained = line_is_drained,
        .set_baud = line_set_baud,
    };
    static struct line line = {.ops = &ops};
    size_t taken;

    begin();
    CHECK_OK(serial_printer_add(&line, "serial:1"));
    CHECK(!printer_find("serial:") && !printer_find("serial:10"));

    struct printer *printer = printer_find("serial:1");
    CHECK_EQUAL(printer->ops->open(printer, &(struct queue_config){.baud = 7}), ERR_UNSUPPORTED);
    CHECK_OK(printer->ops->open(printer, &(struct queue_config){0}));
    CHECK_EQUAL(printer->ops->write(printer, job, JOB_SIZE, 2 * SECOND, &taken), ERR_NO_ANSWER);

    empty_fifo(&line, 10);
    line.on_byte(line.user, XOFF);
    empty_fifo(&line, 10);
    CHECK_EQUAL(printed, 160);
    CHECK_EQUAL(printer->ops->state(printer), PRINTER_OFF_LINE);
    CHECK_EQUAL(printer->ops->drain(printer, 3 * SECOND), ERR_NO_ANSWER);

    line.on_byte(line.user, XON);
    empty_fifo(&line, 100);
    CHECK_OK(printer->ops->write(printer, job + taken, JOB_SIZE - taken, FOREVER, &taken));
    empty_fifo(&line, 100);
    CHECK_OK(printer->ops->drain(printer, FOREVER));
    CHECK(printed == JOB_SIZE && memcmp(paper, job, JOB_SIZE) == 0);
}
