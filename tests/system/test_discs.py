"""Discs and logical units: the processors, SIR's checks, and discs that fail."""

import ctypes
import re
import struct
import subprocess

import pytest

from tools.guest import copy_image, rextool
from tools.qemu import escaped
from tools.senders import send_lpd

BLOCK = 4096
UNIT_START = 36 << 20
CYLINDER = 192
BAD_BLOCK = CYLINDER + 2  # the first file's data
XXH64 = ctypes.CDLL("libxxhash.so.0").XXH64
XXH64.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64]
XXH64.restype = ctypes.c_uint64


class Unit:
    """A unit's blocks in an image, for damaging them."""

    def __init__(self, image, start=0):
        self.image = image
        self.start = start

    def read(self, rda, count=1):
        with self.image.open("rb") as card:
            card.seek(self.start + rda * BLOCK)
            return card.read(count * BLOCK)

    def write(self, rda, data):
        with self.image.open("r+b") as card:
            card.seek(self.start + rda * BLOCK)
            card.write(data)

    def header(self, name):
        start = struct.pack("<Q", 1) + name.encode() + b"\0"
        return CYLINDER + self.read(CYLINDER, 8000).index(start) // BLOCK

    def forge(self, rda, offset, data):
        """Changes a sealed block, and seals it again."""
        block = bytearray(self.read(rda))
        block[offset:offset + len(data)] = data
        seed = XXH64(struct.pack("<Q", rda), 8, struct.unpack_from("<Q", self.read(0), 24)[0])
        self.write(rda, struct.pack("<Q", XXH64(bytes(block[8:]), BLOCK - 8, seed)) + block[8:])

    def empty_journal(self):
        for slot in 32, 96:
            self.write(slot, bytes(BLOCK))


def blank(rig, name, mebibytes=2, partitions=()):
    image = rig.folder / f"{name}.img"
    with image.open("wb") as card:
        card.truncate(mebibytes << 20)
    if partitions:
        subprocess.run(["/usr/sbin/sgdisk", *partitions, image], check=True, capture_output=True)
    return image


def plugged(image, fault=""):
    """Further drives are found in the order of these options."""
    node = f"driver=file,filename={escaped(image)}"
    if fault:
        node = (f"driver=blkdebug,image.driver=raw,image.file.driver=file,{fault},"
                f"image.file.filename={escaped(image)}")
    return ["-blockdev", f"{node},node-name={image.stem}",
            "-device", f"virtio-blk-pci,drive={image.stem},werror=report,rerror=report"]


def confirmed(console, line, answer="YES"):
    console.send(line + "\r")
    console.expect("WILL BE LOST. TYPE YES TO GO ON: ")
    return console.command(answer)


def listing(console):
    head, *rows = [re.sub(r"(\w) UNIT", r"\1_UNIT", line).split()
                   for line in console.command("INSTALL").splitlines()]
    return {row[0]: dict(zip(head, row)) for row in rows}


@pytest.fixture(scope="module")
def guest(shared_rig):
    """D1 is blank; D2 has a blank partition and a system unit; D3 has a bad block; D4 has
    partitions to lose; D5 is large."""
    rig = shared_rig
    parted = blank(rig, "parted", 8, ["-n1:1M:+2M", "-n2:3M:+2M"])
    rextool("format", parted)
    fault = f"inject-error.0.event=none,inject-error.0.iotype=write,inject-error.0.sector=" \
            f"{BAD_BLOCK * 8}"
    rig.put_program("DISCS")
    return rig.log_on(extra=plugged(blank(rig, "plain")) + plugged(parted)
                      + plugged(blank(rig, "failing"), fault)
                      + plugged(blank(rig, "stick", 4, ["-n1:1M:+2M"]))
                      + plugged(blank(rig, "large", 200)))


@pytest.fixture
def console(guest):
    yield guest.console
    for unit in 1, 2:
        guest.console.command(f"REMOVE {unit}")


def test_install_mounts_clears_and_formats(console):
    assert "LU 1 IS INSTALLED ON D2.1" in confirmed(console, "install and clear 1 d2.1")
    assert console.command("DISCS put 1/NOTE hello") == ""
    assert listing(console)["D2.1"]["LU"] == "1"
    assert console.command("REMOVE 1") == "LU 1 IS REMOVED\n"
    assert console.command("DISCS get 1/NOTE") == "no logical unit\n"
    assert "UNCHANGED" in confirmed(console, "INSTALL FORMAT D2.1", "no")
    console.command("INSTALL 2 D2.1")
    assert console.command("DISCS get 2/NOTE") == "hello\n"
    console.command("REMOVE 2")

    confirmed(console, "INSTALL AND CLEAR 1 D2.1")
    assert console.command("DISCS get 1/NOTE") == "no such file\n"
    console.command("DISCS put 1/NOTE hello")
    console.command("REMOVE 1")
    assert "AN EMPTY UNIT" in confirmed(console, "INSTALL FORMAT D2.1")
    assert listing(console)["D2.1"]["LU"] == "-"
    console.command("INSTALL 1 D2.1")
    assert console.command("DISCS get 1/NOTE") == "no such file\n"

    assert "D4.1" in listing(console)
    confirmed(console, "INSTALL FORMAT D4")
    discs = listing(console)
    assert discs["D4"]["HOLDS"] == "DATA_UNIT" and "D4.1" not in discs


