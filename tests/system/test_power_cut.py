"""What the real image keeps when the plug is pulled."""

import struct

import pytest

from tools.guest import copy_image, logged_drive
from tools.qemu import built_image
from tools.senders import ask_lpd, send_lpd, send_raw

SECTOR = 512
LOG_FLUSH = 1
BOOT_PARTITION_END = 36 << 20


def logged_requests(log):
    """Each request in a dm-log-writes file: None for a flush, else its offset and data."""
    data = log.read_bytes()
    at = SECTOR
    for _ in range(struct.unpack_from("<Q", data, 16)[0] if data else 0):
        sector, count, flags = struct.unpack_from("<3Q", data, at)
        at += SECTOR * (1 + count)
        yield None if flags & LOG_FLUSH else (sector * SECTOR, data[at - count * SECTOR:at])


def replay_flushed(log, image):
    """Makes of the card as it was before the run one that has lost every unflushed write."""
    with image.open("r+b") as card:
        cached = []
        for request in logged_requests(log):
            if request:
                cached.append(request)
                continue
            for offset, data in cached:
                card.seek(offset)
                card.write(data)
            cached.clear()


@pytest.mark.ovmf
@pytest.mark.parametrize("send, size", [(send_lpd, 5000), (send_raw, 5000), (send_raw, 300_000)])
def test_an_acknowledged_job_prints_after_a_cut_that_loses_unflushed_writes(rig, send, size):
    job = bytes(n % 251 for n in range(size))
    log = rig.folder / "log.img"
    guest = rig.boot(printer=False,
                     drive=logged_drive(copy_image(rig.image, rig.folder / "used.img"), log))
    send(guest, job)
    guest.pull_plug()
    replay_flushed(log, rig.image)
    rig.check()
    assert rig.boot().printer.take(size) == job


def test_a_text_job_goes_on_from_the_page_that_was_printing(rig):
    pages = [b"page %03d\n" % n * 200 + b"\f" for n in range(990)]
    job = b"".join(pages)
    guest = rig.boot()
    send_lpd(guest, job)
    guest.printer.take(5 * len(pages[0]) + 100)
    guest.pull_plug()
    before = bytes(guest.printer.data)
    assert job.startswith(before) and before != job

    after = rig.boot().printer
    resumed = int(after.take(8)[5:])
    reached = before.count(b"\f")
    assert resumed in (reached - 1, reached)
    rest = b"".join(pages[resumed:resumed + 3])
    assert after.take(len(rest) - 8) == rest[8:]


def test_an_opaque_job_starts_again_or_is_held(rig):
    job = b"%PDF-1.4\n" + b"not a page end\f" * 200_000
    for setting in ("restart", "hold"):
        rig.configure(f"[printer lp]\ninterrupted = {setting}\n")
        guest = rig.boot()
        if setting == "restart":
            send_lpd(guest, job)
        assert guest.printer.take(3000) == job[:3000]
        guest.pull_plug()

    guest = rig.log_on()
    while "STOPPED" not in guest.console.command("SPOOL LIST"):
        pass
    assert guest.printer.data == b""
    guest.console.command("SPOOL CONT 1")
    assert guest.printer.take(3000) == job[:3000]


def test_a_damaged_job_is_reported_and_the_next_prints(rig):
    guest = rig.boot(printer=False)
    send_lpd(guest, b"a job that will rot" * 10)
    send_lpd(guest, b"sound")
    guest.pull_plug()
    with rig.image.open("r+b") as card:
        card.seek(card.read(64 << 20).index(b"a job that will rot"))
        card.write(b"b")
    guest = rig.boot()
    assert guest.printer.take(5) == b"sound"
    guest.console.shows("(?i)SPOOL.*damaged")
    assert "STOPPED" in ask_lpd(guest, b"\3lp")


def test_starting_and_asking_write_nothing_and_the_boot_partition_is_left_alone(rig):
    rig.boot().pull_plug()
    rig.boot().pull_plug()  # finishes what the cut interrupted
    guest = rig.log_on()
    guest.console.command("LIBR")
    guest.console.command("SPOOL LIST")
    assert "no entries" in ask_lpd(guest, b"\3lp")
    assert guest.card_statistics()["wr_operations"] == 0
    send_lpd(guest, b"job")
    assert guest.card_statistics()["wr_operations"] > 0
    with rig.image.open("rb") as card, built_image(rig.arch).open("rb") as built:
        assert card.read(BOOT_PARTITION_END) == built.read(BOOT_PARTITION_END)
