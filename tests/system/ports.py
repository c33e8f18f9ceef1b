"""Helpers for the tests that have several users."""

COLUMNS = "PORT LINE USER PROGRAM STATUS PRI CPU KIB PART SWAPS".split()


def port_table(terminal):
    """What PORT shows, by port number and column."""
    rows = [dict(zip(COLUMNS, line.split())) for line in terminal.command("PORT").splitlines()]
    return {int(row["PORT"]): row for row in rows if row.get("PORT", "").isdigit()}


def start_worker(terminal, way, kib=64):
    terminal.send(f"WORKER {way} {kib}\r")
    terminal.expect("started\r\n")
