"""DSSM in the running system, with probes (subsystems/probe.c) as its subsystems."""

import re

import pytest

from tests.system.dssm import (
    ABNORMAL, ALLOWED, BEGIN_CALLING, CALL_IN_TASK, CALL_ISL, CONNECT, CRASH, DISCONNECT, DONE,
    END_CALLING, GATE, MESSAGE, NO, NOTHING_TO_DO, OPEN_CHANNEL, REJECTED, YES, Catalog, Dssm, isl,
    svc)
from tools.qemu import ROOT

(PLAIN, PROGRAM, TASK, FREE, ENTRIES, BARRED, CALLED, MANY, BY_NUMBER, OUTAGE, SEAMLESS, TOUGH,
 WORKER, PATCHED, LINKED, CLIENT, TALLY) = range(129, 146)
GONE = "subsystem not available"
EXCHANGE, COEXIST = "VERSION-PARALLELISM=*EXCHANGE-MODE", "VERSION-PARALLELISM=*COEXISTENCE-MODE"
NOT_FIRST = ",FIRST-CONNECTION=*FORBIDDEN"


def declare_states_and_entries(add):
    add("PLAIN", entries=[svc(PLAIN)])
    add("PROGRAM", entries=[svc(PROGRAM, "*PROGRAM")], forced_state_change=ALLOWED, reset=ALLOWED)
    add("TASK", entries=[svc(TASK, "*TASK")])
    add("FREE", entries=[svc(FREE, "*FREE")])
    add("OPTIMAL", entries=[isl("isl_a", "*OPTIMAL")])
    add("ENTRIES", entries=[
        svc(ENTRIES, "*PROGRAM", more=",CONNECTION-ACCESS=*SYSTEM"), isl("isl_b"),
        svc(BARRED, more=NOT_FIRST, symbol="svc_second"),
        "probe_answer(CONNECTION-ACCESS=*SYSTEM)"])
    add("ONSVC", entries=[svc(CALLED), isl("isl_c")], creation_time="*AT-SUBSYSTEM-CALL")
    add("ONISL", entries=[isl("isl_d")], creation_time="*AT-SUBSYSTEM-CALL(ON-ACTION=*ISL-CALL)")
    add("FIXED", subsystem_hold="*FORBIDDEN")
    add("NOCMDS", state_change_cmds="*FORBIDDEN")
    add("ADMIN", state_change_cmds="*BY-ADMINISTRATOR-ONLY")
    add("NEEDS", related_subsystem="(PLAIN,CP)")
    add("LAX", related_subsystem="PLAIN", check_reference=NO)
    add("NEEDSLAX", related_subsystem="LAX")


def declare_versions(add):
    for number in (1, 2):
        version = f"0{number}.0"
        add("MANY", version, [svc(MANY)], version_coexistence=ALLOWED)
        add("BYNUMBER", version, version_coexistence=ALLOWED, entries=[
            svc(BY_NUMBER, mode=f",FUNCTION-NUMBER=0(FUNCTION-VERSION={number})")])
        add("OUTAGE", version, [svc(OUTAGE, "*PROGRAM")], close_ctrl_routine=NO,
            version_exchange=ALLOWED)
        add("SEAMLESS", version, [svc(SEAMLESS), isl("probe_isl")], version_exchange=ALLOWED,
            restart_required=YES)
        add("KEPT", version, close_ctrl_routine=NO, subsystem_hold="*FORBIDDEN",
            version_exchange=ALLOWED)
        add("TALLY", version, [svc(TALLY, symbol="tally_call")], source="TALLY",
            init_routine="tally_init", close_ctrl_routine=NO, stopcom_routine=NO,
            deinit_routine=NO, version_exchange=ALLOWED)
    add("MANY", "03.0A10")
    add("OUTAGE", "03.0", close_ctrl_routine=NO, version_exchange=ALLOWED)


def declare_holders(catalog):
    catalog.add("TOUGH", entries=[svc(TOUGH), isl("isl_e")], restart_required=YES)
    catalog.add("ONTOUGH", related_subsystem="TOUGH")
    catalog.add("WORKER", entries=[svc(WORKER)], init_routine="probe_work_init",
                restart_required=YES, close_ctrl_routine="*DYNAMIC", stopcom_routine="*DYNAMIC",
                deinit_routine="*DYNAMIC")
    catalog.add("SHAREA")
    catalog.add("SHAREB")
    catalog.statements += ["ASSIGN-HOLDER-TASK *WORK-TASK(WORKER,01.0,TSN=WORK)",
                           "ASSIGN-HOLDER-TASK *SHARED-HOLDER((SHAREA,SHAREB),TSN=SHAR)"]


