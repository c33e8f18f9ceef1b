"""`make run`: boots the disc under run/ in QEMU, with the console in this terminal."""

import os
import socket
import sys

from tools.qemu import IPP_PORT, LPD_PORT, RAW_PORT, ROOT, Machine, escaped

FORWARDS = {LPD_PORT: 5515, RAW_PORT: 9100, IPP_PORT: 8631}


def is_taken(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return True
    return False


def main(arch: str) -> None:
    for port in FORWARDS.values():
        if is_taken(port):
            sys.exit(f"127.0.0.1:{port} is in use. Is another Rexos running?")
    machine = Machine(
        arch,
        ROOT / "run" / f"rexos-{arch}.img",
        forwards=FORWARDS,
        printer=f"file,append=on,path={escaped(ROOT / 'run' / 'printer.out')}",
    )
    print("LPD is on 127.0.0.1:5515 and raw printing on :9100. Output goes to run/printer.out.")
    print("ESC logs on (account SYSTEM). Ctrl-A X pulls the plug.", flush=True)
    command = machine.command("stdio,mux=on,signal=off")
    os.execvp(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1])
