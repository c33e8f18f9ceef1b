"""For `make bench`: how the time to find a file or a key grows with their number.

Two cards are filled once, by a program in the real system. Each run starts them afresh. The time is
the best of several rounds, and the count of reads does not depend on the host's load at all.
"""

import functools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.guest import Guest, fresh_image, rextool
from tools.qemu import ROOT, Machine, escaped

FEW, MANY = 1_000, 10_000  # files; there are 100 keys for each
ROUNDS = 10
LOOKUPS = 500  # in a round


@contextmanager
def logged_on(arch: str, image: Path) -> Iterator[Guest]:
    # QEMU is not to flush the host's disc, which would only make the filling slow.
    drive = ["-drive", f"if=none,id=card,format=raw,cache=unsafe,file={escaped(image)}"]
    guest = Guest(Machine(arch, image, drive=drive), printer=False)
    try:
        guest.await_ready().console.log_on()
        yield guest
    finally:
        guest.pull_plug()


@functools.cache
def filled_cards(arch: str) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory()
    for files in (FEW, MANY):
        image = fresh_image(arch, Path(folder.name) / f"{files}.img")
        rextool("put", image, ROOT / "build" / arch / "programs" / "LOOKUPS", "LOOKUPS")
        with logged_on(arch, image) as guest:
            failure = guest.console.command(f"LOOKUPS FILL {files}")
        if failure:
            raise RuntimeError(f"cannot fill the card: {failure}")
    return folder


def cost_of(guest: Guest, command: str) -> tuple[float, float]:
    """Milliseconds and reads of the card for one lookup."""
    before = guest.card_statistics()["rd_operations"]
    best = min(int(guest.console.command(command)) for _ in range(ROUNDS))
    reads = guest.card_statistics()["rd_operations"] - before
    return best / 1e6, reads / (ROUNDS * LOOKUPS)


def lookups(arch: str) -> Iterator[tuple[str, float]]:
    costs = {}
    for files in (FEW, MANY):
        with logged_on(arch, Path(filled_cards(arch).name) / f"{files}.img") as guest:
            for what in ("FILE", "KEY"):
                costs[what, files] = cost_of(guest, f"LOOKUPS {what} {files}")
    for what, among in (("FILE", "10,000"), ("KEY", "1,000,000")):
        (few_time, few_reads), (time, reads) = costs[what, FEW], costs[what, MANY]
        yield f"finding a {what.lower()} among {among}, ms", time
        yield f"  its time over that among a tenth as many {what.lower()}s", time / few_time
        yield f"  its reads over those among a tenth as many {what.lower()}s", reads / few_reads