def declare_files(catalog, rig):
    add, probe = catalog.add, catalog.library_of
    add("TEXTS", message_file="TEXTS.MSG", syntax_file="TEXTS.SDF", subsystem_info_file="TEXTS.INF",
        copyright="'The Probe Company'(YEAR='2001')")
    rig.put("TEXTS.MSG", b"MESSAGES 1\nPRB0001 Good day,\n")
    rig.put("TEXTS.SDF", b"SYNTAX 1\nGREET-USER probe_greet STD NAME\n")
    rig.put("TEXTS.INF", b"")
    add("PATCHED", entries=[svc(PATCHED)], rep_file="*STD")
    rig.put("SYSREP.PATCHED.010", b"REP 1\nprobe_answer 0 2a 2b\n", "--protection", "22")
    rig.put("BAD.REP", b"REP 1\nprobe_answer 0 00 2b\n")
    add("BADREP", rep_file="BAD.REP")
    add("MUSTREP", rep_file="BAD.REP", rep_file_mandatory=YES)
    add("NOREP", rep_file="ABSENT", rep_file_mandatory=YES)
    add("NOLIB", source=None)
    add("NOINFO", subsystem_info_file="ABSENT")
    add("NOSYNTAX", syntax_file="ABSENT")
    add("WARNS", message_file="ABSENT", rep_file="USERS.REP")
    add("OTHER", source=None, library="SYSLNK.PLAIN.010")
    add("PLAIN", "02.0", source=None, library="SYSLNK.PLAIN.010")
    add("CUT", source=None)
    rig.put("SYSLNK.CUT.010", probe("PROBE", "CUT", "01.0")[:3000])
    add("FOREIGN", source=None)
    library = bytearray(probe("PROBE", "FOREIGN", "01.0"))
    library[18] ^= 62 ^ 183  # e_machine: x86-64 for AArch64, and the other way round
    rig.put("SYSLNK.FOREIGN.010", library)
    for name in ("KNOWN", "UNKNOWN", "NOID"):
        add(name, installation_unit="*STD", library=f"*INSTALLED(SYSLNK,SYSLNK.{name}.010)")
    rig.put("SYSLNK.KNOWN.010", b"not this one")
    rig.put("ELSEWHERE", probe("PROBE", "KNOWN", "01.0"))
    rig.put("SYS.IMON", b"IMON 1\nKNOWN 01.0 SYSLNK ELSEWHERE\nNOID 01.0 SYSDOC ELSEWHERE\n")


def declare_links(catalog, rig):
    add = catalog.add
    add("LINKED", entries=[svc(LINKED)], restart_required=YES, rep_file="SYSREP.PATCHED.010")
    add("CLIENT", source="CLIENT", referenced_subsystem="LINKED", restart_required=YES,
        entries=[svc(CLIENT, symbol="client_svc")])
    add("LOOSE", source="CLIENT")
    add("LENIENT", source="CLIENT", unresolved_externals=ALLOWED)
    rig.put("ARCHIVE", (ROOT / "build" / rig.arch / "subsystems" / "ARCHIVE").read_bytes())
    for name, autolink in (("AUTO", ALLOWED), ("NOAUTO", "*FORBIDDEN")):
        add(name, source="CLIENT", library="ARCHIVE", dynamic_check_entry=NO,
            link_entry=f"dssm_identity(AUTOLINK={autolink})")


@pytest.fixture(scope="module")
def system(shared_rig):
    catalog = Catalog(shared_rig)
    catalog.add_gate()
    declare_states_and_entries(catalog.add)
    declare_versions(catalog.add)
    declare_holders(catalog)
    declare_files(catalog, shared_rig)
    declare_links(catalog, shared_rig)
    catalog.statements.append("SET-SUBSYSTEM-ATTRIBUTES PUBLIC(01.0),LINK-ENTRY=anything")
    catalog.save()
    shared_rig.put_program("SUBSYS")
    console = shared_rig.log_on().console
    for words in ("USER", "OPERATOR PRIVILEGE=2"):
        console.send(f"ACCOUNT ADD {words}\r\r\r")
        console.expect(r"AGAIN\? \s*#")
    return Dssm(console)


@pytest.fixture
def dssm(system):
    system.set_gate(0)
    system.log()
    return system


def steps(dssm):
    """The routines since last time, without the subsystem's name."""
    return [routine.split(" ", 1)[1] for routine in dssm.routines()]


def closing(cause, version="01.0"):
    return [f"{version} {routine} {cause}" for routine in ("CLOSE-CTRL", "STOPCOM", "DEINIT")]


def end_program(dssm):
    dssm.leave()
    dssm.enter()


# Commands and states

def test_start_and_stop_run_the_routines_of_real_code(dssm):
    assert dssm.call(PLAIN) == GONE
    answer = dssm.start("PLAIN")
    assert answer.lines == [
        "% ESM0220 FUNCTION 'CREATE' FOR SUBSYSTEM 'PLAIN/V01.0' COMPLETELY PROCESSED"]
    assert ("% ESM0400 'CREATE' OR 'RESUME' SUBSYSTEM 'PLAIN/V01.0' WITH 'SYNCHRONOUS=YES' AND "
            "'RESET=NO'") in answer.text
    assert dssm.call(PLAIN) == "42 01.0"
    dssm.stop("PLAIN")
    assert steps(dssm) == ["01.0 INIT START", *closing("STOP")]
    assert dssm.call(PLAIN) == GONE


def test_cycles_leave_free_memory_where_it_was(dssm):
    dssm.start("TALLY")
    dssm.ask("CYCLE TALLY 80")  # the accounting file comes into the unit's cache
    cycles, lost = map(int, dssm.ask("CYCLE TALLY 1000").split())
    dssm.stop("TALLY")
    assert (cycles, lost) == (1000, 0)


def test_scope_passes_commands_on_and_joins_their_lines(dssm):
    dssm.leave()
    dssm.console.send("/start-sub plain,\r")
    dssm.console.expect(r"\n/")
    assert "ESM0220" in dssm.console.command("sync=y")
    assert "SUBSYSTEM PLAIN    /V01.0    IS CREATED" in dssm.console.command("/sh-sub-sta plain")
    dssm.enter()
    dssm.stop("PLAIN")


