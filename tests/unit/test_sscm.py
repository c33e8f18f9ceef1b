"""SDF, the catalog and SSCM, through a build of the host's SSCM with sanitizers."""

import re
import subprocess

import pytest

from tools.measures.catalogs import chain
from tools.qemu import ROOT

NEW = "START-CATALOG-CREATION K"
SAVE = ("CHECK-CATALOG", "SAVE-CATALOG")
SSD = "START-SSD-CREATION S,7,DOM,(FIX00001),OBJ"
PRIVILEGED = "MEM=*SYS(*SYSTEM)"
SHOW = "SHOW-CATALOG OUTPUT=*SYSOUT"


def define(name, *operands, version="1.0"):
    return ",".join([f"SET-SUB {name}({version}),LINK-ENTRY=e", *operands])


@pytest.fixture
def run(tmp_path):
    def sscm(*lines, options=(), rejected=0):
        done = subprocess.run([ROOT / "build/host/unit/sscm", *options], cwd=tmp_path, text=True,
                              input="\n".join([*lines, "END\n"]), capture_output=True, timeout=99)
        assert (done.stderr, done.stdout.count("SCM9001")) == ("", rejected), done.stdout
        assert done.returncode == bool(rejected)
        return re.sub(" +", " ", done.stdout)
    return sscm


def test_abbreviations(run):
    shown = run("start-c-c k", "se-s a(1.0),l-e=e,rese=all", "s k", SHOW, "set b(1.0),re=*no",
                "set b(1.0),l-e=e,mem=*local", rejected=3)
    assert "RESET : ALLOWED" in shown and shown.count("AMBIGUOUS") == 3


def test_operands_and_continuation(run):
    shown = run(NEW, "//SET-SUB A(1.0),,me,'it''s'('2001'),LINK-EN-", '//TRY=e, "why"',
                "SUBSYSTEM-ENTRIES=(x(,,*FREE)", ",y)", SHOW, "SAVE-CATALOG?", "SAVE-CAT FORCED=?")
    for part in ("USERID : ME", "COPYRIGHT : it's", "YEAR : 2001", "SCOPE : FREE", "NAME : y"):
        assert part in shown
    assert shown.count("FORCED = *NO / *YES / *FOR-ADD-SUBSYSTEM") == 2


def test_bad_values(run):
    bad = ["INSTALLATION-USERID=NINECHARS", "COPYRIGHT=bare", "LIBRARY=A..B", "RESET=*PERHAPS",
           "MEM=*BY-SLICE(32768)", "COPYRIGHT='open", "RESET=*ALL,RESET=*ALL", "X",
           "SUBSYSTEM-ENTRIES=(" + "x," * 100 + "x)", "RESET=" + "(" * 9999 + ")" * 9999]
    shown = run(NEW, *(define("A", operand) for operand in bad), SHOW, rejected=len(bad))
    assert "'SIZE': '32768' IS NOT <integer 1..32767>" in shown and "NAME: A" not in shown


def test_versions(run):
    shown = run(NEW, *(define("A", version=each) for each in ("1.0", "V01.0", "'01.0'", "1.10")),
                "REMOVE-CAT A(1.0A00)", rejected=4)
    assert shown.count("'A/V01.0': DECLARED ALREADY") == 2 and "A00' IS NOT DECLARED" in shown


def test_contexts(run):
    shown = run(define("A"), NEW, define("A"), "SAVE-SSD", *SAVE, NEW, SSD, SHOW, rejected=4)
    assert shown.count("SCM9009") == 3 and "'K': EXISTS ALREADY" in shown


def test_ssd_objects(run):
    run(SSD, define("A"), "ADD-SUB A(1.0),x",
        *(f"ADD-SUB A(1.0),({','.join(f'{letter}{i}' for i in range(100))})" for letter in "ab"),
        "ADD-SUB A(1.0),x", "SAVE-SSD", rejected=1)
    shown = run("SHOW-SSD OBJ,OUTPUT=*SYSOUT")
    assert "VERSION : 007" in shown and "FIX00001" in shown and shown.count("MODE : LINK") == 201
    shown = run(NEW, "ADD-CAT OBJ,ME,B12", "ADD-CAT OBJ,,B12", SHOW)
    assert "VERSION: 01.0B12" in shown and "USERID : ME" in shown and "SKIPPED" in shown


