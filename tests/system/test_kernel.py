"""The kernel's own protection, on kernels that are the real one plus a step of the test's."""

import re

import pytest


@pytest.mark.ovmf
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


@pytest.mark.ovmf
def test_a_machine_error_is_a_p_t_error(rig):
    rig.put_kernel("faulty")
    rig.configure("[system]\nname = silent-memory\n")
    guest = rig.power_on()
    if rig.arch == "x86_64":
        guest.console.expect("WAITING")
        guest.ask("inject-nmi")
    shown = guest.console.expect("SYSTEM HALTED")
    assert "P - T - ERROR (CORE)" in shown and re.search(r" pc ffffffff8\w{7}", shown)


@pytest.fixture(scope="module")
def verdicts(shared_rig):
    shared_rig.put_kernel("executive")
    shared_rig.configure("[rex]\ntime-slice = 250\n")
    console = shared_rig.power_on().console
    console.expect("PRESS A KEY")
    console.send("k")
    console.expect("CHECKS DONE")
    return console.text.splitlines()


def test_tasks_run_in_the_order_of_their_priorities(verdicts):
    assert "ORDER: 1777 1700 1500 1500 1377 1000 200" in verdicts


def test_queue_refuses_a_higher_priority_and_dqueue_frees_the_node(verdicts):
    assert "QUEUE: above: not allowed for this account; leak after 100 tasks: 0" in verdicts


def test_a_task_that_is_passed_over_gets_its_turn_by_ageing(verdicts):
    assert "AGEING: the background task ran" in verdicts


def test_a_loop_loses_the_cpu_after_the_configured_slice(verdicts):
    """A busy host can only make it longer. Without slices, the loop gives up after 30 s."""
    had = next(int(line.split()[1]) for line in verdicts if line.startswith("SLICE"))
    assert 250 <= had < 20_000


def test_the_clock_breaks_into_a_device_handler(verdicts):
    assert "NESTING: key k, in a handler 1, clock broke in 1" in verdicts


def test_the_10_hz_task_keeps_the_clock_cells(verdicts):
    assert "TICK: the cells advance and agree with the time of day" in verdicts
