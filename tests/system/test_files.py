"""Files as programs and users meet them: the calls of group 62, devices and the processors."""

import os
import re
from contextlib import contextmanager
from datetime import datetime, timezone

import pytest

LONG_NAME = "L" * 63
DOCUMENT = os.urandom(100_000)


@pytest.fixture(scope="module")
def guest(shared_rig):
    shared_rig.put_program("FILES")
    shared_rig.put("NOTES", "Grüße\r\n\x1b[2J\tend".encode())
    shared_rig.put("DOCUMENT", DOCUMENT)
    shared_rig.put(LONG_NAME, b"")
    device = "parallel:0" if shared_rig.arch == "x86_64" else "serial:1"
    shared_rig.configure(f"[printer lp]\ndevice = {device}\n[printer far]\ndevice = serial:7\n")
    return shared_rig.log_on()


@pytest.fixture
def run(guest):
    return guest.console.command


@contextmanager
def as_manager(console):
    def change_to(account):
        console.send("BYE\r")
        console.expect("HIT ESC")
        console.log_on(account)

    change_to("MANAGER")
    yield
    change_to("SYSTEM")


def dialogue(console, command, *steps):
    """Each step is a prompt and what is typed at it. Returns all that was shown."""
    console.send(command + "\r")
    shown = ""
    for prompt, keys in zip(steps[::2], steps[1::2]):
        shown += console.expect(r"(?m)^ *" + re.escape(prompt))
        console.send(keys if keys == "\x1b" else keys + "\r")
    return shown + console.expect(r"(?m)^#")


def header(run, name):
    return {line[:10].strip(): line[11:] for line in run(f"QUERY {name}").splitlines()}


def test_stdio_works_on_files(run):
    assert run("FILES stdio") == "passed\n"


def test_channels_share_a_file_and_show_their_entries(run):
    assert run("FILES channels") == "passed\n"


def test_a_build_counts_only_once_it_is_closed(run):
    assert run("FILES builds") == "passed\n"
    assert run("COPY KEPT") == "closed\n"


def test_a_printer_is_written_like_a_file(guest, run):
    expected = "a\nb\n\fc\nd\n\fe\täby stdio".encode()
    assert run("FILES printer") == "passed\n"
    assert guest.printer.take(len(expected)) == expected


def test_copy_prints_on_any_queue(guest, run):
    assert run("COPY $LPT=DOCUMENT") == ""
    assert guest.printer.take(len(DOCUMENT)) == DOCUMENT
    assert run("COPY $LPT1=NOTES") + run("copy $lpt.far = notes") == ""
    assert "SPOOLS: 2" in run("SPOOL LIST")
    assert run("COPY $LPT2=NOTES") == "COPY: $LPT2: no such queue\n"
    assert run("COPY $CRD=NOTES") == "COPY: $CRD: no such device\n"


def test_copy_copies_and_shows(run):
    assert run("COPY NOTES") == "Grüße\n?[2J\tend\n"
    assert run("COPY DOCUMENT") == "COPY: DOCUMENT: not a text file\n"
    assert run("COPY TWIN=NOTES") == ""
    assert run("COPY TWIN=NOTES").startswith("COPY: TWIN: file already exists")
    assert run("COPY 0/TWIN!=NOTES") == ""
    assert "same type and account" in run("COPY TWIN!=DOCUMENT")
    assert run("COPY TWIN!=NONE") == "COPY: NONE: no such file\n"
    assert run("COPY 3/TWIN=NOTES") == "COPY: 3/TWIN: no logical unit\n"
    assert run("COPY A=").startswith("COPY needs")
    assert run("COPY TWIN") == run("COPY NOTES")
    assert run("COPY DIR=LIBR") == ""
    assert "T TWIN" in run("DIR TW")
    assert run("KILL TWIN NONE") == "KILL: NONE: no such file\n"
    assert run("KILL TWIN DIR") == ""
    assert run("QUERY TWIN") == "QUERY: TWIN: no such file\n"


def test_names_follow_the_rule(run):
    for name in ("1A", "A_B", "Ä", ".A", "L" * 64):
        assert run(f"COPY {name}=NOTES") == f"COPY: {name}: illegal file name\n"
    assert header(run, LONG_NAME.lower())["NAME"] == f"0/{LONG_NAME}"


def test_libr_shows_the_system_files_within_80_columns(run):
    listing = run("LIBR 0/")
    assert max(map(len, listing.splitlines())) < 80 and f"T {LONG_NAME}\n" in listing
    for letter, name, protection, code in [
            ("S", "COPY", 33, 401), ("P", "DMAP", 77, 0), ("A", "CONFIG", 77, 3),
            ("$", "$LPT", 11, 36)]:
        row = re.search(rf"(?m)^. {re.escape(name)} .*", listing)[0].split()
        assert [row[0], row[2], row[8]] == [letter, str(protection), str(code)]
    assert run("LIBR 9/") == "LIBR: 9/: no logical unit\n"


