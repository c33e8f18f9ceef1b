"""HELP, DSP and SYSMOD on the real image, with a second terminal."""

import re
import subprocess
import time

import pytest

from tools.guest import TIME_LIMIT
from tools.qemu import ROOT, TELNET_PORT

CONFIG = "[system]\npassword = secret\n[rex]\nterminals = 2\nchannels = 20\ntime-slice = 30\n"
TERMINAL = 9  # the port behind the phantom ports
PCB, CCB, DFT = 0o10000, 0o30000, 0o100000
OTHER_PCB = PCB + 0o40 * TERMINAL
FLW = 0o12
ECHO, INPUT, OUTPUT, QUEUED, DSP, BREAKPOINT = (1 << bit for bit in (0, 6, 7, 8, 12, 13))


def start(rig):
    guest = rig.boot(printer_port="pci-serial", cables=("terminal",),
                     extra=["-device", "pci-serial,chardev=terminal"])
    guest.console.log_on("SYSTEM", "secret")
    guest.terminal = guest.cables["terminal"]
    guest.terminal.expect("CR!")
    guest.terminal.send("\r")
    guest.terminal.expect("HIT ESC")
    guest.terminal.log_on("SYSTEM", "secret")
    return guest


@pytest.fixture(scope="module")
def guest(shared_rig):
    shared_rig.configure(CONFIG + "[printer lp]\ndevice = serial:1\n")
    shared_rig.put("NOTES", b"some text, and some more\n")
    shared_rig.put_program("SERVICE")
    return start(shared_rig)


class Dsp:
    """DSP at one terminal, for the time of a with statement."""

    def __init__(self, cable):
        self.cable = cable

    def __enter__(self):
        self("DSP")
        return self

    def __exit__(self, failure, *_):
        if not failure:
            self.cable.command("X")

    def __call__(self, line):
        return self.cable.command(line, "--")

    def words(self, first, count):
        lines = self(f"D{first:o},{first + count - 1:o}").splitlines()
        return [int(word, 8) for line in lines for word in line.split()[1:]]

    def word(self, address):
        return self.words(address, 1)[0]


def poll(condition):
    give_up = time.monotonic() + TIME_LIMIT
    while not condition():
        assert time.monotonic() < give_up


def symbol(guest, program, name):
    path = ROOT / "build" / guest.machine.arch / "programs" / f"{program}.elf"
    symbols = subprocess.check_output(["nm", path], text=True)
    return int(re.search(rf"^(\w+) \w {name}$", symbols, re.M)[1], 16)


def header_of(cable, name):
    with Dsp(cable) as dsp:
        dsp(f"F {name}")
        return int(dsp("H").split()[1], 8)


def sysmod(console, *answers, until="USER: "):
    """Types each answer when its question has come, and returns all that was shown."""
    shown = ""
    for answer in answers:
        shown += console.expect(r"(USER|AVAILABLE|NAME|[)A-Z]): \Z|DISCSUB NO \Z|(?m:^#\Z)")
        console.send(answer if answer == "\x1b" else answer + "\r")
    return shown + console.expect(until)


def enter_sysmod(console, printer=""):
    console.send("SYSMOD\r")
    console.expect("PRESS SPACE KEY TO STOP OUTPUT, CR TO CONTINUE\r\n"
                   "ENTER FILENAME OF YOUR PRINTER'S DRIVER,\r\nCR IF NO PRINTER AVAILABLE: ")
    console.send(printer + "\r")


def test_help_lists_every_processor_and_explains_each(guest):
    listing = guest.console.command("help")
    for path in (ROOT / "user" / "processors").iterdir():
        name = path.stem.upper()
        text = (ROOT / "user" / "help" / f"{name}.txt").read_text()
        first, blank, *_ = text.splitlines()
        assert first.startswith(f"{name}  ") and not blank
        assert max(map(len, text.splitlines())) <= 78
        assert f"{name:11}{first[len(name) + 2:]}\n" in listing
    text = (ROOT / "user" / "help" / "DSP.txt").read_text()
    assert guest.console.command("help dsp") == text
    for line in ("HELP DS", "DS"):
        assert guest.console.command(line) == "DS: no such processor. HELP lists them.\n"


