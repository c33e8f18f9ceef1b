"""The measure of `make bench` for time sharing: the echo of a key among many busy users."""

import time
from pathlib import Path
from statistics import median

from tools.guest import Cable, quick_password, rextool
from tools.measures.rig import Figures, powered_on
from tools.qemu import ROOT
from tools.senders import send_lpd

USERS = 32
COMPUTING = 8
KEYS = 200
JOB = b"x" * 4096


def echo_times(terminal: Cable) -> list[float]:
    """In milliseconds, ascending."""
    times = []
    for count in range(KEYS):
        start = time.monotonic()
        terminal.send("k")
        terminal.expect("k")
        times.append(1000 * (time.monotonic() - start))
        time.sleep(0.001 * (count % 7))  # so that keys meet the slices at all points
    terminal.send("\x15")
    return sorted(times)


def add_worker(arch: str, image: Path) -> None:
    rextool("put", image, ROOT / "build" / arch / "programs" / "WORKER", "WORKER")


def busy_users(arch: str) -> Figures:
    settings = f"[system]\n{quick_password('pw')}[rex]\ntelnet = on\n"
    with powered_on(arch, settings, prepare=add_worker, printer=True) as guest:
        guest.await_ready()
        terminals = [guest.telnet() for _ in range(USERS)]
        for terminal in terminals:
            terminal.log_on("SYSTEM", "pw")

        def printing_time() -> float:
            start = time.monotonic()
            for _ in range(5):
                send_lpd(guest, JOB)
            guest.printer.take(5 * len(JOB))
            return time.monotonic() - start

        idle, idle_printing = echo_times(terminals[-1]), printing_time()
        for terminal in terminals[:COMPUTING]:
            terminal.send("WORKER compute 64\r")
            terminal.expect("started")
        busy, busy_printing = echo_times(terminals[-2]), printing_time()
    yield "echo with 32 users, 8 computing: median, ms", median(busy)
    yield "  slowest of 200, ms", busy[-1]
    yield "  median over that with none computing", median(busy) / median(idle)
    yield "  time to print 5 jobs, over that with none computing", busy_printing / idle_printing
