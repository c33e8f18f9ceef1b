"""The linker in the running kernel, and DISCSUBs."""

import re

import pytest

from tools.qemu import ARCHS, ROOT
from tools.senders import send_raw


def sample(arch, name):
    return (ROOT / "build" / arch / "samples" / name).read_bytes()


@pytest.mark.parametrize("way, ending", [
    ("panic", r"broken after 0 calls\nBACKTRACE\n  \w+ break_in_private\+0x\w+\n  \w+ sample_bre"),
    ("stray", r"KERNEL FAULT.* at f{16}\n")])
def test_images_run_in_their_own_namespaces_and_give_every_page_back(rig, way, ending):
    rig.put_kernel("images")
    rig.configure(f"[system]\nname = {way}\n")
    for name in ("SAMPLES", "LARGE"):
        rig.put(name, sample(rig.arch, name))
    shown = rig.power_on().console.expect("SYSTEM HALTED")
    assert ("FIRST: 432 hello abc\nSECOND: 432 Jello abc\n"
            "PART 0: rights 2, twin 0\nPART 1: rights 0, twin 0\nPART 2: rights 1, twin 1\n"
            "CLIENT: 103, and the second counts 1\nMOVABLE: 77, ROOMY: 1\n"
            "REFUSED: client.c.o: unresolved external sample_absent\nLOST: 0 bytes\n") in shown
    assert re.search(ending, shown)


@pytest.fixture(scope="module")
def console(shared_rig):
    shared_rig.put("DISCSUBS", sample(shared_rig.arch, "DISCSUBS"))
    shared_rig.put_program("DISCSUB")
    shared_rig.put("LINKED", sample(shared_rig.arch, "PROGRAM"))
    shared_rig.configure("[rex]\nresident-discsubs = 0 7 43 100\n")
    return shared_rig.log_on().console


def tables(console):
    rows = (map(int, line.split()) for line in console.command("DISCSUB TABLES").splitlines())
    return {number: dict(zip(("dat", "sat", "resident", "image"), rest)) for number, *rest in rows}


def test_residents_follow_the_settings_and_others_load_on_first_call(console, shared_rig):
    assert "DISCSUB 0 is never resident" in console.text
    assert "DISCSUB 100 is not resident" in console.text
    before = tables(console)
    assert [number for number, row in before.items() if row["resident"]] == [7, 13, 43]
    assert before[7]["image"] == before[13]["image"] != before[43]["image"]
    assert before[0]["sat"] == before[42]["sat"] == 0
    archive = sample(shared_rig.arch, "DISCSUBS")
    assert archive[before[42]["dat"] - 60:].startswith(b"cnvda.c.o/")
    assert console.command("DISCSUB 42 86400000") == "19 [1970-01-02 00:00:00]\n"
    after = tables(console)[42]
    assert after["sat"] >= after["image"] > 0 and not after["resident"]


def test_the_list_names_exactly_the_shipped_routines_and_their_hosts(console, shared_rig):
    listed = re.findall(r"X\(0(\d+), \w+, 0(\d+),", (ROOT / "lib/discsubs.h").read_text())
    shipped = re.findall(rb"\0discsub_0(\d+)", (ROOT / "build" / shared_rig.arch / "DISCSUBS")
                         .read_bytes())
    assert {number for number, _ in listed} == {number.decode() for number in shipped}
    rows = tables(console)
    assert all(rows[int(number)]["dat"] == rows[int(host)]["dat"] for number, host in listed)


@pytest.mark.parametrize("words, answer", [
    ("7 255 16 4", "4 [  FF]"),
    ("10 0 0 0 abc ABD", "-1 []"),
    ("13 101", "12 [no such file]"),
    ("43 0 0 0 1970-01-03", "172800000 []"),
    ("43 0 0 0 1970-02-30", "no such date or time"),
    ("0", "not allowed for this account"),
    ("11", "not allowed for this account"),
    ("15 9", "not allowed for this account"),
    ("77", "DISCSUB missing or damaged"),
    ("171", "DISCSUBS: discsub_0171 is damaged or of another version\nDISCSUB missing or damaged"),
    ("BAD", "area not accessible\nbad parameter\narea not accessible\narea too small\n"
            "DISCSUB missing or damaged")])
def test_a_program_calls_by_number_what_is_meant_for_it(console, words, answer):
    assert console.command(f"DISCSUB {words}") == answer + "\n"


def test_eight_calls_nest_and_a_ninth_traps(console):
    assert console.command("DISCSUB 160 8") == "8 []\n"
    assert re.fullmatch(r"TRAP 11 IN DISCSUB ON PORT 0: DISCSUBs nested too deeply.*\n"
                        "DISCSUBS 160 161 162 163 164 165 166 167 170\n",
                        console.command("DISCSUB 160 9"))
    assert tables(console)[0]["sat"] == 0  # FAULT has gone again
    assert console.command("DISCSUB 161 8") == "8 []\n"


def test_a_program_can_be_an_archive_that_is_linked_at_its_start(console):
    assert console.command("LINKED 7 64 8") == "3 [100]\n"


def test_foreign_discsubs_stop_neither_printing_nor_the_console_nor_trap_reports(rig):
    other = next(arch for arch in ARCHS if arch != rig.arch)
    rig.put("DISCSUBS", (ROOT / "build" / other / "DISCSUBS").read_bytes())
    rig.put_program("MISBEHAVE")
    rig.configure("[system]\npassword = secret\n[rex]\nresident-discsubs = 10\n")
    guest = rig.boot()
    assert "DISCSUBS: cstr.c.o: built for another CPU" in guest.console.text
    send_raw(guest, b"job")
    assert guest.printer.take(3) == b"job"
    guest.console.log_on("SYSTEM", "secret")
    assert re.search(r"TRAP 1 IN MISBEHAVE ON PORT 0, PC \w+\n$",
                     guest.console.command("MISBEHAVE null"))
