"""The commands that change, save and show the catalog of a running system."""

import re
import subprocess

import pytest

from tests.system.dssm import (
    ABNORMAL, ALLOWED, CRASH, DONE, NO, REJECTED, YES, Catalog, Dssm, svc)
from tools.qemu import ROOT

BASE, TOUGH, CALLED, ADDED = range(129, 133)
NEW = "TYPE=*NEW-SUBSYSTEMS"
UNPRIVILEGED = dict(source=None, memory_class="*SYSTEM-GLOBAL", interface_version=NO,
                    init_routine=NO, close_ctrl_routine=NO, stopcom_routine=NO, deinit_routine=NO)


def forced(rig, name, statements):
    """Makes a catalog whatever its check says, and returns it."""
    lines = [f"START-CATALOG-CREATION {name}", *statements, "CHECK-CATALOG",
             "SAVE-CATALOG FORCED=*YES", "END"]
    subprocess.run([ROOT / "build" / "host" / "sscm"], cwd=rig.folder, text=True,
                   input="".join(f"//{line}\n" for line in lines), capture_output=True)
    content = (rig.folder / name).read_bytes()
    rig.put(name, content)
    return content


def plain(name, more="", version="01.0"):
    return f"SET-SUBSYSTEM-ATTRIBUTES {name}({version}),LINK-ENTRY=entry{more}"


def put_catalogs(rig):
    catalog = Catalog(rig)
    catalog.add("BASE", entries=[svc(BASE)], version_exchange=ALLOWED)
    catalog.add("NEEDS", related_subsystem="BASE")
    catalog.add("TOUGH", entries=[svc(TOUGH)], restart_required=YES)
    catalog.add("CALLED", entries=[svc(CALLED)], creation_time="*AT-SUBSYSTEM-CALL")
    catalog.add("CALLED", "02.0", [svc(CALLED)])
    catalog.add("FROZEN")
    catalog.add("SPARE")
    catalog.add("OPEN", **UNPRIVILEGED)
    catalog.add("BROKEN", source=None, related_subsystem="NOWHERE")
    forced(rig, "SYS.SSD.CAT.X", catalog.statements)
    old = list(catalog.statements)
    catalog.add("EXTRA", related_subsystem="BASE")
    catalog.add("EARLY", creation_time="*BEFORE-SYSTEM-READY")
    forced(rig, "EXTENDED", catalog.statements)
    forced(rig, "LATER", [*catalog.statements, plain("LATER")])
    forced(rig, "OLDONNEW", [*old, plain("FRESH"), "MODIFY-SUBSYSTEM-ATTRIBUTES OPEN(01.0),"
                             "ADD-RELATED-SUBS=FRESH"])
    delta = Catalog(rig)
    delta.add("ADDED", entries=[svc(ADDED)], related_subsystem="NEEDS")
    delta.add("BASE", "02.0", [svc(BASE)], version_exchange=ALLOWED)
    good = forced(rig, "DELTA", delta.statements)
    rig.put("CUT", good[:-10])
    rig.put("FLIPPED", good[:-10] + b"?" + good[-9:])
    rig.put("NEWER", good[:16] + b"\x63" + good[17:])
    rig.put("PROSE", b"Not a catalog at all, but long enough to be one.\n" * 9)
    rig.put("WRITABLE", good, "--protection", "57")
    rig.put("READABLE", good, "--protection", "00")
    rig.put("LOOSE.LIB", catalog.library_of("PROBE", "SPARE", "01.0"), "--protection", "57")
    rig.put("SHARED.LIB", catalog.library_of("PROBE", "SPARE", "01.0"), "--protection", "22")
    rig.put("INFO", b"for the routines\n")
    forced(rig, "MINE", [plain("OPEN", version="02.0")])
    forced(rig, "DANGLING", [plain("FRESH"), plain("LOST", ",RELATED-SUBSYSTEM=NOBODY")])
    forced(rig, "SHARING", [plain("FRESH"), "ASSIGN-HOLDER-TASK *SHARED-HOLDER((FRESH,OPEN))"])
    forced(rig, "CROWD", [plain(f"S{number}") for number in range(1000)])
    targets = ",".join(f"T{number}" for number in range(100))
    forced(rig, "TANGLE", [plain(f"S{number}", f",RELATED-SUBSYSTEM=({targets})")
                           for number in range(160)])


@pytest.fixture(scope="module")
def dssm(shared_rig):
    put_catalogs(shared_rig)
    shared_rig.put_program("SUBSYS")
    console = shared_rig.log_on().console
    console.send("ACCOUNT ADD BOSS privilege=2\r")
    for _ in range(2):
        console.expect(r"(PASSWORD|AGAIN)\? ")
        console.send("\r")
    console.expect(r"(?m)^#")
    return Dssm(console)