def test_defaults(run):
    values = re.findall(" : (.*)", run(NEW, define("A"), SHOW).replace("**** NOT SPECIFIED ", "-"))
    assert " ".join(values).replace("****", "") == (
        "K *NO - - ANY AT-CREATION-REQUEST NO ALLOWED ALLOWED FORBIDDEN FORBIDDEN NO FORBIDDEN "
        "FORBIDDEN *STD - - - - - SYSTEM-GLOBAL LOW - SYSLNK.A.010 SYSREP.A.010 NO - - - "
        "e FORBIDDEN FORBIDDEN YES - *BY-DSSM")


@pytest.mark.parametrize("rule, operands", enumerate([
    "RELATED-SUB=A", "LIBRARY=*INSTALLED(L,D)", "LIBRARY=*CPLINK", "CRE=*AT-DSSM,SYNTAX-FILE=F",
    "CRE=*MAND", "INIT=i", f"{PRIVILEGED},INTERFACE=v,DEINIT=*DYNAMIC", "RESTART=*YES",
    "SUBSYSTEM-HOLD=*FORBIDDEN,RESET=*ALLOWED", f"{PRIVILEGED},SUBSYSTEM-ENTRIES=x",
    "SUBSYSTEM-ENTRIES=x(,,*CALL)", "SUBSYSTEM-ENTRIES=x(FIRST=*FORBIDDEN)", "MEM=*BY-SLICE(1)",
], 1))
def test_rules_of_a_definition(run, rule, operands):
    assert f"RULE {rule}," in run(NEW, define("A", operands), rejected=1)


@pytest.mark.parametrize("rule, lines", [
    (14, [define("A", "RELATED-SUB=B(2.0)"), define("B")]),
    (14, [define("A", "RELATED-SUB=B"), define("B", "REFERENCED=A")]),
    (15, [define("A", "RELATED-SUB=B,CRE=*AFTER"), define("B")]),
    (16, [define("A", "RELATED-SUB=B", PRIVILEGED), define("B")]),
    (17, [define("A", "REFERENCED=B"), define("B", "VERSION-EXCHANGE=*ALLOWED")]),
    (18, [define("A", "CRE=*AFTER", version=each) for each in ("1.0", "2.0")]),
    (19, [define(name, PRIVILEGED, "SUBSYSTEM-ENTRIES=x(*SVC(60))") for name in "AB"]),
    (20, [define("A"), "ASSIGN *SHARED((A,B))"]),
])
def test_rules_of_a_catalog(run, rule, lines):
    assert re.findall(r"RULE (\d+)", run(NEW, *lines, *SAVE, rejected=1)) == [str(rule)]


def test_clean_report(run):
    assert ("CHECK REPORT:|+|CHECK OF LINK REFERENCES:|VERSION RANGE CHECK:|+|LINK RELATION CHECK:"
            "|+|CHECK OF FUNCTIONAL DEPENDENCE:|VERSION RANGE CHECK:|+|DEPENDENCE RELATION CHECK:"
            "|+|CYCLE CHECK:|+").replace("|", "\n% ").replace("+", "**** NO ERROR ****") in run(
                NEW, define("A"), "CHECK")


def test_saving(run):
    shown = run(NEW, define("A"), "CHECK", define("B", "RELATED-SUB=C"), "SAVE-CAT",
                "CHECK LINK=*NO", "SAVE-CAT", *SAVE, "SAVE-CAT L,*FOR-ADD", "SAVE-CAT L,*YES",
                "SAVE-CAT L(*YES),*YES", rejected=4)
    assert re.findall("SCM(903[56]|0200|9021)", shown) == "9035 9035 9036 0200 9021 0200".split()