def test_wrong_names_and_versions_have_their_messages_and_codes(dssm):
    assert dssm.start("NOSUCH", REJECTED).lines == [
        "% ESM0201 SUBSYSTEM 'NOSUCH' NOT FOUND",
        "% ESM0224 REQUESTED FUNCTION 'CREATE' FOR SUBSYSTEM 'NOSUCH' REJECTED"]
    assert dssm.start("MANY,3.0", REJECTED).lines[0] == (
        "% ESM0608 SUBSYSTEM VERSION NOT FOUND. FUNCTION ABORTED")
    dssm.start("PLAIN,1.X", "0 1 ESM0414")
    dssm.start("PLAIN,COLOUR=RED", "0 1 CMD0202")
    assert not dssm.routines()


def test_privileges_decide_on_commands_and_on_what_is_shown(dssm):
    barred = "0 64 CMD0216"
    dssm.start("ENTRIES")
    dssm.become("USER")
    for line in ("START-SUBSYSTEM PLAIN", "STOP-SUBSYSTEM ENTRIES", "HOLD-SUBSYSTEM ENTRIES",
                 "RESUME-SUBSYSTEM ENTRIES", "UNLOCK-SUBSYSTEM PLAIN,1.0", "SET-DSSM-OPTIONS"):
        assert dssm.run(line).code == barred
    assert dssm.run("SHOW-SUBSYSTEM-STATUS").lines == [
        "% SUBSYSTEM PUBLIC   /V01.0    IS NOT CREATED"]
    assert dssm.run("SHOW-SUBSYSTEM-STATUS ENTRIES").code == "0 64 ESM0601"
    assert dssm.call(ENTRIES) == "not allowed for this account"
    dssm.become("OPERATOR")
    assert dssm.run("UNLOCK-SUBSYSTEM PLAIN,1.0").code == barred
    assert "CONNECTIONS SINCE STARTUP" in dssm.run("SHOW-SUBSYSTEM-STATUS ENTRIES").text
    assert "BY-ADMINISTRATOR-ONLY" in dssm.start("ADMIN", REJECTED).text
    dssm.stop("ENTRIES")
    dssm.become("SYSTEM")
    dssm.start("ADMIN")
    dssm.stop("ADMIN")


def test_the_catalog_bars_commands(dssm):
    assert "STATE-CHANGE-CMDS=*FORBIDDEN" in dssm.start("NOCMDS", REJECTED).text
    dssm.start("FIXED")
    for command in ("STOP", "HOLD"):
        assert "SUBSYSTEM-HOLD=*FORBIDDEN" in dssm.sync(f"{command}-SUBSYSTEM FIXED", REJECTED).text
    assert dssm.state("FIXED") == "CREATED"


def test_transitions_work_and_other_requests_are_rejected_or_redundant(dssm):
    def request(command, code, state):
        dssm.sync(f"{command}-SUBSYSTEM PLAIN", code)
        assert dssm.state("PLAIN") == state

    def rejects_all(*commands):
        for command in commands:
            code = "0 64 ESM0224" if command == "UNLOCK" else REJECTED
            assert dssm.run(f"{command}-SUBSYSTEM PLAIN,1.0").code == code

    request("STOP", NOTHING_TO_DO, "NOT-CREATED")
    rejects_all("HOLD", "RESUME", "UNLOCK")
    request("START", DONE, "CREATED")
    request("START", NOTHING_TO_DO, "CREATED")
    request("RESUME", NOTHING_TO_DO, "CREATED")
    rejects_all("UNLOCK")
    for again in ("RESUME", "START"):
        request("HOLD", DONE, "NOT-RESUMED")
        request("HOLD", NOTHING_TO_DO, "NOT-RESUMED")
        request(again, DONE, "CREATED")
    for command, routine, state, after in (
            ("HOLD", "STOPCOM", "IN-HOLD WAIT-STOP-COM", "NOT-RESUMED"),
            ("RESUME", "INIT", "IN-RESUME INSTALLED", "CREATED"),
            ("STOP", "CLOSE-CTRL", "IN-DELETE WAIT-CLS-CTRL", "NOT-CREATED"),
            ("START", "INIT", "IN-CREATE INSTALLED", "CREATED"),
            ("HOLD", "DEINIT", "IN-HOLD WAIT-DEINIT", "NOT-RESUMED")):
        dssm.set_gate(0)
        dssm.begin(f"{command}-SUBSYSTEM PLAIN,1.0,'WAIT.{routine}'")
        dssm.await_state(state, "PLAIN")
        rejects_all("START", "STOP", "HOLD", "RESUME", "UNLOCK")
        dssm.set_gate(1)
        dssm.await_state(after, "PLAIN")
    assert "ESM0220 FUNCTION 'HOLD'" in dssm.log()
    request("STOP", DONE, "NOT-CREATED")
    assert not dssm.routines()


def test_hold_keeps_the_image(dssm):
    dssm.start("PLAIN")
    dssm.sync("HOLD-SUBSYSTEM PLAIN")
    assert dssm.call(PLAIN) == GONE
    assert "inits=2" in dssm.sync("RESUME-SUBSYSTEM PLAIN").text
    assert steps(dssm) == ["01.0 INIT START", *closing("HOLD"), "01.0 INIT RESUME"]
    dssm.stop("PLAIN")
    assert "inits=1" in dssm.start("PLAIN").text
    dssm.stop("PLAIN")


