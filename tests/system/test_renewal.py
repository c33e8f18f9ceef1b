"""`make run` puts a new system on its disc, and must keep what the user has there."""

import subprocess

from tools.qemu import ROOT
from tools.senders import send_lpd


def renew(rig, catalog):
    (rig.folder / "SYS.SSD.CAT.X").write_bytes(catalog)
    built = ROOT / "build" / rig.arch
    subprocess.run([ROOT / "tools" / "make-image", rig.image, next(built.glob("BOOT*.EFI")),
                    built / "REX", built / "DISCSUBS", rig.folder / "SYS.SSD.CAT.X"], check=True)


def test_a_renewed_disc_keeps_jobs_settings_and_a_changed_catalog(rig):
    shipped = rig.get("SYS.SSD.CAT.X")
    rig.configure("[printer mine]\n")
    guest = rig.boot(printer=False)
    send_lpd(guest, b"waiting", queue="mine")
    guest.pull_plug()

    renew(rig, b"a later one")
    assert rig.get("SYS.SSD.CAT.X") == b"a later one"
    rig.put("SYS.SSD.CAT.X", shipped)
    renew(rig, b"a still later one")
    assert rig.get("SYS.SSD.CAT.SHIPPED") == b"a still later one"
    assert rig.boot().printer.take(7) == b"waiting"
