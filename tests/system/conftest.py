"""Fixtures of the system tests. Each test runs on both architectures, on a fresh image.

Under emulation OVMF takes ten times as long as U-Boot and Rexos together. So on x86-64 a test gets
a PC with U-Boot, unless it is marked `ovmf`: then it gets the very machine of `make run`.
"""

from contextlib import contextmanager

import pytest

from tools.guest import Guest, fresh_image, rextool, write_config
from tools.qemu import ARCHS, PC_U_BOOT, ROOT, Machine


class Rig:
    """A card, and the machines that are started from it one after the other."""

    def __init__(self, arch, folder, wants_ovmf):
        self.is_quick = arch == "x86_64" and not wants_ovmf
        self.arch = arch
        self.folder = folder
        self.image = fresh_image(arch, folder / "card.img")
        self.guests = []

    def configure(self, content):
        write_config(self.image, content)

    def put(self, name, content, *options):
        (self.folder / "file").write_bytes(content)
        rextool("put", *options, self.image, self.folder / "file", name)

    def get(self, name):
        rextool("get", self.image, name, self.folder / "file")
        return (self.folder / "file").read_bytes()

    def put_program(self, name, as_name=None):
        """One of tests/system/programs/."""
        self.put(as_name or name, (ROOT / "build" / self.arch / "programs" / name).read_bytes())

    def put_kernel(self, name):
        """One of tests/system/kernels/."""
        self.put("REX", (ROOT / "build" / self.arch / "kernels" / name).read_bytes())

    def power_on(self, printer=True, cables=(), **machine):
        if self.is_quick:
            machine = {"board": "pc", "firmware": PC_U_BOOT, **machine}
        self.guests.append(Guest(Machine(self.arch, self.image, **machine), printer, cables))
        return self.guests[-1]

    def boot(self, **options):
        return self.power_on(**options).await_ready()

    def log_on(self, **options):
        guest = self.boot(**options)
        guest.console.log_on()
        return guest

    def check(self):
        rextool("check", self.image)


@contextmanager
def rig_in(request, folder):
    rig = Rig(request.param, folder, request.node.get_closest_marker("ovmf"))
    try:
        yield rig
    finally:
        for guest in rig.guests:
            guest.pull_plug()
            print(guest.console.text)  # shown if the test has failed
        for image in folder.glob("*.img"):
            image.unlink()


@pytest.fixture(params=ARCHS)
def rig(request, tmp_path):
    with rig_in(request, tmp_path) as made:
        yield made


@pytest.fixture(scope="module", params=ARCHS)
def shared_rig(request, tmp_path_factory):
    """For a file's tests that can share one boot. Each must leave it as it found it."""
    with rig_in(request, tmp_path_factory.mktemp("rig")) as made:
        yield made