def test_remove_fails_while_a_file_is_open(console):
    confirmed(console, "INSTALL AND CLEAR 1 D1")
    console.command("DISCS put 1/NOTE hello")
    assert console.command("DISCS hold 1/NOTE REMOVE 1") == "REMOVE 1: a file on it is open\n"
    assert console.command("DISCS get 1/NOTE") == "hello\n"
    assert console.command("REMOVE 1") == "LU 1 IS REMOVED\n"


def test_wrong_commands_name_the_cause(console):
    confirmed(console, "INSTALL AND CLEAR 1 D2.1")
    before = listing(console)
    for line, cause in [
        ("INSTALL 32 D1", "numbered 0 to 31"), ("INSTALL 2 D9", "no such disc"),
        ("INSTALL AND CLEAR 1 D1", "under this number"), ("INSTALL 2 D2.1", "in use"),
        ("INSTALL 2 D0.2", "in use"), ("INSTALL FORMAT D2", "in use"), ("INSTALL 1", "Use "),
        ("FORMATTER D0", "running system"), ("FORMATTER D0.1", "boot partition"),
        ("INSTALL FORMAT D0.2", "running system"), ("D2DUTIL 1 D0.1", "boot partition"),
        ("D2DUTIL 0 D1", "too small"), ("D2DUTIL 7 D1", "LU 7 is not installed"),
        ("REMOVE 0", "running system"), ("REMOVE 7", "no logical unit"),
        ("CLEANUP 7", "no logical unit"), ("OPINDEX X", "numbered 0 to 31"),
    ]:
        assert cause in console.command(line), line
    assert listing(console) == before


def test_a_manager_cannot_copy_or_erase_a_system_unit(console):
    console.send("BYE\r")
    console.expect("HIT ESC")
    console.log_on("MANAGER")
    assert "IS INSTALLED" in console.command("INSTALL 1 D2.2")
    for line in "D2DUTIL 0 D1", "D2DUTIL 1 D1", "FORMATTER D2.2", "INSTALL FORMAT D2":
        assert "not allowed for this account" in console.command(line), line
    assert "AN EMPTY UNIT" in confirmed(console, "INSTALL FORMAT D1")
    console.send("BYE\r")
    console.expect("HIT ESC")
    console.log_on()


def test_a_failing_write_is_retried_counted_and_spared(console, shared_rig):
    confirmed(console, "INSTALL AND CLEAR 1 D3")
    assert f"BAD BLOCK {BAD_BLOCK} IS REPLACED" in console.command("DISCS put 1/NOTE hello")
    assert console.command("DISCS get 1/NOTE") == "hello\n"
    discs = listing(console)
    assert [discs["D3"][column] for column in ("BAD", "READ", "WRITE")] == ["1", "0", "6"]
    assert discs["D0.2"]["WRITE"] == "0"
    console.command("REMOVE 1")
    assert rextool("get", shared_rig.folder / "failing.img", "NOTE", "-") == "hello"


def test_the_system_can_copy_its_own_unit(console, shared_rig):
    assert "A VERIFIED COPY" in confirmed(console, "D2DUTIL 0 D5")
    assert listing(console)["D5"]["HOLDS"] == "SYS_UNIT"
    copy = shared_rig.folder / "large.img"
    rextool("check", copy)
    assert rextool("ls", copy) == rextool("ls", shared_rig.image)


def test_the_formatter_and_a_copy(console, guest, shared_rig):
    console.send("FORMATTER D3\r")
    console.expect("TO GO ON: ")
    console.send("YES\r")
    send_lpd(guest, b"meanwhile")
    assert guest.printer.take(9) == b"meanwhile"
    assert "WITH 1 BAD BLOCKS" in console.expect(r"(?m)^#")
    assert Unit(shared_rig.folder / "failing.img").read(300) == struct.pack("<H", 0o33333) * 2048

    confirmed(console, "INSTALL AND CLEAR 1 D1")
    console.command("DISCS put 1/NOTE hello")
    assert "A VERIFIED COPY, WITH 1 BAD" in confirmed(console, "D2DUTIL 1 D3")
    assert console.command("INSTALL 2 D3") == "LU 2 IS INSTALLED ON D3\n"
    assert console.command("DISCS get 2/NOTE") == "hello\n"
    assert "HAD 1 BLOCKS, AND HAS 1" in console.command("OPINDEX 2")