def test_routines_that_fail(dssm):
    assert "INIT OF SUBSYSTEM 'PLAIN/V01.0' FAILED: as ordered" in dssm.start(
        "PLAIN,,'FAIL.INIT'", ABNORMAL).text
    assert dssm.state("PLAIN") == "NOT-CREATED"
    dssm.start("PLAIN")
    dssm.stop("PLAIN,,'FAIL.CLOSE-CTRL'", ABNORMAL)
    assert dssm.call(PLAIN) == "42 01.0"
    dssm.stop("PLAIN,,'FAIL.DEINIT'")


def test_locked_refuses_commands_until_unlock(dssm):
    dssm.start("PLAIN,,'LOCK.INIT'", ABNORMAL)
    for command in ("START", "STOP", "HOLD", "RESUME"):
        assert "IS LOCKED" in dssm.sync(f"{command}-SUBSYSTEM PLAIN", REJECTED).text
    dssm.unlock("PLAIN,1.0")
    dssm.start("PLAIN")
    dssm.stop("PLAIN")


def test_forced_needs_a_waiting_request_and_breaks_the_users_off(dssm):
    dssm.start("TASK")
    assert "FORCED-STATE-CHANGE=*FORBIDDEN" in dssm.stop("TASK,FORCED=*YES", REJECTED).text
    dssm.stop("TASK")
    for first, second, end in (("STOP", "STOP", "NOT-CREATED"), ("HOLD", "STOP", "NOT-CREATED"),
                               ("HOLD", "HOLD", "NOT-RESUMED")):
        dssm.start("PROGRAM")
        dssm.call(PROGRAM)
        assert "NO EARLIER REQUEST" in dssm.stop("PROGRAM,FORCED=*YES", REJECTED).text
        dssm.begin(f"{first}-SUBSYSTEM PROGRAM")
        dssm.await_state(f"IN-{first.replace('STOP', 'DELETE')} WAIT-DISCON", "PROGRAM")
        dssm.console.send(f"/{second}-SUBSYSTEM PROGRAM,FORCED=*YES\r")
        dssm.console.expect(r"BREAK HANDLED\s+>")
        dssm.await_state(end, "PROGRAM")
        assert re.search(r"DEINIT \w+: .* forced=1", dssm.log())
    dssm.stop("PROGRAM")


def test_reset_revives_a_draining_subsystem(dssm):
    assert "RESET=*FORBIDDEN" in dssm.start("PLAIN,1.0,RESET=*YES", REJECTED).text
    assert "NEEDS THE VERSION" in dssm.start("PROGRAM,RESET=*YES", REJECTED).text
    dssm.start("PROGRAM")
    dssm.call(PROGRAM)
    for first, second in (("STOP", "START"), ("HOLD", "RESUME"), ("HOLD", "START")):
        dssm.begin(f"{first}-SUBSYSTEM PROGRAM")
        assert "reset=1" in dssm.sync(f"{second}-SUBSYSTEM PROGRAM,1.0,RESET=*YES").text
        assert "USED BY 1 TASK\n" in dssm.run("SHOW-SUBSYSTEM-STATUS PROGRAM").text
    assert "DEINIT" not in dssm.log()
    end_program(dssm)
    dssm.stop("PROGRAM")


def test_relations_bar_start_and_stop(dssm):
    for name in ("NEEDS", "LAX"):
        assert "REQUIRED SUBSYSTEM 'PLAIN'" in dssm.start(name, REJECTED).text
    assert not dssm.routines()
    dssm.start("PLAIN")
    dssm.start("NEEDS")
    for command in ("STOP", "HOLD"):
        assert "NEEDED BY 'NEEDS/V01.0'" in dssm.sync(f"{command}-SUBSYSTEM PLAIN", REJECTED).text
    dssm.stop("NEEDS")
    dssm.sync("HOLD-SUBSYSTEM PLAIN")
    dssm.start("NEEDS", REJECTED)
    for name in ("LAX", "NEEDSLAX"):
        dssm.start(name)
    for name in ("LAX", "NEEDSLAX", "PLAIN"):
        dssm.stop(name)


# Loading

def test_a_library_that_is_wrong_is_refused_with_its_reason(dssm):
    assert "says it is 'PLAIN/V01.0'" in dssm.start("OTHER", ABNORMAL).text
    assert "says it is 'PLAIN/V01.0'" in dssm.start("PLAIN,2.0", ABNORMAL).text
    for name in ("CUT", "FOREIGN"):
        assert re.search(r"LOADING OF .* FAILED: \w", dssm.start(name, ABNORMAL).text)
        assert dssm.state(name) == "NOT-CREATED"
    assert not dssm.routines()


def test_externals_resolve_as_the_catalog_says(dssm):
    dssm.start("LINKED")
    dssm.start("CLIENT")
    assert dssm.call(CLIENT) == "43"
    for name in ("LOOSE", "NOAUTO"):
        assert "probe_answer" in dssm.start(name, ABNORMAL).text
    assert "SEES NOTHING" in dssm.start("LENIENT").text
    assert "SEES PROBE" in dssm.start("AUTO").text
    dssm.stop("LINKED", REJECTED)

    # What is linked to an image cannot outlast it, and so is restarted with it.
    dssm.call(LINKED, CRASH)
    assert dssm.call(CLIENT) == "43"
    assert "'CLIENT/V01.0' HAS BEEN RESTARTED" in dssm.log()
    for name in ("CLIENT", "LINKED", "LENIENT", "AUTO"):
        dssm.stop(name)


