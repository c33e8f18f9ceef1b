"""The linker beside GNU ld: the same members of the same archive must give the same bytes."""

import re
import struct
import subprocess

import pytest

from tools.qemu import ARCHS, ROOT

MACHINES = {"x86_64": 62, "aarch64": 183}
KERNEL_SPACE = 0xffffffff82002000
MERGE_FLAGS = 0x30

SCRIPT = """SECTIONS {
    . = %#x;
    .text : { *(.text .text.* __libc_freeres_fn) } =0
    .rodata %#x : { *(.rodata .rodata.*) *(SORT(.table.*)) }
    .data ALIGN(4K) : { *(.data .data.*) *(.bss .bss.*) *(COMMON) }
    /DISCARD/ : { *(.eh_frame .note.* .comment) }
}"""


def tool(arch, name, *words, **options):
    program = f"aarch64-linux-gnu-{name}" if arch == "aarch64" else name
    return subprocess.check_output([program, *words], text=True, **options)


def library_of(arch, name):
    return ROOT / "build" / arch / "samples" / name


def link(arch, library, entry, address, externals, folder):
    """Our image; where its constants start, behind the room for veneers; and its members."""
    taken = subprocess.check_output(
        [ROOT / "build/host/unit/link_tool", str(MACHINES[arch]), library, entry, hex(address),
         folder / "ours", *(f"{name}={value:#x}" for name, value in externals.items())], text=True)
    data = library.read_bytes()
    constants, *lines = taken.splitlines()
    members = [data[int(at):int(at) + int(size)] for at, size in map(str.split, lines)]
    return (folder / "ours").read_bytes(), int(constants), members


def unmergeable(member):
    """ld would fold equal strings and constants together, which we do not."""
    data = bytearray(member)
    (table,), (count,) = struct.unpack_from("<Q", data, 40), struct.unpack_from("<H", data, 60)
    for index in range(count):
        data[table + 64 * index + 8] &= ~MERGE_FLAGS
    return data


def externals_of(arch, library, address):
    """An address below the image for each symbol that the library needs and lacks."""
    kinds = re.findall(r"(?m)^(\S+) (\w)\b", tool(arch, "nm", "-gP", "--quiet", library))
    missing = ({name for name, kind in kinds if kind == "U"} -
               {name for name, kind in kinds if kind not in "Uwv"})
    return {name: address - 0x8000 + 16 * index for index, name in enumerate(sorted(missing))}


@pytest.mark.parametrize("arch", ARCHS)
@pytest.mark.parametrize("name, entry, address, least", [
    ("KERNEL", "start", KERNEL_SPACE, 100_000),
    ("LARGE", "tcp_input", KERNEL_SPACE + 0x123000, 30_000),
    ("DISCSUBS", "discsub_042", KERNEL_SPACE, 300),
    ("PROGRAM", "_start", 0x10000, 20_000),
    ("PROGRAM", "_start", 0x7654f000, 20_000)])
def test_the_image_is_what_ld_makes(arch, name, entry, address, least, tmp_path):
    library = library_of(arch, name)
    externals = externals_of(arch, library, address)
    ours, constants, members = link(arch, library, entry, address, externals, tmp_path)
    objects = [tmp_path / f"{index}.o" for index in range(len(members))]
    for path, member in zip(objects, members):
        path.write_bytes(unmergeable(member))
    (tmp_path / "script").write_text(SCRIPT % (address, address + constants))
    options = ["-T", "script", "-z", "noexecstack", "--no-relax", "--no-warn-rwx-segments",
               "-e", entry, *(f"--defsym={name}={value:#x}" for name, value in externals.items())]
    tool(arch, "ld", *options, *objects, "-o", "theirs.elf", cwd=tmp_path)
    tool(arch, "objcopy", "-O", "binary", "theirs.elf", "theirs", cwd=tmp_path)
    theirs = (tmp_path / "theirs").read_bytes()
    assert len(theirs) > least
    assert ours.rstrip(b"\0") == theirs.rstrip(b"\0")

    chosen = tool(arch, "ld", *options, "-t", "-t", library, "-o", "whole.elf", cwd=tmp_path)
    assert len(re.findall(r"(?m)^\(.*\)\S+$", chosen)) == len(members)


@pytest.mark.parametrize("arch, call, jump", [
    ("x86_64", r"call +0x(\w+)", r"jmp +\*0x2\(%rip\)"),
    ("aarch64", r"bl\t0x(\w+)", r"ldr\tx16, 0x\w*8\n.*br\tx16")])
def test_a_call_out_of_reach_goes_through_a_veneer(arch, call, jump, tmp_path):
    far = 0x123456789ab0
    externals = {"sample_count": far, "sample_absent": KERNEL_SPACE - 16,
                 "sample_absent_data": KERNEL_SPACE - 8}
    (tmp_path / "client.o").write_bytes(subprocess.check_output(
        ["ar", "p", library_of(arch, "SAMPLES"), "client.c.o"]))
    image = link(arch, tmp_path / "client.o", "sample_client", KERNEL_SPACE, externals, tmp_path)[0]

    def code_at(start):
        return tool(arch, "objdump", "-D", "-b", "binary", f"--start-address={start}", "-m",
                    "i386:x86-64" if arch == "x86_64" else arch, tmp_path / "ours")

    veneer = int(re.search(call, code_at(0))[1], 16)
    assert re.search(rf"\n +{veneer:x}:.*{jump}", code_at(veneer))
    assert struct.unpack_from("<Q", image, veneer + 8) == (far,)