def test_change_changes_all_or_nothing(run):
    run("COPY BEFORE=NOTES")
    assert "two octal digits" in run("CHANGE BEFORE COST=2 PROT=8")
    assert run("CHANGE BEFORE COST=2 NAME=NOTES") == "CHANGE: NOTES: file already exists\n"
    assert header(run, "BEFORE")["COST"] == "0.00"
    assert run("change before name=after prot=13 cost=1.5") == ""
    assert [header(run, "AFTER")[field] for field in ("PROT", "COST")] == ["13", "1.50"]


def test_formatted_file(guest, run):
    shown = dialogue(guest.console, "FORMAT TABLE", "FORMATTED,", "f", "FIELD 0? ", "S8",
                     "FIELD 1? ", "B9999", "FIELD 1? ", "b 4", "FIELD 2? ", "")
    assert "from 1 to 4088" in shown
    assert run("FILES formatted") == "passed\n"
    dialogue(guest.console, "FORMAT TABLE!", "FORMATTED,", "F", "FIELD 0? ", "\x1b")
    fields = header(run, "TABLE")
    assert (fields["RECORDS"], fields["FIELD 1"]) == ("2 of 12 bytes", "binary, 4 bytes")


def test_relative_and_index_files(guest, run):
    records = ("BYTES IN A RECORD? ", "100", "NUMBER OF RECORDS? ", "500")
    dialogue(guest.console, "FORMAT ROWS", "FORMATTED,", "R", *records)
    assert header(run, "ROWS")["SIZE"] == "50000 bytes, 14 blocks"
    dialogue(guest.console, "FORMAT PEOPLE", "FORMATTED,", "I", *records,
             "BYTES IN A KEY", "8", "BYTES IN A KEY", "")
    assert run("FILES indexed") == "passed\n"
    assert run("COPY PERSONS=PEOPLE") == ""
    fields = header(run, "PERSONS")
    assert (fields["FREE"], fields["DIR 1"]) == ("498 records", "3 keys of 8 bytes")


def test_edit(guest, run):
    dialogue(guest.console, "EDIT POEM", "*", "a", "1> ", "one", "2> ", "two", "3> ", "too many",
             "4> ", ".", "*", "X")
    assert run("COPY POEM") == "one\ntwo\ntoo many\n"
    shown = dialogue(guest.console, "EDIT POEM", "*", "D 4", "*", "D 1,$", "*", "U",
                     "*", "S 2,3 /o/oh/", "*", "I", "1> ", "zero", "2> ", "\x1b",
                     "*", "R $", "4> ", "end", "5> ", ".", "*", "F oh", "*", "X")
    assert "from 1 to 3" in shown and "3 replaced" in shown and "F oh\n   3  twoh\n*" in shown
    assert run("COPY POEM") == "zero\none\ntwoh\nend\n"
    shown = dialogue(guest.console, "EDIT POEM", "*", "D 1", "*", "\x1b", "*", "Q")
    assert "not written" in shown and run("COPY POEM").startswith("zero")
    assert run("EDIT DOCUMENT") == "EDIT: DOCUMENT: not a text file\n"


def test_protection_holds_on_every_path(guest, run):
    for line in ("COPY PAID=NOTES", "CHANGE PAID PROT=37 COST=0.25", "COPY OPEN=NOTES",
                 "CHANGE OPEN PROT=00"):
        assert run(line) == ""
    with as_manager(guest.console):
        assert run("FILES trespass") == "passed\n"
        assert "PAID" in run("LIBR") and not re.search("NOTES|ACCOUNTS|CONFIG", run("LIBR"))
        for line in ("COPY NOTES", "QUERY NOTES", "EDIT NOTES", "KILL PAID", "COPY MINE=PAID",
                     "COPY $LPT=PAID", "EDIT PAID", "CHANGE OPEN PROT=77"):
            assert run(line).endswith("protected against this account\n")
        assert run("COPY PAID").startswith("Grüße")
        assert run("COPY MINE=OPEN") == ""
        assert "same type and account" in run("COPY OPEN!=MINE")
    assert header(run, "PAID")["CHARGES"] == "0.25"
    assert header(run, "MINE")["ACCOUNT"] == "0,2, privilege 2"
    assert run("KILL MINE") == ""


def test_looking_writes_nothing(guest, run):
    for _ in range(50):  # the spooler may still be sealing its log
        before = guest.card_statistics()["wr_operations"]
        assert "BLOCKS FREE" in run("LIBR") and "RECORDS" not in run("QUERY NOTES")
        if guest.card_statistics()["wr_operations"] == before:
            return
    pytest.fail("every listing wrote to the card")


def test_no_load_acts_at_the_next_start(rig):
    rig.put("NOTES", b"text")
    guest = rig.log_on()
    guest.console.command("CHANGE $LPT LOAD=NO")
    guest.console.command("CHANGE $RTC LOAD=NO")
    assert guest.console.command("COPY $LPT=NOTES") == ""
    guest.pull_plug()
    rig.check()
    run = rig.log_on().console.command
    assert run("COPY $LPT=NOTES") == "COPY: $LPT: driver not loaded\n"
    shown = datetime.strptime(run("COPY $RTC") + "+0000", "%Y-%m-%d %H:%M:%S\n%z")
    assert abs((datetime.now(timezone.utc) - shown).total_seconds()) < 600