def test_the_kernel_refuses_a_manager_and_keeps_sysmod_at_the_console(guest):
    terminal = guest.terminal
    assert terminal.command("SYSMOD") == "SYSMOD: allowed at the console only\n"
    assert terminal.command("SERVICE settings") == "allowed at the console only\n" * 3
    terminal.command("BYE", "HIT ESC")
    terminal.log_on("MANAGER", "secret")
    assert terminal.command("DSP") == "DSP: not allowed for this account\n"
    assert terminal.command("SERVICE all") == "not allowed for this account\n" * 11
    terminal.command("BYE", "HIT ESC")
    terminal.log_on("SYSTEM", "secret")


def test_wild_calls_are_refused_and_overflowing_settings_are_not_stored(guest):
    assert guest.console.command("SERVICE wild") == "passed\n"


def test_info_has_the_settings_and_a_running_clock(guest):
    with Dsp(guest.console) as dsp:
        info = dict(enumerate(dsp.words(0o600, 0o32), 0o600))
        assert [info[cell] for cell in (0o603, 0o604, 0o605, 0o614, 0o617, 0o620, 0o621)] == [
            20, PCB, TERMINAL + 1, 64, 30, 2, 512]
        assert abs(info[0o630] - (time.time() / 3600 - 26304)) < 2
        guest.console.send("Q631\r")
        guest.console.expect(r"631: +(\d+)\r\n(?s:.*)631: +(?!\1\r)\d+\r\n")
        guest.console.send("\x1b")
        guest.console.expect("--")


def test_only_harmless_cells_can_be_changed(guest):
    with Dsp(guest.console) as dsp:
        for line in ("604:0", f"{PCB + 0o20:o}:0", f"{PCB + FLW:o}:0", "K617,620,5"):
            assert dsp(line) == "? this cell cannot be changed\n"
        for line in ("617:0", "617:14401", f"{PCB + 7:o}:0", f"{PCB + 7:o}:12"):
            assert dsp(line) == "? value out of range for this cell\n"
        assert dsp.word(0o617) == 30
        assert dsp("617:5") + dsp(f"{OTHER_PCB + 7:o}:7") == ""
        assert dsp.word(0o617) == 5
        assert re.search(r"serial:2 +SYSTEM +SCOPE +INPUT +6 ", dsp("CPORT"))
        dsp(f"617:{30:o}")
        assert dsp("D7777777") == "? illegal address\n"


def test_each_port_has_a_pcb_and_rup_follows_the_user(guest):
    scope = header_of(guest.console, "SCOPE")
    with Dsp(guest.console) as dsp:
        pcb = dsp.words(OTHER_PCB, 0o40)
        assert pcb[0] == CCB + 0o20 * TERMINAL and dsp.word(pcb[0]) == OTHER_PCB
        assert (pcb[0o20] >> 30, pcb[0o25], pcb[0o30]) == (3, DFT + 0o4000 * TERMINAL, scope)
        assert pcb[0o33] == len("#")
        assert [dsp.word(PCB + 0o40 * port + 0o25) for port in (0, 1)] == [DFT, DFT + 0o4000]
        with Dsp(guest.terminal) as other:
            assert [dsp.word(5), other.word(5), dsp.word(5)] == [PCB, OTHER_PCB, PCB]


def test_flw_reflects_the_ports_state(guest):
    terminal = guest.terminal
    with Dsp(guest.console) as dsp:
        assert dsp.word(PCB + FLW) & ~OUTPUT == ECHO | QUEUED | DSP
        poll(lambda: dsp.word(OTHER_PCB + FLW) == ECHO | INPUT)
        with Dsp(terminal) as other:
            other("F HELP")
            other(f"B{symbol(guest, 'HELP', 'main'):o}")
            poll(lambda: dsp.word(OTHER_PCB + FLW) == ECHO | INPUT | DSP | BREAKPOINT)
            other("F")
            with terminal.changed:  # keeps our end from reading
                terminal.send("D\r")
                poll(lambda: dsp.word(OTHER_PCB + FLW) == ECHO | OUTPUT | DSP)
            terminal.send("\x1b")
            terminal.expect(r"\\\r\n--")
        terminal.command("BYE", "HIT ESC")
        terminal.send("\x1bSYSTEM\r")
        terminal.expect(r"PASSWORD\? ")
        terminal.send("secret")
        poll(lambda: dsp.word(OTHER_PCB + FLW) == INPUT)  # and the echo is off
        assert dsp.word(OTHER_PCB + 4) == 0
        terminal.send("\r")
        terminal.expect("\n#")


