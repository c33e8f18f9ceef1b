"""DSSM's part in start-up and shutdown, and its accounting."""

import struct
import time

from tests.system.dssm import NO, YES, Catalog, Dssm, routines_in, svc
from tools.guest import rextool

MAS, BSR = "*MANDATORY-AT-STARTUP", "*BEFORE-SYSTEM-READY"


def ranked_catalog(rig):
    """Each comes before those that it must follow."""
    catalog = Catalog(rig)
    for order in ("STUCK", "WAIT", "LATE", "FAIL"):
        rig.put(f"{order}.INIT", b"")
    catalog.add("AFTER", creation_time="*AFTER-SYSTEM-READY", subsystem_info_file="STUCK.INIT")
    catalog.add("FOLLOWS", creation_time=BSR, related_subsystem="SLOW")
    catalog.add("SLOW", creation_time=BSR, subsystem_info_file="WAIT.INIT")
    catalog.add("LATE", creation_time=BSR, subsystem_info_file="LATE.INIT")
    catalog.add("FAILS", creation_time=BSR, subsystem_info_file="FAIL.INIT")
    catalog.add("USER", creation_time=MAS, related_subsystem="TARGET", stop_at_shutdown=YES)
    catalog.add("TARGET", creation_time=MAS, stop_at_shutdown=YES, subsystem_hold="*FORBIDDEN",
                entries=[svc(130, "*TASK")])
    catalog.add("ASKED")
    catalog.add_gate()
    catalog.add("BUILTIN", source=None, library="*CPLINK", creation_time="*BEFORE-DSSM-LOAD",
                link_entry="built_in_identity", interface_version="built_in_interface",
                init_routine="built_in_routine", deinit_routine="built_in_routine",
                close_ctrl_routine=NO, stopcom_routine=NO,
                entries=[svc(129, symbol="built_in_svc")])
    return catalog


def check_accounting(data):
    layout = struct.Struct("<4sQHHI8s7s14sBcx")
    records = [layout.unpack_from(data, at) for at in range(0, len(data), layout.size)]
    assert layout.size == 52
    for _, clock, identification, basic, _, _, version, stamp, _, season in records:
        assert (identification, basic, version, season) == (29, 3, b"01.0   ", b"W")
        assert stamp.decode() == time.strftime("%Y%m%d%H%M%S", time.gmtime(clock // 1000))
    assert [(record[0], record[8]) for record in records if record[5] == b"BUILTIN "] == [
        (b"ESMC", 0), (b"ESMD", 1), (b"ESMC", 1), (b"ESMD", 0)]
    assert not any(record[5] == b"FAILS   " for record in records)


def test_a_system_run_from_start_up_to_shutdown(rig):
    ranked_catalog(rig).save("OTHER.CAT")
    rig.put("SYS.PARAMS", b"/BS2000 PARAMS\n/BEGIN OTHER\nSSMCAT=WRONG\n/EOF\n/BEGIN DSSM\n"
            b"SSMCAT=$TSOS.OTHER.CAT\nVERSION=040\nLOGGING=ON\nCOLOUR=RED\n/EOF\n/END-PARAMS\n")
    rig.put_kernel("built_in")
    rig.put_program("SUBSYS")
    guest = rig.power_on()
    guest.console.shows("HIT ESC")
    guest.console.shows("ESM0228 FUNCTION 'CREATE' FOR SUBSYSTEM 'FAILS/V01.0'")
    guest.console.log_on()
    dssm = Dssm(guest.console)

    # An INIT that waits holds up its dependant and SYSTEM READY, and nothing else.
    dssm.await_state("CREATED", "LATE")
    assert (dssm.state("SLOW"), dssm.state("FOLLOWS")) == ("IN-CREATE INSTALLED", "NOT-CREATED")
    log = dssm.log()
    assert "DSSM PARAMETER SSMCAT=$TSOS.OTHER.CAT" in log and "WRONG" not in log
    assert "PARAMETER 'COLOUR' IS IGNORED" in log and log.count("IS IGNORED") == 1
    started = [routine.split()[0] for routine in routines_in(log)]
    assert started[:4] == ["BUILTIN", "GATE", "TARGET", "USER"]
    assert sorted(started[4:]) == ["FAILS", "LATE", "SLOW"]
    dssm.set_gate(1)
    dssm.await_state("CREATED", "FOLLOWS")
    assert "SYSTEM READY" not in guest.console.text
    dssm.set_gate(2)
    guest.console.shows("SYSTEM READY")
    dssm.await_state("IN-CREATE INSTALLED", "AFTER")
    assert dssm.state("ASKED") == "NOT-CREATED"

    assert dssm.call(129) == "7"
    dssm.sync("HOLD-SUBSYSTEM BUILTIN")
    dssm.sync("RESUME-SUBSYSTEM BUILTIN")
    dssm.stop("BUILTIN")
    assert dssm.call(129) == "subsystem not available"

    dssm.call(130)  # a connection, which must not hold the shutdown up
    dssm.leave()
    guest.console.send("SHUTDOWN\r")
    assert routines_in(guest.console.expect("SYSTEM HALTED")) == [
        f"{name} 01.0 {routine} SHUTDOWN" for name in ("USER", "TARGET")
        for routine in ("CLOSE-CTRL", "STOPCOM", "DEINIT")]
    guest.process.wait(60)
    check_accounting(rig.get("SYS.ACCOUNTING"))
    assert "DSSMLOG." in rextool("ls", rig.image)


def test_a_mandatory_subsystem_that_fails_stops_start_up_but_not_the_console(rig):
    catalog = Catalog(rig)
    catalog.add("NEEDED", creation_time=MAS, library="ABSENT")
    catalog.add("LATER", creation_time=BSR)
    catalog.save()
    rig.put("SYS.PARAMS", b"/BEGIN DSSM\nSSMCAT=NO.SUCH.CAT\n/EOF\n")
    console = rig.power_on().console
    console.shows("NO JOBS CAN BE ACCEPTED")
    assert "ESM0401 DSSM CANNOT USE CATALOG 'NO.SUCH.CAT': no such file" in console.text
    assert "LIBRARY 'ABSENT' OF SUBSYSTEM 'NEEDED': no such file" in console.text
    assert "STARTUP HAS STOPPED" in console.text and not routines_in(console.text)
    console.log_on()
    console.command("COPY ABSENT=SYSLNK.NEEDED.010")
    assert "ESM0220" in console.command("/START-SUBSYSTEM NEEDED,SYNCHRONOUS=*YES")


def test_a_damaged_catalog_leaves_the_console(rig):
    rig.put("SYS.SSD.CAT.X", rig.get("SYS.SSD.CAT.X")[:-9])
    console = rig.power_on().console
    console.shows("NO JOBS CAN BE ACCEPTED")
    assert "ESM0401 DSSM CANNOT USE CATALOG 'SYS.SSD.CAT.X': damaged data" in console.text
    console.log_on()
    assert "ESM0201" in console.command("/START-SUBSYSTEM TALLY")
