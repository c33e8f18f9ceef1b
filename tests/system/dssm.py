"""What the tests of DSSM share: catalogs of probes, and a console that runs SUBSYS."""

import re
import subprocess
from dataclasses import dataclass

from tools.qemu import ROOT

# The calls of subsystems/probe.c
(IDENTIFY, CRASH, SET_GATE, CALL_ISL, CONNECT, DISCONNECT, MESSAGE, BEGIN_CALLING, END_CALLING,
 CALL_IN_TASK, OPEN_CHANNEL) = range(11)
GATE = 128  # the SSR group of the probe that keeps the gate
YES, NO, ALLOWED = "*YES", "*NO", "*ALLOWED"
ROUTINES = {f"{name}_routine": "probe_routine"
            for name in ("init", "close_ctrl", "stopcom", "deinit")}


def svc(group, scope="*CALL", mode="", more="", symbol="probe_svc"):
    return f"{symbol}(MODE=*SVC(NUMBER={group}{mode}),CONNECTION-SCOPE={scope}{more})"


def isl(symbol, scope="*CALL", mode=""):
    return f"{symbol}(MODE=*ISL{mode},CONNECTION-ACCESS=*SYSTEM,CONNECTION-SCOPE={scope})"


class Catalog:
    """Statements for SSCM, and the libraries that go with them."""

    def __init__(self, rig):
        self.rig = rig
        self.statements = []

    def library_of(self, source, name, version):
        built = ROOT / "build" / self.rig.arch / "subsystems" / f"SYSLNK.{source}.010"
        identity = source.encode().ljust(8, b"\0") + b"01.0\0\0\0\0"
        assert built.read_bytes().count(identity) == 1
        return built.read_bytes().replace(
            identity, name.encode().ljust(8, b"\0") + version.encode().ljust(8, b"\0"))

    def add(self, name, version="01.0", entries=(), source="PROBE", **attributes):
        operands = {
            "link_entry": "dssm_identity", "interface_version": "dssm_interface", "rep_file": NO,
            "memory_class": "*SYSTEM-GLOBAL(SUBSYSTEM-ACCESS=*SYSTEM)",
            **({"init_routine": "client_init"} if source == "CLIENT" else ROUTINES), **attributes}
        if entries:
            operands["subsystem_entries"] = f"({','.join(entries)})"
        self.statements.append(",".join(
            [f"SET-SUBSYSTEM-ATTRIBUTES {name}({version})",
             *(f"{key.replace('_', '-')}={value}" for key, value in operands.items() if value)]))
        if source:
            self.rig.put(f"SYSLNK.{name}.{version[:4].replace('.', '')}",
                         self.library_of(source, name, version))

    def add_gate(self):
        self.add("GATE", creation_time="*AT-DSSM-LOAD", entries=[
            svc(GATE), "probe_exit(MODE=*SYSTEM-EXIT(NUMBER=1),CONNECTION-ACCESS=*SYSTEM,"
            "CONNECTION-SCOPE=*FREE)"])

    def save(self, name="SYS.SSD.CAT.X"):
        made = self.rig.folder / name
        made.unlink(missing_ok=True)
        lines = [f"START-CATALOG-CREATION {name}", *self.statements, "CHECK-CATALOG",
                 "SAVE-CATALOG", "END"]
        run = subprocess.run([ROOT / "build" / "host" / "sscm"], cwd=self.rig.folder, text=True,
                             input="".join(f"//{line}\n" for line in lines), capture_output=True)
        assert run.returncode == 0, run.stdout + run.stderr
        self.rig.put(name, made.read_bytes())


@dataclass
class Answer:
    text: str
    code: str  # SC2, SC1 and maincode
    variables: dict

    @property
    def lines(self):
        """DSSM's own, without the one that goes to the console's log."""
        return [line for line in self.text.splitlines()
                if line.startswith("%") and "ESM0400" not in line]


DONE, NOTHING_TO_DO, REJECTED, ABNORMAL = ("0 0 CMD0001", "1 0 CMD0001", "0 32 ESM0224",
                                           "0 32 ESM0228")


class Dssm:
    """A console that somebody is logged on to."""

    def __init__(self, console):
        self.console = console
        self.mark = 0
        self.enter()

    def enter(self):
        self.console.send("SUBSYS\r")
        self.console.expect(r"\n>")

    def leave(self):
        self.console.send("END\r")
        self.console.expect(r"\n#")

    def become(self, account):
        self.leave()
        self.console.send("BYE\r")
        self.console.expect("HIT ESC")
        self.console.log_on(account)
        self.enter()

    def run(self, line):
        self.console.send(f"/{line}\r")
        text = self.console.expect(r"\nRC \d+ \d+ \w+\r\n")
        variables = re.findall(r"(?m)^(\(\d+\)\.\S+)=(.*)$", self.console.expect(r"(?m)^>"))
        return Answer(text, text.rpartition("\nRC ")[2].strip(), dict(variables))

    def sync(self, line, code=DONE):
        answer = self.run(line + ",SYNCHRONOUS=*YES")
        assert answer.code == code, answer.text
        return answer

    def begin(self, line):
        answer = self.run(line)
        assert answer.code == DONE and "ESM0216" in answer.text, answer.text

    def start(self, words, code=DONE):
        return self.sync(f"START-SUBSYSTEM {words}", code)

    def stop(self, words, code=DONE):
        return self.sync(f"STOP-SUBSYSTEM {words}", code)

    def unlock(self, words):
        assert self.run(f"UNLOCK-SUBSYSTEM {words}").code == DONE

    def state(self, name, version="01.0"):
        found = self.run(f"SHOW-SUBSYSTEM-STATUS {name},{version}").variables
        return " ".join(found[key][1:] for key in ("(1).SUBSYS-STA", "(1).SUBSYS-INT-STA")
                        if key in found)

    def await_state(self, wanted, name, version="01.0"):
        for _ in range(2000):
            state = self.state(name, version)
            if state == wanted:
                return
        raise AssertionError(f"{name} stays {state}")

    def ask(self, line):
        self.console.send(line + "\r")
        answer = self.console.expect(r"\nGIVES .*\r\n").rpartition("GIVES ")[2].strip()
        self.console.expect(r"(?m)^>")
        return answer

    def call(self, group, number=IDENTIFY, text="-", word=0, version=0):
        return self.ask(f"SVC {group} {number} {version} {text} {word}")

    def set_gate(self, level):
        assert self.call(GATE, SET_GATE, word=level) == "0"

    def file(self, name):
        return bytes.fromhex(self.ask(f"DUMP {name}"))

    def log(self):
        """What the console has shown since the last time."""
        text = self.console.text
        text, self.mark = text[self.mark:], len(text)
        return text

    def routines(self):
        return routines_in(self.log())


def routines_in(text):
    """As "NAME VERSION ROUTINE CAUSE"."""
    return re.findall(r"(?m)^PROBE (\S+ \S+ \S+ \S+):", text)