def test_a_pct_names_program_owner_and_pages(guest):
    header = header_of(guest.console, "SCOPE")
    with Dsp(guest.console) as dsp:
        own, other = dsp.word(PCB + 6), dsp.word(OTHER_PCB + 6)
        assert (dsp(f"O{own + 2:o}"), dsp(f"O{other + 2:o}")) == ("DSP\n", "SCOPE\n")
        pct = dsp.words(other, 0o61)
        assert (pct[0], pct[0o12], pct[0o13], dsp.word(own + 0o13)) == (2, header, OTHER_PCB, PCB)
        assert re.search(rf"serial:2 .* {pct[1] * 4} +\d +0\n", dsp("CPORT"))
        pages = pct[0o20:] + dsp.words(own + 0o20, 0o41)
        assert len(set(pages)) == 2 * 0o41 and all(page and page % 4096 == 0 for page in pages)


def test_files_blocks_tape_and_printer(guest):
    printer_file = header_of(guest.console, "$LPT")
    with Dsp(guest.console) as dsp:
        assert dsp("F 0/notes") + dsp("P0,1") + dsp("P") + dsp("I0:gone") + dsp("O0") == "gone\n"
        assert len(dsp("V").splitlines()) == 1
        assert dsp("R") + dsp("O0") == "some text, and some more\n\n"
        rda = dsp("A1000").split()[-1]
        assert dsp(f"G{rda}") + dsp("I0:raw") + dsp(f"W{rda}") + dsp("F NOTES") == ""
        assert dsp("T$LPT") + dsp("O1000") + dsp("; a remark") + dsp("F") == "raw\n"
        assert dsp.words(DFT, 2) == [2**64 - 1, printer_file]
        dsp("T")
        assert dsp.words(DFT, 2) == [0, 0]
        assert dsp("CNOTES") == "? no such processor\n"
        assert dsp("CDSP") == "DSP: in use\n"
    guest.printer.expect(r"--O1000\r?\nraw\r?\n--; a remark")


def test_a_breakpoint_stops_its_own_port_only(guest):
    address, marker = symbol(guest, "SERVICE", "exit"), symbol(guest, "SERVICE", "marker")
    with Dsp(guest.console) as dsp:
        assert dsp("U") == "? no breakpoint has been reached\n"
        assert dsp("F NOTES") + dsp(f"B{address:o}") == "? no such processor\n"
        assert dsp("F SERVICE") + dsp(f"B{marker:o}") == "? illegal address\n"
        assert dsp(f"B{address:#x}") + dsp(f"Y{marker:o}") == ""
        assert guest.terminal.command("SERVICE mark") == ""
        hit = dsp("CSERVICE mark")
        assert hit.startswith(f"BREAKPOINT IN SERVICE AT {address:o}\n")
        assert f" pc {address:022o}" in hit
        words = [word for line in dsp("U").splitlines() for word in line.split()[1:]]
        assert words == [f"{0o700 + i:o}" for i in range(0o101)]
        assert dsp(f"U{marker + 8 * 0o100:o}").split() == [f"{marker + 8 * 0o100:o}:", "1000"]
        assert dsp("F SERVICE") + dsp("CSERVICE mark") == ""
        dsp(f"B{address:o}")
    assert guest.console.command("SERVICE mark") == ""