def test_reps_patch_the_image(dssm):
    dssm.start("PATCHED")
    assert dssm.call(PATCHED) == "43 01.0"
    assert "WITHOUT ITS REP FILE: REP line 2" in dssm.start("BADREP").text
    assert "REP line 2" in dssm.start("MUSTREP", ABNORMAL).text
    dssm.stop("PATCHED")
    dssm.stop("BADREP")


def test_missing_files_bar_the_start_or_draw_a_warning(dssm):
    for name, kind in (("NOLIB", "LIBRARY"), ("NOINFO", "INFORMATION FILE"),
                       ("NOSYNTAX", "SYNTAX FILE"), ("NOREP", "REP FILE")):
        assert re.search(f"{kind} '.*: no such file", dssm.start(name, REJECTED).text)
    text = dssm.start("WARNS").text
    assert "WARNING: MESSAGE FILE 'ABSENT'" in text and "WARNING: REP FILE" in text
    dssm.stop("WARNS")


def test_a_users_file_cannot_patch_the_kernel(dssm):
    dssm.become("USER")
    dssm.leave()
    dssm.console.command("COPY USERS.REP=SYSREP.PATCHED.010")
    dssm.enter()
    dssm.become("SYSTEM")
    assert "not a system account's file" in dssm.start("WARNS").text
    dssm.stop("WARNS")


def test_installed_files_come_from_imon_or_their_default(dssm):
    assert "ESM0665" not in dssm.start("KNOWN").text
    assert "ESM0665" in dssm.start("UNKNOWN").text
    assert "no such file" in dssm.start("NOID", REJECTED).text
    dssm.stop("KNOWN")
    dssm.stop("UNKNOWN")


def test_commands_and_messages_come_and_go_with_their_subsystem(dssm):
    def is_there():
        return dssm.run("GREET-USER").code == DONE, dssm.call(GATE, MESSAGE, "PRB0001") == "0"

    assert is_there() == (False, False)
    assert "COPYRIGHT (C) The Probe Company 2001" in dssm.start("TEXTS").text
    assert is_there() == (True, True)
    assert dssm.run("GREET NAME='Ada'").lines == ["% Good day, Ada"]
    dssm.stop("TEXTS")
    assert is_there() == (False, False)


# Holders

def test_routines_get_their_parameters_in_the_holder(dssm):
    assert re.search(r"PROBE TEXTS 01.0 INIT START: task=H\w{3} .* parameter=It's so "
                     r"info=TEXTS.INF messages=TEXTS.MSG entry=TEXTS\n",
                     dssm.start("TEXTS,,'It''s so'").text)
    assert "parameter=bye" in dssm.stop("TEXTS,,'bye'").text
    assert len(set(re.findall(r"task=(\w+)", dssm.log()))) == 1


def test_a_shared_holder_serves_one_at_a_time(dssm):
    dssm.begin("START-SUBSYSTEM SHAREA,,'WAIT.INIT'")
    dssm.await_state("IN-CREATE INSTALLED", "SHAREA")
    dssm.begin("START-SUBSYSTEM SHAREB")
    dssm.start("PLAIN")
    assert dssm.state("SHAREB") == "IN-CREATE"
    dssm.set_gate(1)
    dssm.await_state("CREATED", "SHAREB")
    assert re.findall(r"PROBE (\w+) .* task=SHAR", dssm.log()) == ["SHAREA", "SHAREB"]
    for name in ("SHAREA", "SHAREB", "PLAIN"):
        dssm.stop(name)


def test_a_work_task_gets_messages_and_is_restarted(dssm):
    dssm.start("WORKER")
    dssm.sync("HOLD-SUBSYSTEM WORKER")
    dssm.sync("RESUME-SUBSYSTEM WORKER")
    dssm.call(WORKER, CRASH, "holder")
    assert dssm.call(WORKER) == "42 01.0"
    dssm.stop("WORKER")
    log = dssm.console.text[dssm.mark:]
    assert log.count("PROBE WORKS IN WORK\n") == 3
    assert set(re.findall(r"task=(\w+)", log)) == {"WORK"}
    assert steps(dssm) == ["01.0 INIT START", *closing("HOLD"), "01.0 INIT RESUME",
                           "01.0 INIT RESTART", *closing("STOP")]


# Entries and connections

def test_entry_modes_and_the_rule_of_the_first_connection(dssm):
    dssm.start("ENTRIES")
    assert dssm.call(BARRED) == "not connected to the subsystem"
    assert dssm.call(GATE, CALL_ISL, "isl_b") == "0 01.0"
    assert dssm.call(GATE, CONNECT, "probe_answer") == "42"
    assert dssm.call(BARRED) == "42 01.0"
    assert dssm.call(GATE, DISCONNECT, "probe_answer") == "0"
    assert dssm.call(BARRED) == "not connected to the subsystem"
    assert dssm.call(GATE, CALL_ISL, "no_such_entry") == GONE
    dssm.stop("ENTRIES")


