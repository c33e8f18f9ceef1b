"""Unprivileged subsystems and local ones, as two accounts use them through programs/pools.c."""

import re

import pytest

from tests.system.dssm import ALLOWED, NO, Catalog
from tests.system.ports import port_table
from tools.guest import quick_password
from tools.qemu import ROOT

GONE, TAKEN = "subsystem not available", "the subsystem's addresses are in use"
STRIP, SLICE = "*LOCAL-PRIVILEGED(SIZE=8)", "*BY-SLICE(SIZE=1)"
IN_STRIP = "*LOCAL-UNPRIVILEGED(SIZE=8,START-ADDRESS=X'10000000')"
POOL = "*LOCAL-UNPRIVILEGED(SIZE=8)"


def entries(scope):
    return f"(pool_count(CONNECTION-SCOPE={scope}),pool_major(CONNECTION-SCOPE={scope}))"


def declare(catalog, name, memory_class, version="01.0", sample="POOL", protection="22", **more):
    built = (ROOT / "build" / catalog.rig.arch / "samples" / sample).read_bytes()
    library = built.replace(b"NAME....VERSION.", f"{name:8}{version:8}".encode())
    catalog.rig.put(f"SYSLNK.{name}.{version.replace('.', '')}", library,
                    "--protection", protection)
    routines = {f"{name}_routine": None for name in ("init", "close_ctrl", "stopcom", "deinit")}
    catalog.add(name, version, source=None, **{
        "link_entry": "pool_identity", "interface_version": None, "memory_class": memory_class,
        "subsystem_entries": entries("*PROGRAM"), **routines, **more})


def global_catalog(rig):
    """With the system's own subsystems, which the second terminal needs."""
    catalog = Catalog(rig)
    shipped = re.sub(r",\n// +", ",", (ROOT / "dssm" / "system.sscm").read_text())
    catalog.statements += re.findall(r"(?m)^//((?:SET|ASSIGN)-.*)", shipped)
    by_program = "*BY-PROGRAM(CONNECTION-SCOPE=*PROGRAM)"
    declare(catalog, "LOW", "*SYSTEM-GLOBAL", subsystem_entries=by_program)
    declare(catalog, "HIGH", "*SYSTEM-GLOBAL(SUBSYSTEM-ACCESS=*HIGH)", subsystem_entries=(
        "(pool_major(CONNECTION-SCOPE=*FREE),pool_peek(CONNECTION-ACCESS=*SYSTEM))"))
    declare(catalog, "LINKED", "*SYSTEM-GLOBAL", sample="POOLUSER", link_entry="pool_double",
            dynamic_check_entry=NO, referenced_subsystem="LOW", subsystem_entries=by_program)
    for name in ("STRIPA", "STRIPB", "STRIPC"):
        declare(catalog, name, STRIP)
    catalog.statements.append("SEPARATE-ADDRESS-SPACE STRIPA,STRIPC")
    declare(catalog, "INSTRIP", IN_STRIP)
    declare(catalog, "POOL", POOL, forced_state_change=ALLOWED)
    declare(catalog, "SMALL", "*LOCAL-UNPRIVILEGED(SIZE=1)")
    for name, scope in (("SLICE", "*PROGRAM"), ("LASTING", "*TASK")):
        declare(catalog, name, SLICE, subsystem_load_mode="*ADVANCED",
                subsystem_entries=entries(scope))
    declare(catalog, "TOOL", POOL, "04.0")
    catalog.save()


def local_catalogs(rig):
    catalog = Catalog(rig)
    declare(catalog, "TOOL", "*SYSTEM-GLOBAL", "02.0")
    declare(catalog, "TOOL", STRIP, "03.0")
    declare(catalog, "SECRET", POOL, protection="77")
    for name in ("HUGEA", "HUGEB"):
        declare(catalog, name, "*SYSTEM-GLOBAL", sample="POOLHUGE", link_entry="pool_room",
                dynamic_check_entry=NO, subsystem_entries=None)
    catalog.save("MINE")
    rig.put("CLOSED", rig.get("MINE"))
    catalog.add("KERNEL", source=None)
    catalog.save("MIXED")
    for name in ("MINE", "MIXED"):
        rig.put(name, rig.get(name), "--protection", "00")