def test_the_map_has_real_sizes_and_the_printer_gets_a_transcript(guest):
    console = guest.console
    enter_sysmod(console, "$LPT")
    shown = sysmod(console, "0", "1", "2", "", "2", "3", until=r"\n#")
    rows = {title: (int(decimal), int(octal, 8)) for title, decimal, octal in
            re.findall(r"^ *(\S.*?) \.+ +(\d+) +(\d+)$", shown, re.M)}
    assert all(decimal == octal > 0 for decimal, octal in rows.values())
    size = {title: numbers[0] for title, numbers in rows.items()}
    assert size["AREA OF PARTITIONS"] == 2 * 4096 * 1024
    assert size["DATA FILE TABLES"] == (TERMINAL + 1) * 256 * 8
    assert {"PORT CONTROL AREA", "PARTITION CONTROL AREA", "ALM CHANNEL CONTROL BLOCKS",
            "I/O BUFFER SIZE", "CHARACTER QUEUE", "TASK QUEUE (KEPT FROM PROGRAMS)"} <= set(size)
    assert 128 << 20 < size["CORE SIZE"] <= 256 << 20
    assert size["CORE SIZE"] == sum(size[title] for title in (
        "REX AND DRIVERS", "AREA OF PARTITIONS", "UNUSED CORE", "SYSTEM AREA"))
    assert f"CORE SIZE IN KB: {size['CORE SIZE'] // 1024}," in shown
    assert "DISC CAPACITY OF LOGICAL UNIT 0" in shown
    guest.printer.expect(r"(?s)USER: 2\r?\nCORE ALLOCATION MAP.*USER: 3")


def test_the_space_key_holds_sysmods_output_until_cr(guest):
    console = guest.console
    enter_sysmod(console)
    console.expect("USER: ")
    with Dsp(guest.terminal) as dsp:
        console.send("2\r ")
        poll(lambda: dsp.word(PCB + FLW) == INPUT)
    assert "ACTIVE FILE SIZE" not in console.text[console.text.rindex("USER: 2"):]
    console.send("\r")
    console.expect("ACTIVE FILE SIZE")
    sysmod(console, "3", until=r"\n#")


def test_changes_act_after_the_next_start_and_outlast_a_new_rexos_cfg(rig):
    rig.configure(CONFIG)
    guest = start(rig)
    console = guest.console
    enter_sysmod(console)
    refused = sysmod(console, "1", "5", "0", "200", "\x1b", "3", until="would not start")
    assert re.search(r"AREA OF PARTITIONS .* \*\n", refused)
    decimal, octal = re.search(r"O V E R F L O W ! WORDS REQUIRED (\d+) (\d+)", refused).groups()
    assert int(decimal) == int(octal, 8) > (800 - 256) << 17
    sysmod(console, "1", "5", "0", "1", "", "8", "50", "4", "40", "3", "3", "on", "", "6", "1",
           "42", "", "", "1", "1", "$rtc", "y", "\x1b", "3", until=r"NEXT START\r\n#")
    with Dsp(console) as dsp:
        assert [dsp.word(cell) for cell in (0o603, 0o617, 0o620)] == [20, 30, 2]
        assert "no active file" in dsp("F@")
    guest.pull_plug()

    guest = start(rig)
    with guest.connect(TELNET_PORT) as link:
        assert link.recv(1)
    with Dsp(guest.console) as dsp:
        assert [dsp.word(cell) for cell in (0o603, 0o617, 0o620)] == [40, 50, 1]
        assert dsp("F@") + dsp("0:1") == "? call not allowed on this file\n"
        dsp("F SPOOL")  # a breakpoint is swapped out and in with its program
        dsp(f"B{symbol(guest, 'SPOOL', 'exit'):o}")
        guest.console.command("CSPOOL", "")
        poll(lambda: re.search(r"serial:0 +SYSTEM +SPOOL .* OUT ", guest.terminal.command("PORT")))
        guest.console.send("END\r")
        guest.console.expect("(?s)BREAKPOINT IN SPOOL.*\n--")
    guest.pull_plug()

    rig.configure("[rex]\nchannels = 15\n")
    console = start(rig).console
    with Dsp(console) as dsp:
        assert [dsp.word(cell) for cell in (0o603, 0o617, 0o620)] == [15, 50, 1]
    enter_sysmod(console)
    shown = sysmod(console, "1", "6", "0", "", "1", "0")
    assert re.search(r"CNVDA +Y", shown) and re.search(r"\$RTC +Y", shown)
    assert re.search(r"\$LPT +N", shown)
