"""REXOS.CFG on the real image, and log-on with the password that it sets."""

import hashlib
import subprocess

from tools.guest import REXTOOL
from tools.qemu import LPD_PORT
from tools.senders import send_lpd, send_raw


def test_bad_lines_are_named_and_the_rest_applies(rig):
    rig.configure("[network]\r\nadress = dhcp\r\naddress = 10.0.2.77/24\r\nwhat?\r\n"
                  "[Printer Office]\r\nport = 70000\r\nformat = text\r\ncodepage = cp850\r\n"
                  .encode("utf-16"))
    guest = rig.boot()
    for complaint in ('line 2 skipped: [network] has no key "adress"',
                      "line 4 skipped: expected key = value", "line 6 skipped: port must be"):
        assert f"REXOS.CFG {complaint}" in guest.console.text
    guest.port(LPD_PORT, "10.0.2.77")
    send_lpd(guest, "Grüße\n".encode(), queue="office")
    assert guest.printer.take(7) == "Grüße\r\n".encode("cp850")


def test_each_queue_has_its_own_printer_and_port(rig):
    rig.configure("[printer a]\ndevice = serial:1\n[printer b]\ndevice = serial:2\nport = 9101\n")
    guest = rig.boot(printer_port="pci-serial", cables=("second",),
                     extra=["-device", "pci-serial,chardev=second"])
    send_raw(guest, b"<for a>" * 500)
    send_raw(guest, b"<for b>" * 500, 9101)
    guest.printer.expect("(<for a>){500}")
    guest.cables["second"].expect("(<for b>){500}")
    assert "<for b>" not in guest.printer.text and "<for a>" not in guest.cables["second"].text


def test_settings_stand_when_the_file_is_gone(rig):
    rig.configure("[printer kept]\n")
    rig.boot().pull_plug()
    subprocess.run(["mdel", "-i", f"{rig.image}@@1M", "::REXOS.CFG"], check=True)
    guest = rig.boot()
    send_lpd(guest, b"job", queue="kept")
    assert guest.printer.take(3) == b"job"


def test_with_no_settings_at_all_the_defaults_serve(rig):
    subprocess.run(["mdel", "-i", f"{rig.image}@@1M", "::REXOS.CFG"], check=True)
    guest = rig.boot()
    assert "NO CONFIG FILE" in guest.console.text
    send_raw(guest, b"job")
    assert guest.printer.take(3) == b"job"


def test_a_password_is_asked_for_and_outlasts_its_line(rig):
    rig.configure('[system]\npassword = "sésame; 1"\n')
    rig.boot().pull_plug()
    assert b"same" not in rig.get("ACCOUNTS") + rig.get("CONFIG")
    rig.configure("[system]\n")
    console = rig.boot().console
    for account, password in (("SYSTEM", "wrong"), ("NOBODY", "sésame; 1")):
        console.send(f"\x1b{account}\r{password}\r")
        console.expect(r"PASSWORD\? \r\nNOT LOGGED ON: wrong account ID or password\r\nHIT ESC")
    console.log_on("system", "sésame; 1")
    assert "same" not in console.text


def test_a_password_hash_from_rextool_serves_as_well(rig):
    text = subprocess.check_output([REXTOOL, "password-hash"], input="secret\n", text=True)
    _, rounds, salt, key = text.strip().split("$")
    assert hashlib.pbkdf2_hmac("sha256", b"secret", bytes.fromhex(salt), int(rounds)).hex() == key
    rig.configure(f"[system]\npassword-hash = {text}")
    rig.boot().console.log_on("SYSTEM", "secret")
