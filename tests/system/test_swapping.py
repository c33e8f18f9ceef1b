"""More users than partitions."""

import re

from tests.system.ports import port_table, start_worker
from tools.guest import quick_password, rextool
from tools.qemu import TELNET_PORT
from tools.senders import send_lpd

TELNET = f"[system]\n{quick_password('pw')}[rex]\ntelnet = on\n"


def new_user(guest):
    terminal = guest.telnet()
    terminal.log_on("SYSTEM", "pw")
    return terminal


def file_sizes(rig):
    """In bytes, of the active files."""
    names = re.findall(r"ACTIVE\.\d+", rextool("ls", rig.image))
    return {name: len(rig.get(name)) for name in names}


def test_programs_survive_swapping_and_breaks_reach_them(rig):
    rig.configure(TELNET + "network-ports = 4\npartitions = 2\nactive-file-size = 512\n")
    rig.put_program("WORKER")
    guest = rig.boot()
    assert file_sizes(rig) == {f"ACTIVE.{port}": 512 << 10 for port in (0, 9, 10, 11, 12)}
    guest.console.log_on("SYSTEM", "pw")
    asking, pausing, *computing = [new_user(guest) for _ in range(4)]
    start_worker(asking, "ask", 1500)
    start_worker(pausing, "pause")
    pausing.expect("paused")
    for terminal in computing:
        start_worker(terminal, "compute")
    while min(int(port_table(guest.console)[port]["SWAPS"]) for port in (11, 12)) < 3:
        pass
    send_lpd(guest, b"job")
    assert guest.printer.take(3) == b"job"

    asking.send("typed while swapped out")
    asking.expect("typed while swapped out")
    assert port_table(guest.console)[9]["PART"] == "OUT"
    while port_table(guest.console)[10]["PART"] != "OUT":
        pass
    for terminal, key, vector in ((asking, "\r", "none"), (pausing, "\x03", "CTRL-C"),
                                  (computing[0], "\x1b", "ESC"), (computing[1], "\x03", "CTRL-C")):
        terminal.send(key)
        terminal.expect(f"vector {vector}, state whole\r\n#")

    assert file_sizes(rig)["ACTIVE.9"] > 1500 << 10
    asking.send("BYE\r")
    asking.wait(lambda: asking.is_closed, "the end of the connection")
    assert file_sizes(rig)["ACTIVE.9"] == 512 << 10


def test_a_foreign_state_is_refused_and_no_room_is_trap_13(rig):
    rig.configure(TELNET + "network-ports = 1\npartitions = 1\n")
    rig.put_program("WORKER")
    free = int(re.search(r"(\d+) of \d+ blocks", rextool("ls", rig.image))[1])
    rig.put("BALLAST", bytes((free - 1400) * 4096))
    guest = rig.boot()
    guest.console.log_on("SYSTEM", "pw")
    terminal = new_user(guest)

    start_worker(terminal, "ask", 3000)
    guest.console.command("PORT")
    terminal.send("\r")
    terminal.expect("TRAP 13 IN WORKER ON PORT 9: no room in the active file.*\r\n#")

    start_worker(terminal, "ask", 0)
    guest.console.command("PORT")
    with rig.image.open("r+b") as card:
        card.seek(card.read().rindex(b"WORKER\0ask\0"))  # its arguments, in the active file
        card.write(b"OTHERS")
    terminal.send("\r")
    terminal.expect("TRAP 14 IN WORKER ON PORT 9.*\r\n#")
    assert port_table(terminal)[9]["USER"] == "SYSTEM"


def test_settings_too_large_for_memory_leave_the_console(rig):
    rig.configure(TELNET + "partitions = 200\nfree-nodes = 4096\n")
    guest = rig.boot(memory=128)
    assert "PARTITIONING SWITCHED OFF INCORRECT CONFIGURATION SPECIFICATION" in guest.console.text
    assert re.search(r"ONLY [0-7]+ FREE NODES \(OKTAL\)", guest.console.text)
    with guest.connect(TELNET_PORT) as link:
        assert link.recv(100) == b"ALL PORTS ARE IN USE\r\n"
    guest.console.log_on("SYSTEM", "pw")
    send_lpd(guest, b"job")
    assert guest.printer.take(3) == b"job"


def test_a_scattered_active_file_is_noted(rig):
    rig.configure(TELNET + "network-ports = 1\npartitions = 1\nactive-file-size = 140000\n")
    assert "NOTE: PORT 0's ACTIVE FILE IS NOT OPTIMIZED" in rig.boot().console.text