def expect(dssm, line, code=DONE, reason=""):
    answer = dssm.run(line)
    assert answer.code == code and reason in answer.text, answer.text
    return answer


def refused(dssm, line, maincode, reason=""):
    assert "ESM0255" in expect(dssm, line, f"0 64 {maincode}", reason).text


def modify(dssm, words):
    return expect(dssm, f"MODIFY-SUBSYSTEM-PARAMETER {words}", reason="ESM0254")


def versions(dssm):
    return re.findall(r"SUBSYSTEM (\S+) +/V(\S+)", dssm.run("SHOW-SUBSYSTEM-STATUS").text)


def attributes(dssm, words):
    found = expect(dssm, f"SHOW-SUBSYSTEM-ATTRIBUTES {words},*ALL-ATTRIBUTES,*NONE").variables
    return {key.removeprefix("(1)."): value for key, value in found.items()}


def shell(dssm, line):
    dssm.leave()
    answer = dssm.console.command(line)
    dssm.enter()
    return answer


def save(dssm, words, answer):
    dssm.console.send(f"/SAVE-SUBSYSTEM-CATALOG {words}\r")
    report = dssm.console.expect(r"\(Y/N\)\? ")
    dssm.console.send(answer + "\r")
    return report + dssm.console.expect(r"(?m)^>")


@pytest.mark.parametrize("words, maincode, reason", [
    ("NOWHERE", "ESM0260", "NOWHERE"),
    (f"WRITABLE,{NEW}", "ESM0260", "others may write it"),
    (f"CROWD,{NEW}", "ESM0261", "catalog full"),
    ("PROSE", "ESM0262", "NOT A SUBSYSTEM CATALOG"),
    ("CUT", "ESM0262", "LENGTH IS WRONG"),
    ("FLIPPED", "ESM0262", "CHECKSUM IS WRONG"),
    (f"TANGLE,{NEW}", "ESM0322", "too many relations"),
    ("NEWER", "ESM0332", "NEWER FORMAT"),
    ("DELTA", "ESM0325", "'BASE/V01.0' IS MISSING"),
    ("SYS.SSD.CAT.X", "ESM0325", "NO NEW SUBSYSTEM"),
    (f"EXTENDED,{NEW}", "ESM0325", "'BASE/V01.0' IS KNOWN ALREADY"),
    ("OLDONNEW", "ESM0325", "CANNOT DEPEND ON THE NEW FRESH"),
    (f"DANGLING,{NEW}", "ESM0325", "RULE 14"),
    (f"SHARING,{NEW}", "ESM0325", "CANNOT SHARE A HOLDER")])
def test_add_refuses_a_catalog_and_changes_nothing(dssm, words, maincode, reason):
    before = versions(dssm)
    refused(dssm, f"ADD-SUBSYSTEM {words}", maincode, reason)
    assert versions(dssm) == before and len(before) == 9


def test_add_takes_both_types_and_remove_bars_the_first(dssm):
    before = versions(dssm)
    dssm.start("BASE")
    assert "'EARLY/V01.0' IS NOT STARTED" in expect(dssm, "ADD-SUBSYSTEM EXTENDED").text
    expect(dssm, f"ADD-SUBSYSTEM DELTA,{NEW}", reason="ESM0254")
    added = [("EXTRA", "01.0"), ("EARLY", "01.0"), ("ADDED", "01.0"), ("BASE", "02.0")]
    assert versions(dssm) == before + added
    assert dssm.state("EARLY") == "NOT-CREATED"
    dssm.start("NEEDS")
    dssm.start("ADDED")
    dssm.start("BASE,02.0,VERSION-PARALLELISM=*EXCHANGE-MODE")
    assert "01.0" in dssm.call(ADDED) and "02.0" in dssm.call(BASE)

    refused(dssm, "REMOVE-SUBSYSTEM ADDED,01.0", "ESM0642", "IS CREATED")
    for name in ("ADDED", "NEEDS", "BASE,02.0"):
        dssm.stop(name)
    refused(dssm, "REMOVE-SUBSYSTEM NEEDS,01.0", "ESM0642", "IS NEEDED BY ANOTHER")
    refused(dssm, "REMOVE-SUBSYSTEM NEEDS,09.0", "ESM0642", "ESM0201")
    for name, version in added:
        expect(dssm, f"REMOVE-SUBSYSTEM {name},{version}", reason="ESM0254")
    assert versions(dssm) == before
    refused(dssm, "ADD-SUBSYSTEM LATER", "ESM0325", "AFTER REMOVE-SUBSYSTEM")