def damage_four_files(unit):
    """Gives messages 2 to 5 for the files B to E, in this order."""
    a, b, c, d, e = (unit.header(f"VICTIM.{letter}") for letter in "ABCDE")
    unit.forge(b, 184, struct.pack("<Q", a))
    unit.forge(c, 16, b"X")
    unit.forge(d, 88, struct.pack("<Q", 7))
    unit.forge(e, 1032, unit.read(a)[1032:1056])
    unit.empty_journal()
    return ["DISC ADDRESS DOESN'T MATCH INDEX ENTRY", "FILENAME DOESN'T MATCH INDEX ENTRY",
            '"VICTIM.D" HAS WRONG NUMBER OF DISC ADDRESS',
            '"VICTIM.E" USES DISC BLOCK ALREADY MARKED']


def test_cleanup_offers_to_delete_damaged_files(console, shared_rig):
    confirmed(console, "INSTALL AND CLEAR 1 D1")
    for letter in "ABCDE":
        console.command(f"DISCS put 1/VICTIM.{letter} {letter}")
    messages = damage_four_files(Unit(shared_rig.folder / "plain.img"))
    console.send("CLEANUP 1\r")
    for message, key in zip(messages, "k   "):
        assert message in console.expect("PRESS SPACE KEY TO DELETE FILE")
        console.send(key)
    assert "LU 1: 4 FAULTS FOUND" in console.expect(r"(?m)^#")
    assert console.command("DISCS get 1/VICTIM.A") == "A\n"
    assert console.command("DISCS get 1/BAD.VICTIM.B") == "B\n"
    for letter in "CDE":
        assert console.command(f"DISCS get 1/BAD.VICTIM.{letter}") == "no such file\n"
    console.command("REMOVE 1")
    rextool("check", shared_rig.folder / "plain.img")


def test_start_up_repairs_and_installs_without_asking(rig):
    first, second = blank(rig, "first"), blank(rig, "second")
    rig.put_program("DISCS")
    guest = rig.log_on(extra=plugged(first) + plugged(second))
    assert "TIME RUNS BACKWARDS" not in guest.console.text
    confirmed(guest.console, "INSTALL AND CLEAR 5 D1")
    confirmed(guest.console, "INSTALL AND CLEAR 6 D2")
    guest.console.command("DISCS put 5/NOTE hello")
    guest.pull_plug()

    for letter in "ABCDE":
        rig.put(f"VICTIM.{letter}", letter.encode())
    rig.put("$TEXT", b"no driver")
    rig.put("$CRD", b"", "--type", "$")
    system = Unit(rig.image, UNIT_START)
    messages = damage_four_files(system)
    system.write(2, bytes(BLOCK))  # the header of REX
    system.write(CYLINDER, bytes(BLOCK))
    Unit(first).empty_journal()
    Unit(first).forge(1, 1024, b"\x03\x00\xff\xff")  # the root of INDEX
    clone = copy_image(first, rig.folder / "clone.img")

    guest = rig.boot(extra=plugged(blank(rig, "third")) + plugged(first) + plugged(clone)
                     + ["-rtc", "base=2001-01-01"])
    for line in messages + [
        '"$TEXT" IS NOT VALID DEVICE FILE', '"$CRD" REFERS TO AN UNUSED DEVICE ADDRESS',
        '"VICTIM.B" IS SET ASIDE AS "BAD.VICTIM.B"', '"$TEXT" IS SET ASIDE AS "BAD.TEXT"',
        'THE HEADER OF "REX" IS RESTORED', "PLEASE WAIT . . .", "TIME RUNS BACKWARDS",
        "LU 5 IS INSTALLED ON D2", "INDEX IS REBUILT", "LU 6 IS NOT INSTALLED",
    ]:
        assert line in guest.console.text
    console = guest.console
    console.log_on()
    assert console.command("DISCS get 5/NOTE") == "hello\n"
    assert console.command("DISCS get BAD.VICTIM.C") == "C\n"
    assert "raw copy" in console.command("INSTALL 7 D3")
    assert console.command("REMOVE 6") == "LU 6 IS REMOVED\n"
    console.command("DISCS put LATER now")
    console.send("CLEANUP 0\r")
    assert "UNUSED DEVICE ADDRESS" in console.expect("PRESS SPACE KEY TO DELETE FILE")
    console.send(" ")
    assert '"$CRD" IS DELETED' in console.expect(r"(?m)^#")
    guest.pull_plug()
    rig.check()
    created = struct.Struct("<136xQ").unpack_from
    assert created(system.read(system.header("LATER"))) > created(system.read(1))
