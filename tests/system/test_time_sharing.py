"""Several users at once: terminals, slices, priorities, breaks, and the power."""

import os
import pty
import re
import socket
import subprocess

import pytest

from tests.system.ports import port_table, start_worker
from tools.guest import Cable, quick_password
from tools.qemu import TELNET_PORT
from tools.senders import send_lpd

SETTINGS = f"[system]\n{quick_password('pw')}[rex]\ntelnet = on\nterminals = 1\nnetwork-ports = 4\n"
SERIAL_TERMINAL = {"cables": ("serial",), "extra": ["-device", "pci-serial,chardev=serial,addr=8"]}


@pytest.fixture(scope="module")
def machine(shared_rig):
    shared_rig.configure(SETTINGS)
    shared_rig.put_program("WORKER")
    shared_rig.put_program("MISBEHAVE")
    guest = shared_rig.boot(printer_port="pci-serial,addr=9", **SERIAL_TERMINAL)
    guest.console.log_on("SYSTEM", "pw")
    return guest


@pytest.fixture
def guest(machine):
    """Hangs up a test's network terminals after it."""
    yield machine
    for name in [name for name in machine.cables if name.startswith("telnet")]:
        cable = machine.cables.pop(name)
        if not cable.is_closed:
            cable.hang_up()
        cable.close()
    while "10.0.2.2" in machine.console.command("PORT"):
        pass


def new_user(guest, account="SYSTEM"):
    terminal = guest.telnet()
    terminal.log_on(account, "pw")
    return terminal


def test_a_serial_terminal_is_ready_after_cr_and_has_its_own_port(guest):
    terminal = guest.cables["serial"]
    assert terminal.expect("CR!\r\n") and "HIT ESC" not in terminal.text
    terminal.send("\r")
    terminal.expect("HIT ESC")
    terminal.log_on("SYSTEM", "pw")
    guest.console.send("PO")
    assert port_table(terminal)[9]["LINE"] == "serial:1"
    guest.console.send("RT\r")
    assert re.search(r"\n +9 serial:1 +SYSTEM +SCOPE +INPUT", guest.console.expect("\n#"))
    terminal.send("BYE\r")
    terminal.expect(r"CONNECT TIME 0:\d\d:\d\d, CPU TIME \d+\.\d\d S\r\nHIT ESC")


def test_a_real_telnet_client_logs_on_and_off(guest):
    ours, theirs = pty.openpty()
    near, far = socket.socketpair()
    with subprocess.Popen(["inetutils-telnet", "127.0.0.1", str(guest.port(TELNET_PORT))],
                          stdin=theirs, stdout=far, stderr=far) as client:
        far.close()
        screen = Cable(near)
        for awaited, keys in (("HIT ESC", "\x1b"), (r"ID\? ", "system\r"), (r"WORD\? ", "pw\r"),
                              ("#", "grüß\r"), ("GRüß: no such processor[^#]*#", "bye\r")):
            screen.expect(awaited)
            os.write(ours, keys.encode())
        screen.expect("LOGGED OFF(?s:.*)Connection closed")
        client.wait()
    screen.close()
    os.close(ours)
    os.close(theirs)


def test_a_fifth_connection_is_told_that_all_ports_are_in_use(guest):
    for _ in range(4):
        guest.telnet()
    with guest.connect(TELNET_PORT) as link:
        assert link.recv(100) == b"ALL PORTS ARE IN USE\r\n"


def test_type_ahead_and_history(guest):
    terminal = new_user(guest)
    terminal.send("WORKER ask 1\rfirst\rNOSUCH\r\x1b[A\x1b[H\x1b[3~\x1b[3~\r")
    terminal.expect("state whole(?s:.*)NOSUCH: no such(?s:.*)\nSUCH: no such")


def cpu_times(guest, numbers, until):
    """Watches until the first port has had this much more CPU time; returns what each had."""
    start = port_table(guest.console)
    while True:
        guest.console.send("WORKER pause 0\r")
        guest.console.expect("paused long enough")
        guest.console.send("\x03")
        guest.console.expect("\n#")
        now = port_table(guest.console)
        had = [float(now[n]["CPU"]) - float(start[n]["CPU"]) for n in numbers]
        if had[0] >= until:
            return had


