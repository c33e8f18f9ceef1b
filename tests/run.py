"""`make test`: runs the tests on all cores, then holds the conformance tables against them.

With arguments, which go to pytest, it runs only those tests and leaves the tables alone.
"""

import os
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
ROWS = {"niros": ("NIR", 100), "spool-m": ("SPM", 85), "dssm": ("DSM", 79), "ssr": ("SSR", 37),
        "ktcp": ("KTC", 57)}


class Results:
    """A pytest plugin. A test that is skipped has not passed."""

    def __init__(self):
        self.passed = {}

    def pytest_runtest_logreport(self, report):
        self.passed[report.nodeid] = self.passed.get(report.nodeid, True) and report.passed

    def vouch_for(self, name):
        """Whether a test ran, and passed with all its parameters."""
        runs = [ok for node, ok in self.passed.items() if node.split("[")[0] == f"tests/{name}"]
        return bool(runs) and all(runs)


def row_faults(row, results):
    if len(row) != 4 or not row[3]:
        return ["needs four columns: ID, status, test, behaviour"]
    status, tests = row[1], row[2].split()
    if status in ("todo", "absent"):
        return []
    if status not in ("done", "adapted"):
        return [f"has the unknown status {status}"]
    if tests in ([], ["-"]):
        return ["names no test"]
    return [f"names {test}, which did not pass" for test in tests if not results.vouch_for(test)]


def conformance_faults(results):
    for table, (prefix, count) in ROWS.items():
        text = (TESTS / "conformance" / f"{table}.tsv").read_text()
        rows = [line.split("\t") for line in text.splitlines()[1:]]
        if [row[0] for row in rows] != [f"{prefix}-{n:02}" for n in range(1, count + 1)]:
            yield f"{table}.tsv must list {prefix}-01 to {prefix}-{count} in order"
        for row in rows:
            yield from (f"{row[0]} {fault}" for fault in row_faults(row, results))


def main(selection):
    results = Results()
    workers = str(len(os.sched_getaffinity(0)))
    # A file stays on one worker, so that its tests can share a boot.
    options = ["-q", "-n", workers, "--dist", "loadfile"]
    code = pytest.main([*options, *(selection or [str(TESTS)])], plugins=[results])
    faults = [] if selection else list(conformance_faults(results))
    for fault in faults:
        print(f"conformance: {fault}")
    passed = sum(results.passed.values())
    failed = len(results.passed) - passed + len(faults)
    if code != 0 and failed == 0:
        failed = 1  # pytest itself failed, while collecting for one
    print(f"{passed} passed, {failed} failed")
    return failed != 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
