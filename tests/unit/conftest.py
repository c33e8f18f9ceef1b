"""Lets pytest run each TEST() of each test_*.c, from the program that make has built of it."""

import subprocess

import pytest

from tools.qemu import ROOT


def pytest_collect_file(parent, file_path):
    if file_path.name.startswith("test_") and file_path.suffix == ".c":
        return UnitFile.from_parent(parent, path=file_path)
    return None


class UnitFile(pytest.File):
    def collect(self):
        program = ROOT / "build" / "host" / "unit" / self.path.stem
        for name in subprocess.check_output([program, "--list"], text=True).split():
            yield UnitTest.from_parent(self, name=name, program=program)


class UnitTest(pytest.Item):
    def __init__(self, *, program, **arguments):
        super().__init__(**arguments)
        self.program = program

    def runtest(self):
        run = subprocess.run([self.program, self.name], cwd=ROOT, timeout=300, text=True,
                             errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if run.returncode != 0:
            pytest.fail(run.stdout, pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name