class User:
    def __init__(self, terminal, account, password=""):
        self.terminal = terminal
        self.credentials = (account, password)
        self.prompt = "#"
        terminal.log_on(*self.credentials)

    def say(self, line):
        return self.terminal.command(line, self.prompt).strip()

    def enter(self):
        self.prompt = ">"
        self.say("POOLS")

    def leave(self, line="END"):
        was_inside, self.prompt = self.prompt == ">", "#"
        return self.say(line) if was_inside else ""

    def ask(self, words):
        """Outside POOLS, each request is a program of its own."""
        return self.say(words if self.prompt == ">" else f"POOLS {words}")

    def call(self, subsystem, entry="pool_count"):
        answer = self.ask(f"CALL {subsystem} {entry}")
        found = re.fullmatch(r"(\d+) AT (\w+)", answer)
        assert found, answer
        return int(found[1]), int(found[2], 16)

    def major(self, subsystem):
        return self.call(subsystem, "pool_major")[0]

    def change(self, verb, *names):
        for name in names:
            assert "ESM0220" in self.say(f"/{verb}-SUBSYSTEM {name},SYNCHRONOUS=*YES")

    def log_on_again(self):
        self.terminal.send("BYE\r")
        self.terminal.expect("HIT ESC")
        self.terminal.log_on(*self.credentials)


@pytest.fixture(scope="module")
def system(shared_rig):
    """One partition for the two, so that each turn swaps the other's programs out."""
    global_catalog(shared_rig)
    local_catalogs(shared_rig)
    shared_rig.put_program("POOLS")
    shared_rig.configure(f"[system]\n{quick_password('pw')}[rex]\ntelnet = on\n"
                         "network-ports = 1\npartitions = 1\n")
    guest = shared_rig.boot()
    guest.console.log_on("SYSTEM", "pw")
    guest.console.send("ACCOUNT ADD ANN\r")
    for _ in range(2):
        guest.console.expect(r"\? ")
        guest.console.send("\r")
    guest.console.expect(r"\n#")
    guest.console.send("BYE\r")
    guest.console.expect("HIT ESC")
    return User(guest.telnet(), "SYSTEM", "pw"), User(guest.console, "ANN")


@pytest.fixture
def admin(system):
    yield system[0]
    system[0].leave()


@pytest.fixture
def ann(system):
    yield system[1]
    system[1].leave()
    system[1].log_on_again()


def test_by_program_offers_every_public_symbol_and_a_list_only_its_own(admin, ann):
    assert ann.ask("CALL LOW pool_peek") == GONE
    admin.change("START", "LOW", "HIGH", "LINKED")
    assert ann.call("LOW", "pool_peek") == admin.call("LOW", "POOL_PEEK")
    assert (ann.call("LOW", "pool_peek")[0], ann.major("LOW")) == (100, 1)
    assert ann.call("-", "pool_double")[0] == 200
    assert ann.ask("CALL LOW counter") == ann.ask("CALL HIGH pool_count") == GONE
    assert ann.ask("CALL HIGH pool_peek") == "not allowed for this account"
    assert admin.call("HIGH", "pool_peek")[0] == 100
    assert admin.ask("DROP HIGH pool_peek") == ""
    admin.change("STOP", "LINKED", "LOW", "HIGH")


def test_no_program_changes_a_global_image_and_none_keeps_it(admin, ann):
    admin.change("START", "LOW", "HIGH")
    assert "TRAP" in ann.ask("CALL LOW pool_count")
    ann.enter()
    ann.call("LOW", "pool_peek")
    assert "TRAP" in ann.leave("POKE")
    ann.enter()
    assert ann.major("HIGH") == 1
    admin.change("STOP", "LOW", "HIGH")  # scope *FREE keeps no stop waiting
    assert "TRAP" in ann.leave("AGAIN")


def test_a_pool_is_one_at_one_address_and_outlasts_programs_and_swaps(admin, ann):
    admin.change("START", "POOL")
    ann.enter()
    _, address = ann.call("POOL")
    swaps = int(port_table(admin.terminal)[0]["SWAPS"])
    assert admin.call("POOL") == (102, address)
    assert ann.ask("AGAIN") == f"103 AT {address:x}"
    assert int(port_table(admin.terminal)[0]["SWAPS"]) > swaps
    assert "USED BY 1 TASK" in admin.say("/SHOW-SUBSYSTEM-STATUS POOL")
    assert ann.ask("DROP POOL pool_count") == ""
    assert ann.ask("DROP POOL pool_count") == "not connected to the subsystem"
    assert "TRAP" in ann.leave("AGAIN")
    assert ann.call("POOL") == (104, address)
    admin.change("STOP", "POOL")
    assert "more pages than its SIZE" in admin.say("/START-SUBSYSTEM SMALL,SYNCHRONOUS=*YES")


