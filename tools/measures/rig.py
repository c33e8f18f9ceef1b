"""What the measures share. A measure is a function of the architecture that yields figures."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.guest import Guest, fresh_image, rextool, write_config
from tools.qemu import LPD_PORT, ROOT, SMALL_FIRMWARE, Machine

Figures = Iterator[tuple[str, float]]


@contextmanager
def powered_on(arch: str, config: str = "", memory: int = 256, files: tuple[str, ...] = (),
               printer: bool = False) -> Iterator[Guest]:
    """A fresh image, with these `files` from the architecture's build folder put on it."""
    with tempfile.TemporaryDirectory() as folder:
        image = fresh_image(arch, Path(folder) / "card.img")
        write_config(image, config)
        for file in files:
            rextool("put", image, ROOT / "build" / arch / file, Path(file).name)
        firmware = SMALL_FIRMWARE[arch] if memory < 128 else ""
        guest = Guest(Machine(arch, image, memory=memory, firmware=firmware), printer)
        try:
            guest.port(LPD_PORT)
            yield guest
        finally:
            guest.pull_plug()


def seconds_for(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start
