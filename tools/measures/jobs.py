"""The way of a job. No printer is attached, so jobs are only spooled; each is flushed first."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

from tools.measures.rig import Figures, powered_on, seconds_for
from tools.senders import send_lpd

KIB = 1024
MIB = 1024 * KIB
STATIC = "[network]\naddress = 10.0.2.15/24\n"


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