def test_the_first_call_starts_a_subsystem_as_on_action_says(dssm):
    assert dssm.call(GATE, CALL_ISL, "isl_c") == GONE
    assert dssm.call(CALLED) == "42 01.0"
    assert dssm.call(GATE, CALL_ISL, "isl_d") == "0 01.0"
    assert dssm.routines() == ["ONSVC 01.0 INIT START", "ONISL 01.0 INIT START"]
    dssm.stop("ONSVC")
    dssm.stop("ONISL")


def test_each_scope_releases_its_connection_in_time(dssm):
    for name, group in (("PLAIN", PLAIN), ("FREE", FREE), ("PROGRAM", PROGRAM), ("TASK", TASK)):
        dssm.start(name)
        dssm.call(group)
        dssm.begin(f"STOP-SUBSYSTEM {name}")
    for name in ("PLAIN", "FREE"):
        dssm.await_state("NOT-CREATED", name)
    assert dssm.state("PROGRAM") == "IN-DELETE WAIT-DISCON"
    assert dssm.call(PROGRAM) == "42 01.0"
    end_program(dssm)
    dssm.await_state("NOT-CREATED", "PROGRAM")
    assert dssm.state("TASK") == "IN-DELETE WAIT-DISCON"
    dssm.become("SYSTEM")
    dssm.await_state("NOT-CREATED", "TASK")


def test_an_open_channel_counts_as_a_user(dssm):
    dssm.start("WORKER")
    dssm.call(WORKER, OPEN_CHANNEL)
    dssm.console.send("/STOP-SUBSYSTEM WORKER,SYNCHRONOUS=*YES\r")
    dssm.console.expect("STOPCOM STOP")
    dssm.console.send("\x1b")  # ends the wait, but not the request
    dssm.console.expect(r"BREAK HANDLED\s+>")
    assert dssm.state("WORKER") == "IN-DELETE WAIT-DISCON"
    assert "%   1 OPEN CHANNELS" in dssm.run("SHOW-SUBSYSTEM-STATUS WORKER").lines
    end_program(dssm)
    dssm.await_state("NOT-CREATED", "WORKER")
    assert re.search(r"(?s)CLEARS A CHANNEL.*DEINIT STOP.*ESM0220", dssm.log())


def test_stop_waits_for_callers_inside_an_optimal_entry_and_refuses_new_ones(dssm):
    dssm.start("OPTIMAL")
    dssm.call(GATE, CALL_IN_TASK, "isl_a")
    dssm.console.shows("PROBE IS INSIDE")
    assert dssm.run("SHOW-SUBSYSTEM-STATUS OPTIMAL").lines == [
        "% SUBSYSTEM OPTIMAL  /V01.0    IS CREATED", "%   1 CONNECTIONS SINCE STARTUP"]
    dssm.begin("STOP-SUBSYSTEM OPTIMAL")
    assert dssm.call(GATE, CALL_ISL, "isl_a") == GONE
    assert dssm.state("OPTIMAL") == "IN-DELETE WAIT-DISCON"
    dssm.set_gate(1)
    dssm.await_state("NOT-CREATED", "OPTIMAL")
    assert "PROBE HAS LEFT: done" in dssm.log()


# Versions

def test_versions_coexist_by_request_and_permission(dssm):
    assert "MANY/V01.0" in dssm.start("MANY").text
    assert dssm.start("MANY,2.0", REJECTED).lines[0] == (
        "% ESM0206 SOME ACTIONS IN PROGRESS FOR SUBSYSTEM 'MANY/V01.0'. NO FURTHER ACTION ON "
        "ANOTHER VERSION POSSIBLE")
    assert "'MANY/V03.0A10' OR AN ACTIVE" in dssm.start(f"MANY,*HIGHEST,{COEXIST}", REJECTED).text
    dssm.start(f"MANY,2.0,{COEXIST}")
    assert dssm.call(MANY) == "42 02.0"
    assert "SEVERAL VERSIONS" in dssm.stop("MANY", REJECTED).text
    dssm.sync("HOLD-SUBSYSTEM MANY,2.0")
    assert dssm.call(MANY) == "42 01.0"
    assert "MANY/V02.0" in dssm.sync("RESUME-SUBSYSTEM MANY").text
    dssm.stop("MANY,1.0")
    assert "MANY/V02.0" in dssm.stop("MANY").text


def test_the_function_version_selects(dssm):
    for version in ("1.0", "2.0"):
        dssm.start(f"BYNUMBER,{version},{COEXIST}")
    assert [dssm.call(BY_NUMBER, version=n) for n in (1, 2, 3)] == ["42 01.0", "42 02.0", GONE]
    for version in ("1.0", "2.0"):
        dssm.stop(f"BYNUMBER,{version}")


def test_an_exchange_lets_the_old_users_finish(dssm):
    dssm.start(f"OUTAGE,1.0,{EXCHANGE}")
    dssm.call(OUTAGE)
    text = dssm.start(f"OUTAGE,2.0,'new',{EXCHANGE}(SUBSYSTEM-PARAMETER='old')").text
    assert re.findall(r"parameter=(\w+)", text) == ["old", "new"]
    assert dssm.call(OUTAGE) == "42 01.0"
    assert dssm.state("OUTAGE") == "IN-DELETE WAIT-DISCON"
    assert "ESM0206" in dssm.start(f"OUTAGE,3.0,{EXCHANGE}", REJECTED).text
    end_program(dssm)
    dssm.await_state("NOT-CREATED", "OUTAGE")
    assert steps(dssm) == ["01.0 INIT START", "01.0 STOPCOM EXCHANGE", "02.0 INIT EXCHANGE",
                           "01.0 DEINIT EXCHANGE"]
    assert dssm.call(OUTAGE) == "42 02.0"
    end_program(dssm)

    dssm.start(f"OUTAGE,1.0,'CRASH.INIT',{EXCHANGE}", ABNORMAL)
    dssm.await_state("NOT-CREATED", "OUTAGE", "2.0")
    dssm.unlock("OUTAGE,1.0")


