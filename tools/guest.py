"""A running Rexos under QEMU, driven as a user would: by console, network and printer cable.

Everything here waits for an event. The time limit only ends a wait that would never end.
"""

import hashlib
import json
import os
import re
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tools.qemu import ROOT, TELNET_PORT, Machine, built_image, escaped

TIME_LIMIT = int(os.environ.get("REXOS_TIME_LIMIT", 90))  # seconds
REXTOOL = ROOT / "build" / "host" / "rextool"


def rextool(*words: str | Path) -> str:
    return subprocess.run(
        [REXTOOL, *words], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def copy_image(source: Path, target: Path) -> Path:
    subprocess.run(["cp", "--sparse=always", source, target], check=True)
    return target


def fresh_image(arch: str, target: Path) -> Path:
    return copy_image(built_image(arch), target)


def write_config(image: Path, content: str | bytes) -> None:
    """Replaces REXOS.CFG, as an editor on a PC would."""
    data = content.encode() if isinstance(content, str) else content
    subprocess.run(["mcopy", "-o", "-i", f"{image}@@1M", "-", "::REXOS.CFG"], input=data,
                   check=True)


def quick_password(password: str) -> str:
    """A line for REXOS.CFG that sets a password whose hash has one round, and so costs no time."""
    key = hashlib.pbkdf2_hmac("sha256", password.encode(), bytes(16), 1)
    return f"password-hash = pbkdf2-sha256$1${bytes(16).hex()}${key.hex()}\n"


class Cable:
    """Our end of a serial or parallel line. Keeps all that arrives, and when it did."""

    def __init__(self, link: socket.socket) -> None:
        self.link = link
        self.data = bytearray()
        self.seen = 0  # expect() looks only beyond this
        self.arrival = 0.0  # of the latest bytes
        self.is_closed = False
        self.changed = threading.Condition()
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self) -> None:
        while not self.is_closed:
            try:
                chunk = self.link.recv(65536)
            except OSError:
                chunk = b""
            with self.changed:
                self.data += chunk
                self.arrival = time.monotonic()
                self.is_closed = not chunk
                self.changed.notify_all()

    def wait(self, condition: Callable[[], object], what: str) -> None:
        with self.changed:
            self.changed.wait_for(lambda: condition() or self.is_closed, TIME_LIMIT)
            if not condition():
                tail = self.data[-3000:].decode(errors="replace")
                raise AssertionError(f"waited in vain for {what}; the line ends with:\n{tail}")

    def take(self, count: int) -> bytes:
        """The next `count` bytes."""
        self.wait(lambda: len(self.data) >= self.seen + count, f"{count} bytes")
        self.seen += count
        return bytes(self.data[self.seen - count:self.seen])

    def expect(self, pattern: str) -> str:
        """The text from the last match to the end of this one, with LF for CR LF."""
        wanted = re.compile(pattern.encode())
        self.wait(lambda: wanted.search(self.data, self.seen), repr(pattern))
        with self.changed:
            found = wanted.search(self.data, self.seen)
            assert found
            count = found.end() - self.seen
        return self.take(count).decode(errors="replace").replace("\r\n", "\n")

    def shows(self, pattern: str) -> None:
        """Waits for text that may have come at any time."""
        self.wait(lambda: re.search(pattern.encode(), self.data), repr(pattern))

    @property
    def text(self) -> str:
        with self.changed:
            return self.data.decode(errors="replace").replace("\r\n", "\n")

    def send(self, keys: str) -> None:
        self.link.sendall(keys.encode())

    def log_on(self, account: str = "SYSTEM", password: str = "") -> None:
        self.send("\x1b")
        self.expect(r"ACCOUNT ID\? ")
        self.send(account + "\r")
        if password:
            self.expect(r"PASSWORD\? ")
            self.send(password + "\r")
        self.expect(r"\n#")

    def command(self, line: str, prompt: str = "#") -> str:
        """Types a line, and returns what is shown between its echo and the next prompt."""
        self.send(line + "\r")
        self.expect(re.escape(line) + r"\r\n")
        return self.expect(r"(?m)^" + re.escape(prompt))[:-len(prompt)]

    def hang_up(self) -> None:
        self.link.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.reader.join(TIME_LIMIT)
        self.link.close()


