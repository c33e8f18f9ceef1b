"""What the measures share. A measure is a function of the architecture that yields figures."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tools.guest import Guest, fresh_image, write_config
from tools.qemu import LPD_PORT, SMALL_FIRMWARE, Machine

Figures = Iterator[tuple[str, float]]


@contextmanager
def powered_on(arch: str, config: str = "", memory: int = 256, printer: bool = False,
               prepare: Callable[[str, Path], None] | None = None) -> Iterator[Guest]:
    """A fresh image, which `prepare` may change first."""
    with tempfile.TemporaryDirectory() as folder:
        image = fresh_image(arch, Path(folder) / "card.img")
        write_config(image, config)
        if prepare:
            prepare(arch, image)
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
