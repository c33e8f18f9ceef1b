"""User-mode programs: SCOPE and its processors, the SSRs, and what a fault leads to."""

import re

import pytest

from tools.qemu import ARCHS, RAW_PORT, ROOT, TELNET_PORT
from tools.senders import send_lpd


@pytest.fixture(scope="module")
def guest(shared_rig):
    other = next(arch for arch in ARCHS if arch != shared_rig.arch)
    shared_rig.put_program("MISBEHAVE")
    shared_rig.put_program("CALLS")
    shared_rig.put("FOREIGN", (ROOT / "build" / other / "programs" / "LIBR").read_bytes())
    shared_rig.put("NOTES", b"some text\n")
    return shared_rig.log_on()


def test_scope_runs_processors_by_name_in_any_case(guest):
    assert re.search(r"^T NOTES ", guest.console.command("libr no"), re.M)
    assert "SCOPE" not in guest.console.command("LIBR NO")
    assert guest.console.command("notes").startswith("NOTES: no such processor")
    assert guest.console.command("FOREIGN") == "FOREIGN: not a program for this machine\n"


def test_libr_lists_the_manuals_columns(guest):
    head, *rows, free = guest.console.command("LIBR").splitlines()
    files = {row.split()[1]: dict(zip(["letter", *head.split()], row.split())) for row in rows}
    assert head.split() == "NAME PROT COST SIZE ACCOUNT AGE HSLA TYPE PRIV HBA".split()
    assert [files[name]["HBA"] for name in ("INDEX", "ACCOUNTS", "DMAP")] == ["1", "3", "20"]
    assert [files["LIBR"][column] for column in ("letter", "PROT", "TYPE")] == ["S", "33", "401"]
    assert int(free.split()[0]) * 4096 >= 128 << 20


def test_a_line_can_be_corrected(guest):
    guest.console.send("nonsense\x15LIBR NOTä\x7fS\x1b[DEX\b\r\n")
    assert "T NOTES" in guest.console.expect("BLOCKS FREE\r\n#")


def test_bye_logs_off_and_escape_logs_on(guest):
    guest.console.send("BYE\r")
    guest.console.expect("SYSTEM LOGGED OFF.*\r\nHIT ESC")
    guest.console.send("LIBR\r")
    guest.console.send("\x1b")
    assert guest.console.expect(r"ACCOUNT ID\? ") == "\nACCOUNT ID? "
    guest.console.send("manager\r")
    guest.console.expect("\n#")
    guest.console.send("BYE\r")
    guest.console.expect("MANAGER LOGGED OFF")
    guest.console.log_on()


@pytest.mark.parametrize("deed, cause", [
    ("null", "bad memory access at 0,"), ("kernel", "bad memory access at ffffffff80000000"),
    ("ram", "bad memory access at ffff8"), ("code", "bad memory access"),
    ("data", "bad memory access"), ("stack", "bad memory access at 7fff"),
    ("overflow", "bad memory access at 7fff"), ("privileged", "(protection|illegal instruction)"),
    ("ssr", "illegal SSR")])
def test_a_fault_ends_only_that_program(guest, deed, cause):
    assert re.fullmatch(f"TRAP \\d+ IN MISBEHAVE ON PORT 0: {cause}.* PC \\w+\n",
                        guest.console.command(f"MISBEHAVE {deed}"))
    send_lpd(guest, b"on")
    assert guest.printer.take(2) == b"on"


def test_errors_enter_fa(guest):
    assert guest.console.command("CALLS convention") == "passed\n"


def test_areas_and_values_are_checked(guest):
    assert guest.console.command("CALLS areas") == "passed\n"


def test_pages_are_taken_and_freed(guest):
    assert guest.console.command("CALLS pages") == "passed\n"


def test_control_information_is_read_once(guest):
    assert guest.console.command("CALLS info") == "passed\n"


def test_runs_nest_and_leave_nothing_behind(guest):
    shown = guest.console.command("CALLS runs")
    assert shown.startswith("CALLS starts on port 0\nCALLS ends on port 0")
    assert shown.endswith("passed\n") and shown.count("starts") == 1
    assert "SPOOLS: 0" in guest.console.command("SPOOL LIST")


def test_newlib_works(guest):
    assert guest.console.command("CALLS library") == "passed\n"


def test_printing_goes_on_beside_an_endless_loop(rig):
    rig.put_program("MISBEHAVE")
    guest = rig.log_on()
    guest.console.send("MISBEHAVE spin\r")
    guest.console.expect("spinning")
    send_lpd(guest, b"job")
    assert guest.printer.take(3) == b"job"


def test_a_service_that_faults_is_started_again(rig):
    rig.put_program("MISBEHAVE", "RAW")
    guest = rig.boot()
    guest.connect(RAW_PORT).close()
    guest.console.expect("TRAP 1 IN RAW ON PORT .*\r\nRAW has ended and will be started again")
    while guest.console.text.count("TRAP 1 IN RAW") < 2:
        with guest.connect(RAW_PORT) as link:
            link.recv(1)
    send_lpd(guest, b"job")
    assert guest.printer.take(3) == b"job"


def test_telnet_is_off_until_it_is_switched_on(guest):
    with guest.connect(TELNET_PORT) as link:
        assert link.recv(1) == b""