def test_loops_share_the_cpu_by_port_priority_and_a_waiting_user_takes_none(guest):
    low, high, waiting = new_user(guest), new_user(guest), new_user(guest)
    start_worker(low, "compute")
    start_worker(high, "compute")
    start_worker(waiting, "ask")
    assert guest.console.command("PORT 11 PRIORITY 3") == ""
    had_low, had_high, had_waiting = cpu_times(guest, (10, 11, 12), until=0.7)
    assert 2 < had_high / had_low < 4.5 and had_waiting < 0.02

    send_lpd(guest, b"still printing")
    guest.printer.expect("still printing")
    table = port_table(guest.console)
    assert [table[n]["STATUS"] for n in (10, 11, 12)] == ["COMPUTING", "COMPUTING", "INPUT"]
    assert table[11]["PRI"] == "3" and {table[n]["SWAPS"] for n in (0, 10, 11, 12)} == {"0"}
    for terminal in (low, high):
        terminal.send("\x1b")
        terminal.expect("vector ESC, state whole")


@pytest.mark.parametrize("way", ["compute", "chatter", "pause"])
def test_escape_and_control_c_reach_their_vectors(guest, way):
    terminal = new_user(guest)
    for key, name in (("\x1b", "ESC"), ("\x03", "CTRL-C")):
        start_worker(terminal, way)
        if way == "pause":
            terminal.expect("paused long enough")
        terminal.send("\x1b[A" + key)
        terminal.expect(f"vector {name}, state whole\r\n#")


def test_a_break_or_a_trap_ends_one_program_and_others_run_on(guest):
    other = new_user(guest)
    start_worker(other, "compute")
    guest.console.send("MISBEHAVE spin\r")
    guest.console.expect("spinning")
    guest.console.send("\x1b")
    guest.console.expect("\\\\\r\n#")
    assert guest.console.command("MISBEHAVE null").startswith("TRAP 1 IN MISBEHAVE ON PORT 0")
    other.send("\x03")
    other.expect("state whole")


def test_a_program_gets_no_more_than_its_partition(guest):
    assert guest.console.command("WORKER ask 5000") == "no memory\n"


def test_a_manager_cannot_overrule_the_system_or_shut_down_from_afar(guest):
    manager = new_user(guest, "MANAGER")
    assert "not allowed for this account" in manager.command("PORT 0 EVICT")
    assert "nobody is logged on" in manager.command("PORT 1 PRIORITY 2")
    assert "Expected" in manager.command("PORT 10 PRIORITY 9")
    assert "console only" in manager.command("SHUTDOWN")
    start_worker(manager, "compute")
    assert guest.console.command("PORT 10 EVICT") == ""
    manager.expect("LOGGED OFF BY SYSTEM")
    manager.wait(lambda: manager.is_closed, "the end of the connection")


def test_a_power_failure_stops_all_users_until_a_key(guest):
    terminal = new_user(guest)
    start_worker(terminal, "compute")
    guest.console.send("SHUTDOWN PFAIL\r")
    guest.console.expect("P-FAIL")
    terminal.expect("P-FAIL")
    terminal.send("\x03")
    send_lpd(guest, b"printed meanwhile")
    guest.printer.expect("printed meanwhile")
    assert "vector" not in terminal.text
    guest.console.send(" ")
    guest.console.expect("#")
    terminal.expect("vector CTRL-C, state whole")


@pytest.mark.ovmf
def test_restart_and_shutdown_and_no_log_on_from_afar_without_a_password(rig):
    rig.configure("[rex]\ntelnet = on\n")
    cut_short = rig.power_on()
    cut_short.console.expect("is virtio")
    cut_short.pull_plug()

    guest = rig.log_on()
    terminal = guest.telnet()
    terminal.send("\x1bSYSTEM\r\r")
    terminal.expect("NOT LOGGED ON")
    guest.console.send("SHUTDOWN RESTART\r")
    guest.console.expect("RESTARTING(?s:.*)INIT(?s:.*)SYSTEM READY")
    guest.console.log_on()
    guest.console.send("SHUTDOWN\r")
    guest.console.expect("SYSTEM HALTED")
    assert guest.process.wait(60) == 0
    rig.check()
