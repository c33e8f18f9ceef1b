"""Files as programs and users meet them: the calls of group 62, devices and the processors."""

import pytest


@pytest.fixture(scope="module")
def guest(shared_rig):
    shared_rig.put_program("FILES")
    return shared_rig.log_on()


def test_stdio_works_on_files(guest):
    assert guest.console.command("FILES stdio") == "passed\n"