def test_an_exchange_has_preconditions(dssm):
    dssm.start("MANY,1.0")
    assert "VERSION-EXCHANGE=*FORBIDDEN" in dssm.start(f"MANY,2.0,{EXCHANGE}", REJECTED).text
    dssm.stop("MANY")
    dssm.start("KEPT,1.0")
    assert "SUBSYSTEM-HOLD=*FORBIDDEN" in dssm.start(f"KEPT,2.0,{EXCHANGE}", REJECTED).text
    dssm.start("OUTAGE,1.0")
    dssm.sync("HOLD-SUBSYSTEM OUTAGE")
    assert "ESM0206" in dssm.start(f"OUTAGE,2.0,{EXCHANGE}", REJECTED).text
    dssm.stop("OUTAGE")


def test_a_seamless_exchange_loses_no_call_and_rolls_back(dssm):
    dssm.start("SEAMLESS,1.0")
    dssm.call(GATE, BEGIN_CALLING, "probe_isl")
    dssm.log()
    dssm.start(f"SEAMLESS,2.0,'FAIL.INIT',{EXCHANGE}", ABNORMAL)
    dssm.await_state("CREATED", "SEAMLESS")
    assert steps(dssm) == ["01.0 CLOSE-CTRL EXCHANGE", "02.0 INIT EXCHANGE", "01.0 INIT ROLLBACK"]
    dssm.start(f"SEAMLESS,2.0,'ALWAYS.INIT',{EXCHANGE}", ABNORMAL)
    dssm.await_state("CREATED", "SEAMLESS")
    dssm.unlock("SEAMLESS,2.0")
    assert "ABANDONED" in dssm.start(f"SEAMLESS,2.0,{EXCHANGE}('CRASH.CLOSE-CTRL')", ABNORMAL).text
    dssm.await_state("CREATED", "SEAMLESS")
    dssm.log()

    dssm.begin(f"START-SUBSYSTEM SEAMLESS,2.0,'WAIT.INIT',{EXCHANGE}")
    dssm.await_state("IN-DELETE WAIT-CLS-CTRL", "SEAMLESS")
    assert dssm.call(SEAMLESS) == "42 01.0"
    dssm.set_gate(1)
    dssm.await_state("NOT-CREATED", "SEAMLESS")
    assert dssm.call(SEAMLESS) == "42 02.0"
    assert steps(dssm) == ["01.0 CLOSE-CTRL EXCHANGE", "02.0 INIT EXCHANGE",
                           *closing("EXCHANGE")[1:]]

    dssm.start(f"SEAMLESS,1.0,{EXCHANGE}('CRASH.STOPCOM')")
    dssm.await_state("LOCKED", "SEAMLESS", "2.0")
    assert int(dssm.call(GATE, END_CALLING)) > 0  # and none has failed
    dssm.unlock("SEAMLESS,2.0")
    dssm.stop("SEAMLESS")


def test_the_example_keeps_its_count_through_an_exchange(dssm):
    assert "not a number" in dssm.start("TALLY,,'x'", ABNORMAL).text
    dssm.start("TALLY,1.0,'100'")
    assert dssm.call(TALLY, 0, "=5") == "105"
    dssm.start(f"TALLY,2.0,{EXCHANGE}")
    dssm.await_state("NOT-CREATED", "TALLY")
    assert dssm.call(TALLY, 0, "=5") == "110"
    dssm.stop("TALLY")


# Crashes

@pytest.mark.parametrize("routine, outcome", [
    ("INIT", "CREATED"), ("CLOSE-CTRL", "CREATED"), ("STOPCOM", "CREATED"),
    ("DEINIT", "NOT-CREATED")])
def test_a_crash_in_a_routine_restarts_or_locks(dssm, routine, outcome):
    for name, state in (("TOUGH", outcome), ("PLAIN", "LOCKED")):
        dssm.run(f"START-SUBSYSTEM {name},,'CRASH.{routine}',SYNCHRONOUS=*YES")
        if routine != "INIT":
            dssm.run(f"STOP-SUBSYSTEM {name},,'CRASH.{routine}',SYNCHRONOUS=*YES")
        dssm.await_state(state, name)
        assert f"'{name}/V01.0' CRASHED DURING {routine}" in dssm.log()
    dssm.unlock("PLAIN,1.0")
    dssm.run("STOP-SUBSYSTEM TOUGH,SYNCHRONOUS=*YES")


