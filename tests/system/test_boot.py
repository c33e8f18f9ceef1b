"""The boot stage, and the machines that the images start on."""

import pytest

from tools.guest import copy_image
from tools.qemu import U_BOOT, escaped
from tools.senders import send_lpd

pytestmark = pytest.mark.ovmf

UNIT_START = 36 << 20
MACHINES = {
    "x86_64": [{}, {"board": "pc"}, {"memory": 5000, "extra": ["-smp", "2", "-cpu", "max"]},
               {"extra": ["-device", "VGA"]}],
    "aarch64": [{}, {"board": "virt,acpi=off"}, {"firmware": U_BOOT},
                {"board": "virt,gic-version=3,virtualization=on", "extra": ["-smp", "2"]}],
}


def patch(image, offset, data):
    with image.open("r+b") as card:
        card.seek(offset)
        card.write(data)


def second_card(image):
    return ["-blockdev", f"driver=file,node-name=second,filename={escaped(image)}",
            "-device", "virtio-blk-pci,drive=second,bootindex=1"]


@pytest.mark.parametrize("variant", range(4))
def test_the_image_boots_and_prints(rig, variant):
    guest = rig.boot(**MACHINES[rig.arch][variant])
    assert "INIT" in guest.console.text.split()
    send_lpd(guest, b"hello")
    assert guest.printer.take(5) == b"hello"


def assert_not_entered(guest, reason):
    assert reason in guest.console.expect("CANNOT START: no system unit with a good kernel")
    assert "serial:0" not in guest.console.text


def test_a_missing_kernel_is_reported(rig):
    rig.put("REX", b"")
    assert_not_entered(rig.power_on(), "REX, is missing")


def test_a_corrupt_kernel_is_reported(rig):
    with rig.image.open("rb") as card:
        place = card.read(64 << 20).index(b"SYSTEM READY", UNIT_START)
    patch(rig.image, place, b"s")
    assert_not_entered(rig.power_on(), "REX, is corrupt")


def test_a_program_is_not_taken_for_a_kernel(rig):
    rig.put("REX", rig.get("SCOPE"))
    assert_not_entered(rig.power_on(), "no kernel for this machine")


def unreadable_block_zero(rig):
    return ["-blockdev", "driver=blkdebug,node-name=card,image.driver=raw,image.file.driver=file,"
            f"image.file.filename={escaped(rig.image)},inject-error.0.event=none,"
            f"inject-error.0.iotype=read,inject-error.0.sector={UNIT_START // 512}"]


@pytest.mark.parametrize("flaw", ["id", "checksum", "read error"])
def test_a_unit_with_a_bad_block_zero_is_skipped(rig, flaw):
    spare = copy_image(rig.image, rig.folder / "spare.img")
    drive = unreadable_block_zero(rig) if flaw == "read error" else []
    if not drive:
        patch(rig.image, UNIT_START + (0 if flaw == "id" else 100), b"\xff")
    alone = rig.power_on(drive=drive)
    assert_not_entered(alone, {"id": "", "checksum": "damaged", "read error": "device error"}[flaw])
    alone.pull_plug()
    assert "LOADED FROM UNIT" in rig.boot(drive=drive, extra=second_card(spare)).console.text