def test_modify_acts_at_once(dssm):
    dssm.start("TOUGH")
    answer = modify(dssm, "TOUGH,01.0,SUBSYSTEM-HOLD=*FORBIDDEN,RESTART-REQUIRED=*YES")
    assert "ESM0647 WARNING: RESTART-REQUIRED" in answer.text
    assert "ESM0647 WARNING: SUBSYSTEM-HOLD" not in answer.text
    dssm.console.shows(r"'TOUGH/V01.0' NOW HAS SUBSYSTEM-HOLD=\*FORBIDDEN")
    dssm.stop("TOUGH", REJECTED)
    modify(dssm, "TOUGH,01.0,SUBSYSTEM-HOLD=*ALLOWED,SUBSYSTEM-INFO-FILE=INFO")
    dssm.log()
    dssm.stop("TOUGH")
    assert re.search(r"DEINIT STOP: .* info=INFO ", dssm.log())

    modify(dssm, "CALLED,02.0,CREATION-TIME=*AT-SUBSYSTEM-CALL")
    assert attributes(dssm, "CALLED,01.0")["CRE-TIME"] == "*AT-CRE-REQ"
    assert "02.0" in dssm.call(CALLED)
    dssm.stop("CALLED")


def test_modify_keeps_what_is_loaded_until_the_next_start(dssm):
    dssm.start("TOUGH")
    modify(dssm, "TOUGH,01.0,LINK-ENTRY=no_such_symbol")
    modify(dssm, "TOUGH,01.0,COPYRIGHT='Somebody'")
    assert attributes(dssm, "TOUGH,01.0")["LINK-ENTRY.NAME"] == "no_such_symbol"
    dssm.call(TOUGH, CRASH)
    assert "01.0" in dssm.call(TOUGH)
    dssm.stop("TOUGH")
    assert "no_such_symbol" in dssm.start("TOUGH", ABNORMAL).text
    modify(dssm, "TOUGH,01.0,LINK-ENTRY=dssm_identity")
    assert "COPYRIGHT (C) Somebody" in dssm.start("TOUGH").text
    dssm.stop("TOUGH")


@pytest.mark.parametrize("words, maincode, reason", [
    ("NEEDS,01.0,CREATION-TIME=*AT-SUBSYSTEM-CALL", "ESM0269", "NO SVC OR ISL ENTRY"),
    ("NEEDS,01.0,CREATION-TIME=*BEFORE-SYSTEM-READY", "ESM0280", "RULE 15"),
    ("SPARE,01.0,INTERFACE-VERSION=*NO", "ESM0280", "RULE 6"),
    ("SPARE,01.0,MEMORY-CLASS=*SYSTEM-GLOBAL(*LOW),INIT=*NO,CLOSE=*NO,STOPCOM=*NO,DEINIT=*NO",
     "ESM0280", "CANNOT BECOME UNPRIVILEGED"),
    ("SPARE,01.0,DEINIT-ROUTINE=no_such_symbol", "ESM0280", "NO SUCH ROUTINE"),
    ("SPARE,01.0,MESSAGE-FILE=TEXTS", "ESM0613", "STOP IT"),
    ("SPARE,01.0,SYNTAX-FILE=COMMANDS", "ESM0613", "STOP IT"),
    ("OPEN,01.0,MEMORY-CLASS=*LOCAL-UNPRIVILEGED(SIZE=4)", "ESM0617", "SUB-OPERAND")])
def test_modify_refuses_and_changes_nothing(dssm, words, maincode, reason):
    version = ",".join(words.split(",")[:2])
    dssm.start("SPARE")
    before = attributes(dssm, version)
    refused(dssm, f"MODIFY-SUBSYSTEM-PARAMETER {words},RESET=*ALLOWED,CHANGE-STATE=*NO", maincode,
            reason)
    assert attributes(dssm, version) == before
    dssm.stop("SPARE")


def test_change_state_blocks_six_commands(dssm):
    def is_blocked(command, code=REJECTED):
        modify(dssm, "FROZEN,01.0,CHANGE-STATE=*NO")
        expect(dssm, f"{command}-SUBSYSTEM FROZEN,01.0", code, "HAS CHANGE-STATE=*NO")
        modify(dssm, "FROZEN,01.0,CHANGE-STATE=*YES")

    refused(dssm, "MODIFY-SUBSYSTEM-PARAMETER FROZEN,09.0,CHANGE-STATE=*NO", "ESM0201")
    for command in ("START", "HOLD", "RESUME", "STOP"):
        is_blocked(command)
        dssm.sync(f"{command}-SUBSYSTEM FROZEN")
    dssm.start("FROZEN,SUBSYSTEM-PARAMETER='LOCK.INIT'", ABNORMAL)
    is_blocked("UNLOCK", "0 64 ESM0224")
    dssm.unlock("FROZEN,01.0")
    is_blocked("REMOVE", "0 64 ESM0642")


