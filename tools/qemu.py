"""Describes the QEMU machines that `make run`, the tests and the benchmarks boot."""

from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ARCHS = ("x86_64", "aarch64")

TELNET_PORT = 23
LPD_PORT = 515
RAW_PORT = 9100
IPP_PORT = 631

BOARDS = {"x86_64": "q35", "aarch64": "virt"}
FIRMWARE = {
    "x86_64": "/usr/share/ovmf/OVMF.fd",
    "aarch64": "/usr/share/qemu-efi-aarch64/QEMU_EFI.fd",
}
U_BOOT = "/usr/lib/u-boot/qemu_arm64/u-boot.bin"
PC_U_BOOT = "/usr/lib/u-boot/qemu-x86_64/u-boot.rom"  # finds no disc on q35

# What starts in 64 MiB. AAVMF needs 128.
SMALL_FIRMWARE = {"x86_64": FIRMWARE["x86_64"], "aarch64": U_BOOT}

# OVMF writes its own console to every serial port, so on a PC the printer is a parallel one.
PRINTER_PORTS = {"x86_64": "isa-parallel", "aarch64": "pci-serial"}


def built_image(arch: str) -> Path:
    return ROOT / "build" / f"rexos-{arch}.img"


def escaped(path: Path) -> str:
    """A path as the value of a QEMU option, where a comma would end it."""
    return str(path).replace(",", ",,")


@dataclass
class Machine:
    """One emulated computer. The guest's network reaches nothing but the forwarded ports."""

    arch: str
    image: Path
    memory: int = 256  # MiB
    board: str = ""
    firmware: str = ""
    forwards: dict[int, int] = field(default_factory=dict)  # guest port to loopback port
    printer: str = ""  # a character device, such as "file,path=out"; none if empty
    printer_port: str = ""
    drive: list[str] = field(default_factory=list)  # defines the block node "card" another way
    extra: list[str] = field(default_factory=list)

    def command(self, console: str) -> list[str]:
        """The command line, with the console on the given character device."""
        forwards = "".join(
            f",hostfwd=tcp:127.0.0.1:{host}-:{guest}" for guest, host in self.forwards.items()
        )
        drive = ["-blockdev", f"driver=file,node-name=card,filename={escaped(self.image)}"]
        words = [
            f"qemu-system-{self.arch}", "-nodefaults", "-display", "none",
            "-machine", self.board or BOARDS[self.arch], "-accel", "tcg", "-m", str(self.memory),
            "-bios", self.firmware or FIRMWARE[self.arch], "-boot", "menu=on,splash-time=0",
            "-chardev", f"{console},id=console", "-serial", "chardev:console",
            *(self.drive or drive), "-device", "virtio-blk-pci,drive=card,bootindex=0",
            "-netdev", f"user,id=net,restrict=on{forwards}",
            "-device", "virtio-net-pci,netdev=net,romfile=",
        ]
        if self.arch == "aarch64":
            words += ["-cpu", "cortex-a72"]
        if self.printer:
            port = self.printer_port or PRINTER_PORTS[self.arch]
            words += ["-chardev", f"{self.printer},id=printer"]
            words += ["-device", f"{port},chardev=printer"]
        return words + self.extra