def test_strip_pools_overlay_each_other_unless_separated(admin, ann):
    admin.change("START", "STRIPA", "STRIPB", "STRIPC")
    ann.enter()
    _, address = ann.call("STRIPA")
    assert admin.call("STRIPB") == (101, address)
    assert ann.ask("CALL STRIPB pool_count") == TAKEN
    assert ann.call("STRIPC") == (101, address + 8 * 4096)
    assert ann.call("STRIPA") == (102, address)
    ann.ask("DROP STRIPA pool_count")
    assert ann.call("STRIPB") == (102, address)
    ann.leave()
    admin.change("STOP", "STRIPA", "STRIPB", "STRIPC")


def test_a_slice_has_common_code_and_data_that_last_as_long_as_the_connection(admin, ann):
    admin.change("START", "SLICE", "LASTING")
    ann.enter()
    _, address = ann.call("SLICE")
    assert ann.call("SLICE") == (102, address)
    assert admin.call("SLICE") == admin.call("SLICE") == (101, address)
    assert ann.call("SLICE") == (103, address)
    ann.ask("DROP SLICE pool_count")
    assert ann.call("SLICE") == (101, address)
    assert "TRAP" in ann.leave("POKE")
    assert [ann.call("LASTING")[0] for _ in range(2)] == [101, 102]
    assert "USED BY 1 TASK" in admin.say("/SHOW-SUBSYSTEM-STATUS LASTING")
    ann.log_on_again()
    assert ann.call("LASTING")[0] == 101
    ann.ask("DROP LASTING pool_count")
    admin.change("STOP", "SLICE", "LASTING")


def test_a_forced_stop_takes_the_pages_from_a_program_that_is_swapped_out(admin, ann):
    admin.change("START", "POOL")
    ann.enter()
    ann.call("POOL")
    admin.say("/STOP-SUBSYSTEM POOL")
    while "WAIT-DISCON" not in admin.say("/SHOW-SUBSYSTEM-STATUS POOL"):
        pass
    assert admin.ask("CALL POOL pool_count") == GONE
    assert ann.call("POOL")[0] == 102
    admin.change("STOP", "POOL,FORCED=*YES")
    ann.terminal.expect(r"ESM9040 ABEND.*\n")
    assert ann.say("") == "\\"  # the break, which waits for the end of the line
    admin.change("START", "POOL")
    assert "TRAP" in ann.leave("AGAIN")
    assert ann.call("POOL")[0] == 101
    admin.change("STOP", "POOL")


def test_releasing_the_strip_frees_it_for_that_task_alone(admin, ann):
    admin.change("START", "STRIPA", "INSTRIP")
    assert ann.ask("CALL INSTRIP pool_count") == TAKEN
    assert ann.say("/RELEASE-SUBSYSTEM-SPACE") == ""
    assert ann.ask("CALL STRIPA pool_count") == "the subsystem space has been released"
    assert ann.call("INSTRIP") == admin.call("STRIPA")
    assert admin.ask("CALL INSTRIP pool_count") == TAKEN
    ann.log_on_again()
    assert ann.call("STRIPA")[0] == 102
    admin.change("STOP", "STRIPA", "INSTRIP")


def codes(text):
    return re.findall(r"ESM\d{4}", text)


