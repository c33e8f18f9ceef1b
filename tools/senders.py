"""Clients for LPD and the raw port, for the tests and the benchmarks."""

import socket

from tools.guest import Guest
from tools.qemu import LPD_PORT, RAW_PORT


class Refused(Exception):
    """The server answered with something else than an acknowledgement."""


class Lpd:
    """One connection that sends jobs to a queue, a step at a time."""

    def __init__(self, guest: Guest, queue: str = "lp") -> None:
        self.link = guest.connect(LPD_PORT)
        self.step(b"\2%s\n" % queue.encode())

    def __enter__(self) -> "Lpd":
        return self

    def __exit__(self, *exception: object) -> None:
        self.link.close()

    def step(self, data: bytes) -> None:
        self.link.sendall(data)
        answer = self.link.recv(1)
        if answer != b"\0":
            self.link.close()
            raise Refused(answer)

    def control(self, text: bytes) -> None:
        self.step(b"\2%d cfA001host\n" % len(text))
        self.step(text + b"\0")

    def data(self, name: bytes, content: bytes) -> None:
        self.step(b"\3%d %s\n" % (len(content), name))
        self.step(content + b"\0")


def send_lpd(guest: Guest, content: bytes, queue: str = "lp", title: bytes = b"job") -> None:
    """Returns once the job is acknowledged."""
    with Lpd(guest, queue) as lpd:
        lpd.control(b"Hhost\nPuser\nJ%s\nldfA001host\n" % title)
        lpd.data(b"dfA001host", content)


def read_to_end(link: socket.socket) -> bytes:
    return b"".join(iter(lambda: link.recv(65536), b""))


def send_raw(guest: Guest, content: bytes, port: int = RAW_PORT) -> None:
    """Returns once the server has closed its side."""
    with guest.connect(port) as link:
        link.sendall(content)
        link.shutdown(socket.SHUT_WR)
        read_to_end(link)


def ask_lpd(guest: Guest, command: bytes) -> str:
    with guest.connect(LPD_PORT) as link:
        link.sendall(command + b"\n")
        return read_to_end(link).decode()
