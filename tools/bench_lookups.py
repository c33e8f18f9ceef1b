"""For `make bench`: how the time to find a file or a key grows with their number.

Two cards are filled once, by a program in the real system. Each run starts both afresh, lets them
take turns, and keeps the best turn of each, so that other work on the host does not count.
"""

import functools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.guest import Cable, Guest, fresh_image, rextool
from tools.qemu import ROOT, Machine, escaped

FEW, MANY = 1_000, 10_000  # files; there are 100 keys for each
TURNS = 10


@contextmanager
def console_of(arch: str, image: Path) -> Iterator[Cable]:
    # QEMU is not to flush the host's disc, which would only make the filling slow.
    drive = ["-drive", f"if=none,id=card,format=raw,cache=unsafe,file={escaped(image)}"]
    guest = Guest(Machine(arch, image, drive=drive), printer=False)
    try:
        guest.await_ready().console.log_on()
        yield guest.console
    finally:
        guest.pull_plug()


@functools.cache
def filled_cards(arch: str) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory()
    for files in (FEW, MANY):
        image = fresh_image(arch, Path(folder.name) / f"{files}.img")
        rextool("put", image, ROOT / "build" / arch / "programs" / "LOOKUPS", "LOOKUPS")
        with console_of(arch, image) as console:
            failure = console.command(f"LOOKUPS FILL {files}")
        if failure:
            raise RuntimeError(f"cannot fill the card: {failure}")
    return folder


def lookups(arch: str) -> Iterator[tuple[str, float]]:
    cards = Path(filled_cards(arch).name)
    with console_of(arch, cards / f"{FEW}.img") as few, \
            console_of(arch, cards / f"{MANY}.img") as many:
        for word, what in (("FILE", "a file among 10,000"), ("KEY", "a key among 1,000,000")):
            turns = [(int(few.command(f"LOOKUPS {word} {FEW}")),
                      int(many.command(f"LOOKUPS {word} {MANY}"))) for _ in range(TURNS)]
            among_few, among_many = map(min, zip(*turns))
            yield f"finding {what}, ms", among_many / 1e6
            yield f"  over a {word.lower()} among a tenth as many", among_many / among_few
