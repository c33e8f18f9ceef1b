"""`make bench`: measures the real images in QEMU. docs/figures.md explains each figure."""

import statistics
import sys

from tools.measures.catalogs import catalogs
from tools.measures.exchange import exchange
from tools.measures.jobs import first_job, large_job, small_jobs
from tools.measures.lookups import lookups
from tools.measures.users import busy_users
from tools.qemu import ARCHS

RUNS = 3
MEASURES = (first_job, small_jobs, large_job, busy_users, lookups, exchange, catalogs)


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
