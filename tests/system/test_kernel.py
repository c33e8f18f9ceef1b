"""The kernel's own protection, on kernels that are the real one plus a subsystem of the test's."""

import re

import pytest


def test_no_page_is_both_writable_and_executable(rig):
    rig.put_kernel("audit")
    assert re.search(r"AUDIT: [1-9]\d+ pages of code, 0 faults", rig.boot().console.text)


@pytest.mark.parametrize("way, place", [
    ("write-code", "go_wrong"), ("run-data", ""), ("overflow", "overflow_stack")])
def test_a_kernel_fault_prints_registers_and_a_backtrace(rig, way, place):
    rig.put_kernel("faulty")
    rig.configure(f"[system]\nname = {way}\n")
    shown = rig.power_on().console.expect("SYSTEM HALTED")
    assert "KERNEL FAULT in task SIR" in shown
    assert re.search(r" pc ffffffff8\w{7}", shown) and re.search(r" sp ffffff8\w{9}", shown)
    assert re.search(rf"BACKTRACE\n  \w{{16}} ?{place}", shown)
    assert way == "overflow" or "start_system+0x" in shown


def test_a_broken_invariant_is_named(rig):
    rig.put_kernel("faulty")
    shown = rig.power_on().console.expect("SYSTEM HALTED")
    assert re.search(r"KERNEL PANIC in task SIR: .*faulty.c:\d+: data\[0\] == 1", shown)
    assert "go_wrong+0x" in shown
