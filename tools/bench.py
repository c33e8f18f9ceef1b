"""`make bench`: measures the real images in QEMU. docs/figures.md explains each figure.

Every job is flushed before it is acknowledged. No printer is attached, so jobs are only spooled.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from tools.bench_lookups import lookups
from tools.guest import Guest, fresh_image, write_config
from tools.qemu import ARCHS, LPD_PORT, SMALL_FIRMWARE, Machine
from tools.senders import send_lpd

RUNS = 5
KIB = 1024
MIB = 1024 * KIB
STATIC = "[network]\naddress = 10.0.2.15/24\n"

Figures = Iterator[tuple[str, float]]


@contextmanager
def powered_on(arch: str, config: str = "", memory: int = 256) -> Iterator[Guest]:
    with tempfile.TemporaryDirectory() as folder:
        image = fresh_image(arch, Path(folder) / "card.img")
        write_config(image, config)
        firmware = SMALL_FIRMWARE[arch] if memory < 128 else ""
        guest = Guest(Machine(arch, image, memory=memory, firmware=firmware), printer=False)
        try:
            guest.port(LPD_PORT)
            yield guest
        finally:
            guest.pull_plug()


def seconds_for(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start


def first_job(arch: str) -> Figures:
    for name, config in (("DHCP", ""), ("static address", STATIC)):
        started = time.monotonic()
        with powered_on(arch, config) as guest:
            guest.console.expect("BdsDxe: starting")
            handed_over = time.monotonic()
            send_lpd(guest.await_ready(), b"x" * 4 * KIB)
            took = time.monotonic() - handed_over
        yield f"hand-over to first acknowledged job, {name}, s", took
    yield "  the same over the firmware's own time", took / (handed_over - started)


def small_jobs(arch: str) -> Figures:
    job = os.urandom(4 * KIB)
    with powered_on(arch) as guest:
        send_lpd(guest.await_ready(), job)
        for senders in (1, 4):
            before = guest.card_statistics()["flush_operations"]
            with ThreadPoolExecutor(senders) as pool:
                took = seconds_for(lambda: list(pool.map(send_lpd, [guest] * 400, [job] * 400)))
            flushes = guest.card_statistics()["flush_operations"] - before
            yield f"4 KiB jobs a second, {senders} at a time", 400 / took
            yield f"  flushes a job, {senders} at a time", flushes / 400


def large_job(arch: str) -> Figures:
    job = os.urandom(32 * MIB)
    rates = []
    for memory in (256, 64):
        with powered_on(arch, memory=memory) as guest:
            guest.await_ready()
            rates.append(32 / seconds_for(lambda: send_lpd(guest, job)))
        yield f"one 32 MiB job with {memory} MiB of memory, MiB/s", rates[-1]
    yield "  64 MiB over 256 MiB", rates[1] / rates[0]


MEASURES = (first_job, small_jobs, large_job, lookups)


def main(names: list[str]) -> None:
    print(f"Medians of {RUNS} runs (least to most)")
    for arch in ARCHS:
        print(f"\n{arch}")
        for measure in MEASURES:
            if names and measure.__name__ not in names:
                continue
            figures: dict[str, list[float]] = {}
            for _ in range(RUNS):
                for name, value in measure(arch):
                    figures.setdefault(name, []).append(value)
            for name, values in figures.items():
                print(f"  {name:<62} {statistics.median(values):8.2f}"
                      f"  ({min(values):.2f} to {max(values):.2f})", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
