"""The measure of `make bench` for subsystem catalogs. It runs the host's SSCM, on any ARCH."""

import subprocess
import tempfile
import time
from collections.abc import Iterator

from tools.qemu import ROOT


def chain(count: int) -> list[str]:
    """Subsystems with 16 entries, which each depend on the 16 before."""
    entries = ",".join(f"entry{i}" for i in range(16))
    lines = []
    for number in range(count):
        targets = ",".join(f"S{i}" for i in range(max(0, number - 16), number))
        lines.append(f"SET-SUB S{number}(1.0),LINK-ENTRY=e,SUBSYSTEM-ENTRIES=({entries})"
                     + (f",RELATED-SUBSYSTEM=({targets})" if targets else ""))
    return lines


def sscm_seconds(folder: str, *lines: str) -> float:
    start = time.monotonic()
    subprocess.run([ROOT / "build/host/sscm"], input="\n".join([*lines, "END\n"]), text=True,
                   cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return time.monotonic() - start


def catalogs(arch: str) -> Iterator[tuple[str, float]]:
    times = []
    for count in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            sscm_seconds(folder, "START-CAT-CRE K", *chain(count), "CHECK", "SAVE-CATALOG")
            times.append(sscm_seconds(folder, "CHECK-CATALOG K"))
        yield f"loading and checking {count} subsystems on the host, ms", 1000 * times[-1]
    yield "  1000 over 100", times[1] / times[0]
