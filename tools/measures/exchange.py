"""How long an exchange of the spooler holds a job up."""

import subprocess
import tempfile
import threading
from pathlib import Path
from statistics import median

from tools.guest import rextool
from tools.measures.rig import Figures, powered_on, seconds_for
from tools.qemu import ROOT
from tools.senders import send_lpd

EXCHANGE = "/START-SUBSYSTEM SPOOL,02.0,VERSION-PARALLELISM=*EXCHANGE-MODE"
JOBS = 300


def add_next_spooler(arch: str, image: Path) -> None:
    """Puts the tests' SPOOL 02.0 on a card, and a catalog that has it beside the shipped one."""
    source = (ROOT / "dssm" / "system.sscm").read_text()
    shipped = next(part for part in source.split("//SET-") if "NAME=SPOOL(" in part)
    later = shipped.replace("01.0", "02.0").replace("*MANDATORY-AT-STARTUP", "*AT-CREATION-REQUEST")
    later = later.replace("spool_init", "faulty_init").replace("spool_entry", "faulty_entry")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([ROOT / "build" / "host" / "sscm"], cwd=folder, check=True, text=True,
                       input=source.replace(shipped, f"{shipped}//SET-{later}"),
                       stdout=subprocess.DEVNULL)
        rextool("put", image, Path(folder) / "SYS.SSD.CAT.X", "SYS.SSD.CAT.X")
    library = "SYSLNK.SPOOL.020"
    rextool("put", image, ROOT / "build" / arch / "subsystems" / library, library)


def exchange(arch: str) -> Figures:
    with powered_on(arch, prepare=add_next_spooler) as guest:
        guest.await_ready().console.log_on()
        guest.console.command("/SHOW-SUBSYSTEM-STATUS")

        def job_time() -> float:
            return 1000 * seconds_for(lambda: send_lpd(guest, b"x" * 4096))

        before = [job_time() for _ in range(JOBS)][JOBS // 2:]
        operator = threading.Thread(target=guest.console.command,
                                    args=(f"{EXCHANGE},SYNCHRONOUS=*YES",))
        operator.start()
        during = [job_time()]
        while operator.is_alive():
            during.append(job_time())
        during += [job_time() for _ in range(JOBS)]
        guest.console.shows("ESM0220 .*CREATE.*SPOOL/V02.0")
    yield "slowest job around an exchange of SPOOL, ms", max(during)
    yield "  over the median job before it", max(during) / median(before)
