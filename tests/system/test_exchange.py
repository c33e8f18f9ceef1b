"""The system's own subsystems: the spooler is replaced, stopped and crashed while it prints."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tools.measures.exchange import EXCHANGE, add_next_spooler
from tools.qemu import LPD_PORT, RAW_PORT, ROOT
from tools.senders import Lpd, Refused, send_lpd, send_raw

JOB_SIZE = 60
WAIT = ",SYNCHRONOUS=*YES"


@pytest.fixture
def card(rig):
    add_next_spooler(rig.arch, rig.image)
    return rig


def job(number):
    return b"<%04d>" % number * (JOB_SIZE // 6)


def await_status(guest, name, wanted):
    while wanted not in guest.console.command(f"/SHOW-SUBSYSTEM-STATUS {name},VERSION=*ALL"):
        pass


def await_lpd(guest):
    """Its start is complete a moment before its program listens."""
    while not re.search("LPD +WAITING", guest.console.command("PORT")):
        pass


def assert_nothing_more_prints(guest):
    send_lpd(guest, b"<end>")
    assert guest.printer.take(5) == b"<end>"


def test_the_kernel_holds_neither_spool_nor_net(rig):
    kernel = rig.get("REX")
    libraries = ROOT / "build" / rig.arch / "subsystems"
    for library, function in (("SPOOL", b"store_commit"), ("NET", b"tcp_input")):
        assert function in (libraries / f"SYSLNK.{library}.010").read_bytes()
        assert function not in kernel


@pytest.mark.ovmf
def test_the_spooler_is_replaced_while_1000_jobs_stream_through(card):
    guest = card.log_on()
    guest.port(LPD_PORT), guest.port(RAW_PORT)
    straddler = Lpd(guest)
    straddler.data(b"dfA", job(1000))
    with ThreadPoolExecutor(4) as pool:
        def stream(numbers):
            return [pool.submit((send_lpd, send_raw)[n % 2], guest, job(n)) for n in numbers]

        # Each step gets jobs of its own, so that none is left out however fast the others went.
        sent = stream(range(400))
        printed = [guest.printer.take(JOB_SIZE) for _ in range(50)]
        failure = guest.console.command(f"{EXCHANGE},SUBSYSTEM-PARAMETER='FAIL'{WAIT}")
        assert "told to fail" in failure and "ESM0228" in failure
        await_status(guest, "SPOOL", "/V01.0    IS CREATED")
        printed += [guest.printer.take(JOB_SIZE) for _ in range(50)]
        sent += stream(range(400, 900))
        guest.console.command(EXCHANGE)
        await_status(guest, "SPOOL", "IS IN DELETE / WAIT-DISCON")
        sent += stream(range(900, 1000))
        for future in sent:
            future.result()

    with straddler:
        straddler.control(b"Puser\nldfA\n")
    await_status(guest, "SPOOL", "/V01.0    IS NOT CREATED")
    printed += [guest.printer.take(JOB_SIZE) for _ in range(901)]
    assert sorted(printed) == [job(n) for n in range(1001)]
    assert_nothing_more_prints(guest)
    assert "refused" not in guest.console.text


def test_a_long_job_prints_through_an_exchange_and_a_hold(card):
    guest = card.log_on()
    long_job = bytes(range(256)) * 400
    send_lpd(guest, long_job)
    guest.printer.wait(lambda: guest.printer.data, "the job's start")
    assert "ESM0220" in guest.console.command(EXCHANGE + WAIT)
    send_lpd(guest, b"next")
    assert guest.printer.take(len(long_job) + 4) == long_job + b"next"
    await_status(guest, "SPOOL", "/V01.0    IS NOT CREATED")

    assert "ESM0224" in guest.console.command("/HOLD-SUBSYSTEM SPOOL")
    for line in ("STOP-SUBSYSTEM LPD", "HOLD-SUBSYSTEM RAW", "STOP-SUBSYSTEM RAW",
                 "HOLD-SUBSYSTEM SPOOL", "RESUME-SUBSYSTEM SPOOL", "START-SUBSYSTEM LPD"):
        assert "ESM0220" in guest.console.command(f"/{line}{WAIT}"), line
    await_lpd(guest)
    assert_nothing_more_prints(guest)


def test_no_acknowledged_job_is_lost_when_the_spooler_crashes(card):
    guest = card.log_on(printer=False)
    assert "ESM0220" in guest.console.command(EXCHANGE + WAIT)
    await_status(guest, "SPOOL", "/V01.0    IS NOT CREATED")
    for number in range(20):
        send_lpd(guest, job(number))
    with Lpd(guest) as unfinished:
        unfinished.data(b"dfA", b"never acknowledged")
        with pytest.raises(Refused):
            send_lpd(guest, b"the culprit", title=b"CRASH")
        guest.console.shows("(?s)KERNEL FAULT.*faulty_entry.*SPOOL.* HAS CRASHED")
        with pytest.raises(Refused):
            unfinished.control(b"Puser\nldfA\n")
    send_lpd(guest, job(20))
    assert "SPOOLS: 21" in guest.console.command("SPOOL LIST")
    guest.pull_plug()

    card.check()
    guest = card.boot()
    assert guest.printer.take(21 * JOB_SIZE) == b"".join(job(n) for n in range(21))
    assert_nothing_more_prints(guest)


def test_the_whole_print_path_is_stopped_and_started_with_jobs_waiting(rig):
    guest = rig.log_on(printer=False)
    send_lpd(guest, b"waiting")
    for verb, names in (("STOP", "LPD RAW TELNET NET SPOOL"), ("START", "SPOOL NET RAW LPD")):
        for name in names.split():
            assert "ESM0220" in guest.console.command(f"/{verb}-SUBSYSTEM {name}{WAIT}"), name
    guest.console.shows("(?s)NET: address.*NET: address")
    await_lpd(guest)
    send_lpd(guest, b"later")
    assert "SPOOLS: 2" in guest.console.command("SPOOL LIST")
