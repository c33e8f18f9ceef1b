"""Jobs from real clients reach the printer unchanged; bad ones are refused and leave nothing."""

import random
import socket
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tools.qemu import LPD_PORT, RAW_PORT, SMALL_FIRMWARE
from tools.senders import Lpd, Refused, ask_lpd, read_to_end, send_lpd, send_raw

pytestmark = pytest.mark.ovmf

LICENCE = Path("/usr/share/common-licenses/GPL-3")
CONTROL = b"Hhost\nPuser\nldfA\n"


@pytest.fixture(scope="module")
def guest(shared_rig):
    return shared_rig.log_on()


def assert_prints_only(guest, expected):
    """Jobs print in order, so one sent last shows that nothing else was before it."""
    send_lpd(guest, b"<end>")
    assert guest.printer.take(len(expected) + 5) == expected + b"<end>"
    while "SPOOLS: 0" not in guest.console.command("SPOOL LIST"):
        pass


def test_rlpr_and_nc_print_byte_for_byte(guest):
    binary = bytes(range(256)) + random.Random(1).randbytes(70_000)
    subprocess.run(["rlpr", "-N", "-H", "127.0.0.1", f"--port={guest.port(LPD_PORT)}", "-P", "lp",
                    LICENCE], check=True, timeout=90)
    subprocess.run(["nc", "-N", "127.0.0.1", str(guest.port(RAW_PORT))], input=binary, check=True,
                   timeout=90)
    assert_prints_only(guest, LICENCE.read_bytes() + binary)


def test_rlpr_with_copies_several_files_and_data_first(guest, tmp_path):
    for name, content in (("a", b"first "), ("empty", b""), ("b", b"second ")):
        (tmp_path / name).write_bytes(content)
    rlpr = ["rlpr", "-N", "-H", "127.0.0.1", f"--port={guest.port(LPD_PORT)}", "-P", "LP"]
    subprocess.run([*rlpr, "-#2", "a", "empty", "b"], cwd=tmp_path, check=True, timeout=90)
    subprocess.run([*rlpr, "--send-data-first", "a"], cwd=tmp_path, check=True, timeout=90)
    assert_prints_only(guest, b"first first second second first ")


def test_files_print_in_the_order_of_the_control_file(guest):
    with Lpd(guest) as lpd:
        lpd.data(b"dfB", b"B")
        lpd.data(b"dfUnused", b"?")
        lpd.control(b"Puser\r\nldfA\r\nfdfB\r\nldfA\r\nldfA")
        lpd.data(b"dfA", b"A")
    assert_prints_only(guest, b"ABAA")


def test_a_sender_need_not_wait_for_answers(guest):
    job = b"\2%d cfA\n%s\0\0033 dfA\n%%s\0" % (len(CONTROL), CONTROL)
    with guest.connect(LPD_PORT) as link:
        link.sendall(b"\2lp\n" + job % b"one" + job % b"two")
        link.shutdown(socket.SHUT_WR)
        assert read_to_end(link) == bytes(9)
    assert_prints_only(guest, b"onetwo")


@pytest.mark.parametrize("size", [0, 125899906843000])
def test_a_false_size_means_until_the_connection_ends(guest, size):
    with Lpd(guest) as lpd:
        lpd.control(CONTROL)
        lpd.step(b"\3%d dfA\n" % size)
        lpd.link.sendall(b"\0all of\0it")
        lpd.link.shutdown(socket.SHUT_WR)
        assert read_to_end(lpd.link) == b"\0"
    assert_prints_only(guest, b"\0all of\0it")


def test_an_aborted_job_is_forgotten(guest):
    with Lpd(guest) as lpd:
        lpd.data(b"dfA", b"wrong")
        lpd.step(b"\1\n")
        lpd.control(CONTROL)
        lpd.data(b"dfA", b"right")
    assert_prints_only(guest, b"right")