class Guest:
    """Starts QEMU. `cables` names further character devices for `machine.extra` to use."""

    def __init__(self, machine: Machine, printer: bool = True, cables: tuple[str, ...] = ()):
        ours, theirs = {}, {}
        for name in ("console", "monitor", *(["printer"] if printer else []), *cables):
            ours[name], theirs[name] = socket.socketpair()
        devices = {name: f"socket,fd={link.fileno()}" for name, link in theirs.items()}
        extra = [word for name in ("monitor", *cables)
                 for word in ("-chardev", f"{devices[name]},id={name}")]
        extra += ["-mon", "chardev=monitor,mode=control", *machine.extra]
        self.machine = replace(machine, printer=devices.get("printer", machine.printer),
                               extra=extra)
        self.errors = tempfile.TemporaryFile()
        self.process = subprocess.Popen(
            self.machine.command(devices["console"]), stdin=subprocess.DEVNULL, stderr=self.errors,
            pass_fds=[link.fileno() for link in theirs.values()])
        for link in theirs.values():
            link.close()
        with ours.pop("monitor") as monitor:
            monitor.settimeout(TIME_LIMIT)
            self.monitor = monitor.makefile("rw")
        self.cables = {name: Cable(link) for name, link in ours.items()}
        self.console = self.cables["console"]
        self.ports: dict[int, int] = {}
        self.ask("qmp_capabilities")
        if "u-boot" in machine.firmware:
            self.hurry_u_boot()

    def hurry_u_boot(self) -> None:
        """Spares its countdown, and its search of buses that have no disc."""
        self.console.expect("autoboot")
        self.console.send(" run bootcmd_virtio0\r")

    @property
    def printer(self) -> Cable:
        return self.cables["printer"]

    def ask(self, command: str, arguments: dict[str, Any] | None = None) -> Any:
        """One command to QEMU's monitor."""
        try:
            print(json.dumps({"execute": command, "arguments": arguments or {}}),
                  file=self.monitor, flush=True)
            for line in self.monitor:
                answer = json.loads(line)
                if "error" in answer:
                    raise RuntimeError(answer["error"])
                if "return" in answer:
                    return answer["return"]
        except ConnectionError:
            pass
        self.errors.seek(0)
        raise RuntimeError(f"QEMU has ended: {self.errors.read().decode()}")

    def ask_human(self, line: str) -> str:
        return str(self.ask("human-monitor-command", {"command-line": line}))

    def port(self, guest_port: int, address: str = "10.0.2.15") -> int:
        """A free loopback port that leads to one of the guest's."""
        if guest_port not in self.ports:
            self.ask_human(f"hostfwd_add tcp:127.0.0.1:0-{address}:{guest_port}")
            found = re.search(rf"HOST_FORWARD\S* +\d+ +\S+ +(\d+) +\S+ +{guest_port} ",
                              self.ask_human("info usernet"))
            assert found
            self.ports[guest_port] = int(found[1])
        return self.ports[guest_port]

    def connect(self, guest_port: int) -> socket.socket:
        link = socket.create_connection(("127.0.0.1", self.port(guest_port)), TIME_LIMIT)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return link

    def telnet(self) -> Cable:
        """A further terminal, at its log-on prompt. It answers none of the server's offers."""
        link = self.connect(TELNET_PORT)
        link.settimeout(None)
        cable = self.cables[f"telnet {len(self.cables)}"] = Cable(link)
        cable.expect("HIT ESC")
        return cable

    def await_ready(self) -> "Guest":
        self.console.shows("HIT ESC")
        self.console.expect("SYSTEM READY\r\n")
        return self

    def card_statistics(self) -> dict[str, int]:
        return dict(self.ask("query-blockstats")[0]["stats"])

    def pull_plug(self) -> None:
        """Ends QEMU at once. The cables keep all that was sent before."""
        self.process.kill()
        self.process.wait()
        for cable in self.cables.values():
            cable.close()
        self.monitor.close()
        self.errors.close()


def logged_drive(image: Path, log: Path) -> list[str]:
    """For Machine.drive: the card, with each write and flush also noted in `log`."""
    log.write_bytes(b"")
    return ["-blockdev", "driver=blklogwrites,node-name=card,log-sector-size=512,"
            f"file.driver=file,file.filename={escaped(image)},"
            f"log.driver=file,log.filename={escaped(log)},log-super-update-interval=1"]