def test_a_task_has_one_local_catalog_of_its_own_read_with_its_rights(admin, ann):
    load = "/LOAD-LOCAL-SUBSYSTEM-CATALOG "
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM TOOL")) == ["ESM0341", "ESM0255"]
    for name, cause in (("MIXED", "'KERNEL' IS PRIVILEGED"), ("CLOSED", "protected"),
                        ("ABSENT", "no such file"), ("SYSLNK.TOOL.020", "not a subsystem catalog")):
        answer = ann.say(load + name)
        assert cause.upper() in answer.upper() and "ESM0326" in answer
    assert codes(ann.say(load + "MINE")) == ["ESM0254"]
    assert codes(ann.say(load + "MINE")) == ["ESM0344", "ESM0255"]
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM LOW")) == ["ESM0201", "ESM0255"]
    assert "protected" in ann.say("/START-LOCAL-SUBSYSTEM SECRET")
    assert "'CREATE' FOR SUBSYSTEM 'TOOL/02.0'" in ann.say("/START-LOCAL-SUBSYSTEM TOOL")
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM TOOL")) == ["ESM9000"]
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM TOOL,03.0")) == ["ESM9103", "ESM0255"]
    assert ann.say("/SHOW-SUBSYSTEM-STATUS").splitlines()[:2] == [
        "% LOCAL SUBSYSTEM TOOL     /V02.0    IS CREATED",
        "% LOCAL SUBSYSTEM TOOL     /V03.0    IS NOT CREATED"]
    assert [ann.call("TOOL")[0] for _ in range(2)] == [101, 102]

    assert "LOCAL" not in admin.say("/SHOW-SUBSYSTEM-STATUS")
    assert admin.ask("CALL TOOL pool_count") == GONE
    admin.say(load + "CLOSED")
    for name in ("SECRET", "TOOL"):
        admin.say(f"/START-LOCAL-SUBSYSTEM {name}")
        assert admin.call(name)[0] == 101
    admin.say("/UNLOAD-LOCAL-SUBSYSTEM-CATALOG")
    ann.log_on_again()
    assert ann.ask("CALL TOOL pool_count") == GONE
    assert "LOCAL" not in ann.say("/SHOW-SUBSYSTEM-STATUS")


def test_the_local_subsystems_of_a_task_share_a_limit_on_memory(ann):
    ann.say("/LOAD-LOCAL-SUBSYSTEM-CATALOG MINE")
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM HUGEA")) == ["ESM0220"]
    assert "not enough memory is left" in ann.say("/START-LOCAL-SUBSYSTEM HUGEB")
    ann.say("/STOP-LOCAL-SUBSYSTEM HUGEA")
    assert codes(ann.say("/START-LOCAL-SUBSYSTEM HUGEB")) == ["ESM0220"]


def test_a_started_local_version_wins_unless_another_is_selected(admin, ann):
    select = "/SELECT-PRODUCT-VERSION TOOL,"
    admin.change("START", "TOOL")
    ann.say("/LOAD-LOCAL-SUBSYSTEM-CATALOG MINE")
    assert ann.major("TOOL") == 4
    ann.say("/START-LOCAL-SUBSYSTEM TOOL,*HIGHEST")
    assert (ann.major("TOOL"), admin.major("TOOL")) == (3, 4)
    assert ann.say(select + "04.0") == ""
    assert [ann.major("TOOL") for _ in range(2)] == [4, 3]
    ann.say(select + "04.0,SCOPE=*TASK")
    assert [ann.major("TOOL") for _ in range(2)] == [4, 4]
    ann.say(select + "*STD")
    assert codes(ann.say(select + "09.0")) == ["ESM9104"]
    assert ann.major("TOOL") == 3
    assert "'DELETE' FOR SUBSYSTEM 'TOOL/03.0'" in ann.say("/STOP-LOCAL-SUBSYSTEM TOOL")
    ann.say(select + "03.0")
    assert ann.ask("CALL TOOL pool_major") == GONE
    assert ann.major("TOOL") == 4
    admin.change("STOP", "TOOL")


def test_unload_stops_local_subsystems_and_no_program_may_give_a_local_command(ann):
    commands = ("/LOAD-LOCAL-SUBSYSTEM-CATALOG MINE", "/START-LOCAL-SUBSYSTEM TOOL",
                "/STOP-LOCAL-SUBSYSTEM TOOL", "/UNLOAD-LOCAL-SUBSYSTEM-CATALOG")
    free = []
    for _ in range(4):
        ann.say(commands[0])
        ann.say(commands[1])
        ann.enter()
        for command in commands:
            assert codes(ann.say(command)) == ["ESM9102", "ESM0255"]
        assert ann.call("TOOL")[0] == 101
        ann.leave()
        assert codes(ann.say(commands[3])) == ["ESM0254"]
        assert ann.ask("CALL TOOL pool_count") == GONE
        free.append(ann.ask("FREE"))
    assert free[-1] == free[1]
    assert codes(ann.say(commands[3])) == ["ESM0341", "ESM0255"]