def test_changes(run):
    kept = define("B", "SUBSYSTEM-ENTRIES=(x(,,*FREE),z),RESET=*ALLOWED")
    changed = run(NEW, define("B", "SUBSYSTEM-ENTRIES=(x,y),RESET=*ALLOWED"), define("C"),
                  "SEPARATE B,C", "REMOVE-CAT C(*ALL)", "MOD-SUB B(1.0),ADD-SUBS=x,RESET=*FORB",
                  "MOD-SUB B(1.0),MEM=*LOCAL-UNPRIV(1)",
                  "MOD-SUB B(1.0),ADD-SUBS=z,REMOVE-SUBS=y,MODIFY-SUBS=x(,,*FREE)", SHOW,
                  rejected=2)
    assert changed.split("CATALOG-NAME")[1] == run(NEW, kept, SHOW).split("CATALOG-NAME")[1]


def test_show_filters(run):
    shown = run(NEW, define("A"), define("B"), f"{SHOW},SUBSYSTEM-NAME=B,MEMORY=*NO")
    assert "NAME: B" in shown and "LINK ATTR" in shown and not re.search("NAME: A|MEMORY", shown)


def test_generated_source(run, tmp_path):
    run(NEW, *chain(20), "ASSIGN *SHARED((S1,S2),T1)", "ASSIGN (S3,1.0)", "SEPARATE S1,(S2,S3)",
        define("A", "COPYRIGHT='it''s',MEM=*LOCAL-UNPRIV(2,,X'1000000')"), *SAVE)
    run("GENERATE K")
    first = (tmp_path / "K").rename(tmp_path / "FIRST").read_bytes()
    run(options=["SYSLST"])
    assert (tmp_path / "K").read_bytes() == first and b"X'01000000'" in first and b"T1" in first


def test_catalog_in_memory_is_guarded(run, tmp_path):
    shown = run(NEW, "START-CAT-CRE L", "N", SHOW, "START-CAT-CRE M", "Y", SHOW, rejected=1)
    assert shown.count("SCM0011") == 2 and re.findall("CATALOG-NAME : (.)", shown) == ["K", "M"]
    (tmp_path / "in").write_text(f"{NEW}\nSTART-CAT-CRE L\n{SHOW}\nEND\n")
    assert "CATALOG-NAME : L" in run(options=["in"])


def test_monjv_and_switches(run, tmp_path):
    (tmp_path / "in").write_text("WRONG\nEND\n")
    for code, line, options in (("$T0000", "SAVE-SSD", ["--syntax-only"]),
                                ("$T1010", "SAVE-SSD", []), ("$A2010", "", ["in"])):
        run(line, options=["MONJV=JV", *options], rejected=int(code != "$T0000"))
        assert (tmp_path / "JV").read_text().startswith(code)


def test_limits_and_damage(run, tmp_path):
    assert "MORE THAN 1000" in run(NEW, *chain(1000), define("A"), *SAVE, rejected=1)
    shown = run("START-CAT-MOD K", "CHECK", "MOD-SUB S0(1.0),ADD-SUBS=x",
                "MOD-SUB S0(1.0),ADD-RELATED=(" + ",".join(f"X{i}" for i in range(99)) + ")",
                "MOD-SUB S1(1.0),ADD-RELATED=(" + ",".join(f"X{i}" for i in range(99)) + ")",
                rejected=2)
    assert "16000 ENTRIES" in shown and "16000 RELATIONS" in shown and "SCM9031" not in shown
    good = (tmp_path / "K").read_bytes()
    for reason, data in (("LENGTH", good[:-1]), ("CHECKSUM", good[:-1] + b"x"), ("NOT A", b""),
                         ("NEWER", good[:16] + b"\2" + good[17:])):
        (tmp_path / "K").write_bytes(data)
        assert reason in run("START-CAT-MOD K", rejected=1)