BEGUN = b"\2lp\n\2%d cfA\n%s\0" % (len(CONTROL), CONTROL)
BAD_JOBS = {
    "unknown queue": (b"\2nowhere\n", 'there is no queue "nowhere"'),
    "other protocol": (b"GET / HTTP/1.0\r\n\r\n", "not the LPD protocol"),
    "long command": (b"\2" + b"q" * 1100, "longer than 1022 bytes"),
    "unknown subcommand": (b"\2lp\n\x09 1 x\n", "not the LPD protocol"),
    "size not a number": (b"\2lp\n\3-5 dfA\n", "without its size and name"),
    "no name": (b"\2lp\n\0035\n", "without its size and name"),
    "huge control file": (b"\2lp\n\00299999999 cfA\n", "larger than 1 MiB"),
    "nothing to print": (b"\2lp\n\0026 cfA\nPuser\n\0", "names nothing to print"),
    "no data file": (BEGUN, "ended before the job was complete"),
    "other data file": (BEGUN + b"\0033 dfB\nabc\0", "ended before the job was complete"),
    "no control file": (b"\2lp\n\0033 dfA\nabc\0", "ended before the job was complete"),
    "short data": (BEGUN + b"\003900000 dfA\n" + b"x" * 300_000, "ended before the job was"),
    "no closing NUL": (BEGUN + b"\0033 dfA\nabc", "ended before the job was complete"),
    "long data": (BEGUN + b"\0033 dfA\nabcd", "longer than announced"),
    "one name twice": (b"\2lp\n\0031 dfA\na\0\0031 dfA\n", "two data files have one name"),
}


@pytest.mark.parametrize("case", BAD_JOBS)
def test_a_bad_job_is_refused_and_leaves_nothing(guest, case):
    request, reason = BAD_JOBS[case]
    with guest.connect(LPD_PORT) as link:
        link.sendall(request)
        link.shutdown(socket.SHUT_WR)
        assert read_to_end(link).lstrip(b"\0") == b"\1"
    guest.console.expect(f"LPD: job from 10.0.2.2 refused: .*{reason}")
    assert_prints_only(guest, b"")


def test_raw_data_that_ends_in_a_reset_is_discarded(guest):
    with guest.connect(RAW_PORT) as link:
        link.sendall(b"half a document")
        while "ACTIVE" not in guest.console.command("SPOOL LIST"):
            pass
        link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    guest.console.expect("RAW: job from 10.0.2.2 refused: the connection was reset")
    assert_prints_only(guest, b"")


def test_jobs_from_many_senders_each_print_once(guest):
    jobs = [b"<%03d>" % n * 20 for n in range(96)]
    guest.port(LPD_PORT), guest.port(RAW_PORT)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: (send_lpd, send_raw)[n % 2](guest, jobs[n]), range(len(jobs))))
    assert sorted(guest.printer.take(100) for _ in jobs) == jobs
    assert_prints_only(guest, b"")


def test_silent_senders_cannot_lock_others_out(guest):
    silent = [Lpd(guest) for _ in range(112)]
    send_lpd(guest, b"through")
    for lpd in silent:
        lpd.link.close()
    assert_prints_only(guest, b"through")


def test_waiting_jobs_are_listed_and_removed(rig):
    guest = rig.log_on(printer=False)
    for title in (b"invoice \x1b[2J", b"second", b"third"):
        send_lpd(guest, title, title=title)
    state = subprocess.check_output(
        ["rlpq", "-N", "-H", "127.0.0.1", f"--port={guest.port(LPD_PORT)}", "-P", "lp"], text=True)
    assert "printer absent" in state and "invoice ?[2J" in state and "third" in state
    assert "invoice ?[2J" in guest.console.command("spool list")
    assert "no job of yours" in ask_lpd(guest, b"\5lp stranger 1")
    assert "job 1 removed" in ask_lpd(guest, b"\5lp user 1")
    assert guest.console.command("SPOOL KILL 2") == ""
    assert guest.console.command("SPOOL KILL 2") == "2 NOT OPENED/NOT EXISTENT.\n"
    guest.pull_plug()
    assert rig.boot().printer.take(5) == b"third"


def test_a_full_card_refuses_and_keeps_earlier_jobs(rig):
    rig.put("BALLAST", bytes(185 << 20))
    guest = rig.boot(printer=False)
    send_lpd(guest, b"before")
    with pytest.raises(Refused):
        send_lpd(guest, bytes(16 << 20))
    guest.console.expect("LPD: job from 10.0.2.2 refused: disc full")
    with pytest.raises(ConnectionError):
        send_raw(guest, bytes(32 << 20))
    guest.console.expect("RAW: job from 10.0.2.2 refused: disc full")
    send_lpd(guest, b", after")
    guest.pull_plug()
    rig.check()
    assert_prints_only(rig.log_on(), b"before, after")


def test_a_32_mib_job_is_accepted_with_64_mib_of_memory(rig):
    job = random.Random(2).randbytes(32 << 20)
    small = {"memory": 64, "firmware": SMALL_FIRMWARE[rig.arch]}
    guest = rig.boot(printer=False, **small)
    send_lpd(guest, job)
    guest.pull_plug()
    guest = rig.boot(**small)
    assert f"{len(job)} bytes" in ask_lpd(guest, b"\3lp")
    assert guest.printer.take(50_000) == job[:50_000]