def test_attributes_are_shown_by_group(dssm):
    def headings(words):
        text = expect(dssm, f"SHOW-SUBSYSTEM-ATTRIBUTES {words}").text
        return re.findall(r"(?m)^% ([A-Z ]+):$", text)

    minimum = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES CALLED").text
    assert re.findall(r"SUBSYSTEM NAME: CALLED +VERSION: (\S+)", minimum) == ["01.0", "02.0"]
    assert minimum.count("% STATUS OF THE SUBSYSTEM : NOT CREATED\n") == 2
    assert headings("NEEDS") == []
    assert headings("NEEDS,INFORMATION=*PARAMETERS(MEMORY=*YES,DEPENDENCE=*YES)") == [
        "MEMORY ATTRIBUTES", "FUNCTIONAL DEPENDENCE WITH SUBSYSTEMS"]
    assert len(headings("NEEDS,INFORMATION=*ALL-ATTRIBUTES")) == 9
    refused(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES *ALL,01.0", "ESM0600")
    refused(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES NOBODY", "ESM0601")
    refused(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES NEEDS,09.0", "ESM0608")

    listed = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES CALLED,OUTPUT=*SYSLST(7,4)")
    assert "STATUS OF" not in listed.text
    pages = dssm.file("SYSLST07.SYSTEM").decode().split("\f")
    assert [page.count("\n") for page in pages] == [4, 4] and "".join(pages) in minimum


def test_attributes_of_local_subsystems_come_first(dssm):
    assert "ESM0254" in shell(dssm, "/LOAD-LOCAL-SUBSYSTEM-CATALOG MINE")
    text = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES OPEN").text
    assert re.findall(r"(LOCAL )?SUBSYSTEM NAME: OPEN +VERSION: (\S+)", text) == [
        ("LOCAL ", "02.0"), ("", "01.0")]
    assert "ESM0254" in shell(dssm, "/UNLOAD-LOCAL-SUBSYSTEM-CATALOG")


def test_variables_agree_with_the_text(dssm):
    dssm.start("BASE")
    answer = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES BASE,01.0,*ALL-ATTRIBUTES")
    shown = dict(re.findall(r"(?m)^% +(\S.*?) +: (.*)$", answer.text))
    for label, text, variable, value in [
            ("STATUS OF THE SUBSYSTEM", "CREATED / CONNECTABLE", "SUBSYS-STA", "*CRE"),
            ("VERSION-EXCHANGE", "ALLOWED", "VERSION-EXCHA", "*ALLOW"),
            ("LIBRARY", "SYSLNK.BASE.010", "SUBSYS-LIB.NAME", "SYSLNK.BASE.010"),
            ("NUMBER", str(BASE), "SUBSYS-ENTRIES(1).NUM", str(BASE))]:
        assert (shown[label], answer.variables[f"(1).{variable}"]) == (text, value)
    assert shown["ADDRESS OF probe_svc"] == answer.variables["(1).SUBSYS-ENTRIES(1).ADDR"]
    silent = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES BASE,01.0,*ALL-ATTRIBUTES,*NONE")
    assert silent.lines == [] and silent.variables == answer.variables

    status = expect(dssm, "SHOW-SUBSYSTEM-STATUS")
    lines = re.findall(r"SUBSYSTEM (\S+) +/V(\S+) +IS (.*)", status.text)
    assert ("BASE", "01.0", "CREATED") in lines and len(lines) == 9
    for number, (name, version, state) in enumerate(lines, 1):
        assert [status.variables[f"({number}).SUBSYS-{key}"] for key in ("NAME", "VERSION", "STA")
                ] == [name, version, "*" + state.replace(" ", "-")]
    dssm.stop("BASE")


def test_info_lists_state_address_size_and_connections(dssm):
    def listed():
        assert "STATUS OF" not in expect(dssm, "SHOW-SUBSYSTEM-INFO").text
        text = dssm.file("SYSLST.SYSTEM").decode()
        assert text.count("GENERAL ATTRIBUTES:") == 9
        assert re.search(r"% TOUGH +01.0 +NOT CREATED +- +0 ", text)
        row = re.search(r"% BASE +01.0 +CREATED +(\w+) +(\d+) +(\d+)\n", text)
        return int(row[1], 16), int(row[2]), int(row[3])

    dssm.start("BASE")
    address, size, connections = listed()
    assert address <= int(attributes(dssm, "BASE,01.0")["INIT-ROUT.ADDR"], 16) < address + size
    for _ in range(3):
        dssm.call(BASE)
    assert listed() == (address, size, connections + 3)
    dssm.stop("BASE")


def test_no_lower_privilege_gets_its_code_loaded(dssm):
    dssm.become("BOSS")
    for line in ("ADD-SUBSYSTEM DELTA", "REMOVE-SUBSYSTEM SPARE,01.0", "SAVE-SUBSYSTEM-CATALOG",
                 "MODIFY-SUBSYSTEM-PARAMETER SPARE,01.0,RESET=*ALLOWED", "SHOW-SUBSYSTEM-INFO"):
        expect(dssm, line, "0 64 CMD0216")
    shown = expect(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES").text
    assert re.findall(r"SUBSYSTEM NAME: (\S+)", shown) == ["OPEN"]
    refused(dssm, "SHOW-SUBSYSTEM-ATTRIBUTES SPARE", "ESM0601")
    shell(dssm, "COPY BOSS.CAT=READABLE")
    shell(dssm, "COPY BOSS.LIB=SHARED.LIB")
    dssm.become("SYSTEM")

    fault = "not a system account's file"
    refused(dssm, f"ADD-SUBSYSTEM BOSS.CAT,{NEW}", "ESM0260", fault)
    refused(dssm, "SAVE-SUBSYSTEM-CATALOG BOSS.CAT,FORCED=*YES", "ESM0648", fault)
    for library in ("BOSS.LIB", "LOOSE.LIB"):
        modify(dssm, f"SPARE,01.0,SUBSYSTEM-LIBRARY={library}")
        assert fault in dssm.start("SPARE", REJECTED).text
    modify(dssm, "SPARE,01.0,SUBSYSTEM-LIBRARY=SHARED.LIB")
    dssm.start("SPARE")
    dssm.stop("SPARE")


def test_only_what_is_saved_survives_a_restart(dssm, shared_rig):
    """The last test, as it ends the shared boot."""
    first = dssm.file("SYS.SSD.CAT.X")
    expect(dssm, f"ADD-SUBSYSTEM DELTA,{NEW}")
    expect(dssm, "REMOVE-SUBSYSTEM SPARE,01.0")
    dssm.start("FROZEN")
    modify(dssm, "FROZEN,01.0,COPYRIGHT='Saved',CHANGE-STATE=*NO")
    modify(dssm, "TOUGH,01.0,CREATION-TIME=*BEFORE-SYSTEM-READY")
    refused(dssm, "SAVE-SUBSYSTEM-CATALOG COPY.CAT", "ESM0648", "RULE 14")
    assert dssm.file("COPY.CAT") == b""
    expect(dssm, "SAVE-SUBSYSTEM-CATALOG FORCED.CAT,FORCED=*YES", reason="ESM1200")
    expect(dssm, "REMOVE-SUBSYSTEM BROKEN,01.0")
    saved = versions(dssm)

    refused(dssm, "SAVE-SUBSYSTEM-CATALOG REX", "ESM0648", "not a subsystem catalog")
    expect(dssm, "SAVE-SUBSYSTEM-CATALOG COPY.CAT", reason="ESM1200 CATALOG 'COPY.CAT' GENERATED")
    assert "RC 0 64 ESM0648" in save(dssm, "*STD", "N")
    assert dssm.file("SYS.SSD.CAT.X") == first
    report = save(dssm, "*STARTUP-CATALOG", "Y")
    for text in ("CYCLE CHECK:", "FILE 'SYSLNK.OPEN.010' NOT FOUND", "ESM1806", "ESM1200", DONE):
        assert text in report
    expect(dssm, "REMOVE-SUBSYSTEM ADDED,01.0")
    modify(dssm, "FROZEN,01.0,COPYRIGHT='Unsaved'")

    shared_rig.guests.pop().pull_plug()
    shared_rig.check()
    assert b"BROKEN" in shared_rig.get("FORCED.CAT")
    assert shared_rig.get("COPY.CAT") == shared_rig.get("SYS.SSD.CAT.X")
    dssm = Dssm(shared_rig.log_on().console)
    assert versions(dssm) == saved and ("ADDED", "01.0") in saved
    assert dssm.state("TOUGH") == "CREATED"
    assert "COPYRIGHT (C) Saved" in dssm.start("FROZEN").text
