"""ACCOUNT, PASSWORD and log-on, at the console and at terminals over the network."""

import re
import time

import pytest

from tools.guest import Cable
from tools.qemu import TELNET_PORT
from tools.senders import send_raw


@pytest.fixture(scope="module")
def guest(shared_rig):
    shared_rig.configure(f"[rex]\ntelnet = {TELNET_PORT}\nnetwork-ports = 4\n")
    return shared_rig.log_on()


def with_passwords(terminal, line, *answers):
    """Types a line and answers its hidden questions; returns what follows the last."""
    terminal.send(line + "\r")
    for answer in answers:
        terminal.expect(r"(PASSWORD|AGAIN)\? ")
        terminal.send(answer + "\r")
    return terminal.expect(r"(?m)^#")[:-1].strip()


def add(console, words, password=""):
    return with_passwords(console, f"ACCOUNT ADD {words}", password, password)


def listing(terminal, name=""):
    date, head, *rows = terminal.command(f"ACCOUNT LIST {name}").splitlines()
    assert re.fullmatch(r"ACCOUNTS AT \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC", date)
    return {row.split()[0]: dict(zip(head.split(), row.split())) for row in rows}


def log_off(console):
    console.send("BYE\r")
    console.expect("HIT ESC")


def dial(guest):
    link = guest.connect(TELNET_PORT)
    link.settimeout(None)
    terminal = Cable(link)
    terminal.expect(r"HIT ESC|ACCOUNT ID\? ")
    return terminal


def test_accounts_are_added_listed_changed_and_deleted(guest):
    console = guest.console
    assert add(console, "ann group=7 connect=90 quota=500") == ""
    assert console.command("account change Ann priority=5 cpu=30 connect=unlimited") == ""
    row = listing(console, "ann")["ANN"]
    assert row.pop("NUMBER").startswith("7,")
    assert " ".join(row.values()) == "ANN 0 5 0 N - 30 500 0 0 0.00"
    assert int(listing(console)["SYSTEM"]["USED"]) > 0
    assert console.command("ACCOUNT DELETE ann") == ""
    assert "ANN" not in listing(console)


@pytest.mark.parametrize("words, answer", [
    ("FROB", "ACCOUNT takes LIST"),
    ("LIST nobody", "NOBODY: no such account"),
    ("CHANGE nobody cpu=1", "NOBODY: no such account"),
    ("CHANGE 9x cpu=1", "9X: illegal account ID"),
    ("CHANGE MANAGER cpu=1 colour=1", "colour is not PRIVILEGE, GROUP"),
    ("CHANGE MANAGER cpu=1 priority=9", "PRIORITY must be a number from 0 to 8"),
    ("CHANGE SYSTEM cpu=1", "a system account cannot have a time limit"),
    ("DELETE SYSTEM", "the account SYSTEM cannot be deleted")])
def test_a_wrong_command_names_its_cause_and_changes_nothing(guest, words, answer):
    before = listing(guest.console)
    assert answer in guest.console.command(f"ACCOUNT {words}")
    assert listing(guest.console) == before


def test_time_that_is_used_up_refuses_log_on(guest):
    console = guest.console
    add(console, "BRIEF connect=0")
    log_off(console)
    console.send("\x1bBRIEF\r")
    console.expect("NOT LOGGED ON: the account's time is used up\r\nHIT ESC")
    console.log_on()


def test_commands_check_level_and_port(guest):
    console = guest.console
    add(console, "CLERK")
    add(console, "BOSS privilege=2", "first")
    boss = dial(guest)
    boss.log_on("BOSS", "first")
    assert "SYSTEM" not in listing(boss) and "CLERK" in listing(boss)
    assert "not allowed for this account" in boss.command("ACCOUNT CHANGE CLERK privilege=3")
    assert "allowed at the console only" in boss.command("ACCOUNT DELETE CLERK")
    assert "differ" in with_passwords(boss, "PASSWORD", "first", "one", "other")
    assert "wrong password" in with_passwords(boss, "PASSWORD", "guess", "second", "second")
    assert with_passwords(boss, "PASSWORD", "first", "second", "second") == "PASSWORD SET"
    boss.send("BYE\r")
    log_off(console)
    console.log_on("CLERK")
    assert list(listing(console)) == ["CLERK"]
    assert "not allowed for this account" in console.command("ACCOUNT DELETE CLERK")
    assert "not allowed for this account" in with_passwords(console, "PASSWORD BOSS", "x", "x")
    log_off(console)
    console.log_on("BOSS", "second")
    assert console.command("ACCOUNT DELETE CLERK") == ""
    log_off(console)
    console.log_on()
    assert console.command("ACCOUNT DELETE BOSS") == ""


def test_not_even_system_reads_the_hashes(guest):
    assert "protected against this account" in guest.console.command("COPY MINE=ACCOUNTS")


def test_parallel_guesses_take_turns_while_the_console_and_printing_go_on(guest):
    terminals = [dial(guest) for _ in range(3)]
    started = time.monotonic()
    for terminal in terminals:
        terminal.send("\x1bSYSTEM\rguess\r")
    send_raw(guest, b"job")
    assert guest.printer.take(3) == b"job"
    log_off(guest.console)
    guest.console.log_on()
    for terminal in terminals:
        terminal.expect("NOT LOGGED ON: wrong account ID or password")
    assert time.monotonic() - started >= 0.5 + 1 + 2  # the pauses, which no speed can shorten
