"""SSCM in the running system."""

import subprocess

from tools.measures.catalogs import chain
from tools.qemu import ROOT


def test_host_and_system_make_the_same_catalog(rig):
    source = "\n".join(["START-CAT-CRE K", *chain(20), "CHECK", "SAVE-CAT", "END\n"]).encode()
    subprocess.run([ROOT / "build/host/sscm"], input=source, cwd=rig.folder, check=True)
    rig.put("SOURCE", source)
    guest = rig.log_on()
    run = guest.console.command
    run("SWITCHES ON 1")
    assert "SCM0200" not in run("SSCM SOURCE")
    run("SWITCHES OFF 1")
    assert "SCM0200" in run("SSCM SOURCE") and run("SWITCHES") == "SWITCHES ON: NONE\n"
    assert "EXISTS" in run("SSCM SOURCE MONJV=JV") and run("SWITCHES") == "SWITCHES ON: 31\n"
    guest.pull_plug()
    assert rig.get("K") == (rig.folder / "K").read_bytes()
    assert rig.get("JV").startswith(b"$A2010")