def test_calls_wait_for_a_restart_until_there_are_too_many(dssm):
    dssm.start("TOUGH")
    dssm.start("ONTOUGH")
    dssm.call(GATE, BEGIN_CALLING, "isl_e")
    dssm.log()
    for _ in range(3):
        assert "has failed" in dssm.call(TOUGH, CRASH)
        assert dssm.call(TOUGH) == "42 01.0"
    assert int(dssm.call(GATE, END_CALLING)) > 0
    assert dssm.console.text[dssm.mark:].count("inits=1") == 3  # each in a fresh image
    assert dssm.routines() == ["TOUGH 01.0 INIT RESTART"] * 3
    dssm.call(TOUGH, CRASH)
    assert dssm.call(TOUGH) == GONE
    assert (dssm.state("TOUGH"), dssm.state("ONTOUGH")) == ("LOCKED", "CREATED")
    dssm.unlock("TOUGH,1.0")
    dssm.stop("ONTOUGH")


def test_a_crash_takes_along_the_other_version_if_they_share_memory(dssm):
    dssm.start("SEAMLESS,1.0,'ANCHOR.INIT'")
    dssm.call(SEAMLESS, OPEN_CHANNEL)
    dssm.start(f"SEAMLESS,2.0,{EXCHANGE}")
    dssm.await_state("IN-DELETE WAIT-DISCON", "SEAMLESS")
    dssm.call(SEAMLESS, CRASH)
    assert dssm.call(SEAMLESS) == "42 02.0"
    assert dssm.state("SEAMLESS") == "LOCKED"
    end_program(dssm)
    dssm.unlock("SEAMLESS,1.0")
    dssm.stop("SEAMLESS")


# What is shown and written

def test_status_lines(dssm):
    def status(words):
        return dssm.run(f"SHOW-SUBSYSTEM-STATUS {words}").lines

    assert status("MANY") == ["% SUBSYSTEM MANY               IS NOT CREATED"]
    assert status("MANY,*ALL") == [f"% SUBSYSTEM MANY     /V{version:7} IS NOT CREATED"
                                   for version in ("01.0", "02.0", "03.0A10")]
    for name in ("FREE", "PROGRAM"):
        dssm.start(name)
    assert status("FREE") == ["% SUBSYSTEM FREE     /V01.0    IS CREATED"]
    dssm.call(PROGRAM)
    dssm.begin("STOP-SUBSYSTEM PROGRAM")
    assert "% SUBSYSTEM PROGRAM  /V01.0    IS IN DELETE / WAIT-DISCON" in status("*ALL")
    assert re.fullmatch(r"% SUBSYSTEM PROGRAM  /V01.0    IS USED BY 1 TASK\n"
                        r"%   TASKID [0-9A-F]{8}\n%   TSN        0000\n"
                        r"% {30}IS IN DELETE / WAIT-DISCON\n%   [1-9]\d* CONNECTIONS SINCE STARTUP",
                        "\n".join(status("PROGRAM")))
    end_program(dssm)
    dssm.stop("FREE")


def test_status_errors(dssm):
    for words, code in (("*ALL,1.0", "0600"), ("NOSUCH", "0601"), ("PLAIN,9.0", "0608"),
                        ("*NON-PRIVILEGED-CLASS-5,*ALL", "0604"),
                        ("*NON-PRIVILEGED-CLASS-5", "0610")):
        answer = dssm.run(f"SHOW-SUBSYSTEM-STATUS {words}")
        assert answer.code == f"0 64 ESM{code}" and answer.lines[0].startswith(f"% ESM{code}")


def test_the_job_variable_follows_the_state(dssm):
    def check(status, state):
        value = dssm.file("WATCH").decode()
        assert (value[:8], value[16], value[73:103]) == (
            f"{status} 0????", "S", f"PLAIN   01.0   {state:15}")

    assert "already exists" in dssm.start("PLAIN,MONJV=TEXTS.MSG", REJECTED).text
    dssm.begin("START-SUBSYSTEM PLAIN,,'WAIT.INIT',MONJV=WATCH")
    dssm.await_state("IN-CREATE INSTALLED", "PLAIN")
    check("$L", "IN CREATE")
    dssm.set_gate(1)
    dssm.await_state("CREATED", "PLAIN")
    dssm.sync("HOLD-SUBSYSTEM PLAIN")
    check("$T", "NOT RESUMED")
    dssm.sync("RESUME-SUBSYSTEM PLAIN")
    check("$R", "CREATED")
    dssm.stop("PLAIN,,'CRASH.STOPCOM'", ABNORMAL)
    check("$A", "LOCKED")
    dssm.unlock("PLAIN,1.0")
    check("$T", "NOT CREATED")


def test_dssmlog_traces_on_request_and_serslog_keeps_errors(dssm):
    assert dssm.run("SET-DSSM-OPTIONS *ON,'First title'").code == DONE
    dssm.start("SHAREA,,'CRASH.INIT'", ABNORMAL)
    dssm.run("SET-DSSM-OPTIONS *ON,'Second title'")
    dssm.run("SET-DSSM-OPTIONS *OFF")
    dssm.unlock("SHAREA,1.0")
    dssm.leave()
    name, = re.findall(r"DSSMLOG\.\d{8}\.\d{6}", dssm.console.command("LIBR"))
    dssm.enter()
    records = [line[16:] for line in dssm.file(name).decode().splitlines()]
    assert records[0] == "First title" and records[-1] == "LOGGING IS OFF"
    assert {"INIT OF SHAREA/V01.0 IN HOLDER SHAR", "SHAREA/V01.0 IS LOCKED",
            "Second title"} <= set(records)
    assert b"'SHAREA/V01.0' CRASHED DURING INIT" in dssm.file("SYS.SERSLOG")
