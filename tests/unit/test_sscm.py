"""SDF, the catalog and SSCM, through a build of the host's SSCM with sanitizers."""

import re
import subprocess

import pytest

from tools.measures.catalogs import chain
from tools.qemu import ROOT

SSCM = ROOT / "build/host/unit/sscm"
NEW = "START-CATALOG-CREATION K"
SAVE = ("CHECK-CATALOG", "SAVE-CATALOG")
SSD = "START-SSD-CREATION S,7,DOM,(FIX00001),OBJ"
PRIVILEGED = "MEM=*SYS(*SYSTEM)"
SHOW = "SHOW-CATALOG OUTPUT=*SYSOUT"
ROUTINES = f"{PRIVILEGED},INTERFACE=v"
POOL = "MEM=*LOCAL-UNPRIV(1)"
SLICED = "MEM=*BY-SLICE(1),SUBSYSTEM-LOAD=*ADVANCED"
ENTRIES = "SUBSYSTEM-ENTRIES="
CALLS = f"{PRIVILEGED},{ENTRIES}"
COEXISTS = "VERSION-COEXISTENCE=*ALLOWED"
WORK_TASK = "ASSIGN (A,1.0)"
SHARED = "ASSIGN *SHARED((A,B))"


def define(name, *operands, version="1.0"):
    return ",".join([f"SET-SUB {name}({version}),LINK-ENTRY=e", *operands])


def pair(a, b):
    return [define("A", *a.split()), define("B", *b.split())]


def versions(first, second):
    return [define("A", *first.split()), define("A", *second.split(), version="2.0")]


@pytest.fixture
def run(tmp_path):
    def sscm(*lines, options=(), rejected=0):
        done = subprocess.run([SSCM, *options], cwd=tmp_path, text=True,
                              input="\n".join([*lines, "END\n"]), capture_output=True, timeout=99)
        assert (done.stderr, done.stdout.count("SCM9001")) == ("", rejected), done.stdout
        assert done.returncode == bool(rejected)
        return re.sub(" +", " ", done.stdout)
    return sscm


@pytest.fixture
def catalog(run):
    """What a new catalog holds after these statements."""
    return lambda *lines, rejected=0: run(NEW, *lines, SHOW, rejected=rejected).split("//")[-2]


def answers(shown):
    """What each line but the first and END printed."""
    return shown.split("//")[2:-1]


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


def test_bounds_of_values(run):
    def names(count):
        return ",".join(f"N{i}" for i in range(count))

    bounds = [
        ("INSTALLATION-UNIT=%s", "U" * 31, "U" * 30), ("INSTALLATION-USERID=%s", "1A", "A1$#@"),
        ("COPYRIGHT=C'%s'", "c" * 55, "c" * 53 + "''"), ("COPYRIGHT='c'('%s')", "199", "1999"),
        ("LIBRARY=%s", "F" * 42, "F" * 41), ("LIBRARY=:%s:$U.F", "CATID", "CATI"),
        ("LIBRARY=$%s.F", "U" * 9, "U" * 8), ("LIBRARY=%s", "A-.B", "$.A-B"),
        ("LIBRARY=%s", "1.2", "1.A"), ("RELATED-SUB=%s", "NINECHARS", "EIGHT-CH"),
        ("RELATED-SUB=B(%s)", "100.0", "V99.9Z99"), ("RELATED-SUB=(%s)", names(101), names(100)),
        ("REFERENCED=(%s)", names(16), names(15)), ("MEM=*LOCAL-PRIV(%s)", "0", "+32767"),
        ("MEM=*LOCAL-UNPRIV(1,,X'%s')", "100000", "0100000"), (ENTRIES + "%s", "x" * 64, "x" * 63),
        (CALLS + "x(*SVC(%s),*SYSTEM)", "256", "255"), (CALLS + "x(*SVC(1,,%s))", "1(0)", "0(255)"),
        (CALLS + "x(*SYSTEM-EXIT(%s),*SYSTEM)", "128", "127"), ("MEM=*LOCAL-PRIV%s", "", "(1)"),
    ]
    shown = run(NEW, *(define("A", gap % bad) for gap, bad, _ in bounds), rejected=len(bounds))
    assert "RULE" not in shown
    run(NEW, *(define(f"S{i}", gap % good) for i, (gap, _, good) in enumerate(bounds)))


def test_versions(run):
    shown = run(NEW, *(define("A", version=each) for each in ("1.0", "V01.0", "'01.0'", "1.10")),
                "REMOVE-CAT A(1.0A00)", rejected=4)
    assert shown.count("'A/V01.0': DECLARED ALREADY") == 2 and "A00' IS NOT DECLARED" in shown


def test_contexts(run):
    shown = run(define("A"), NEW, define("A"), "SAVE-SSD", *SAVE, NEW, SSD, SHOW, rejected=4)
    assert shown.count("SCM9009") == 3 and "'K': EXISTS ALREADY" in shown


def test_context_of_every_statement(run):
    """N: nothing is open, C: a catalog, D: an SSD object."""
    contexts = {
        define("A"): "CD", WORK_TASK: "CD", "SEPARATE A,B": "CD", "ADD-SUB A(1.0),x": "D",
        "MOD-SUB A(1.0)": "C", "MOD-WORK A,1.0": "C", "REMOVE-ADDR A,B": "C", "ADD-CAT F": "C",
        "REMOVE-CAT B(*ALL)": "C", "SAVE-CAT": "C", "CHECK F": "NC", "SHOW-CAT F": "NC",
        "GENERATE F": "NC", "START-CAT-MOD F": "NC", "SHOW-SSD F": "NCD", "SAVE-SSD": "D",
    }
    for context, opening, rejected in (("N", "", 16), ("C", NEW, 10), ("D", SSD, 11)):
        said = answers(run(opening, *contexts, rejected=rejected))
        assert [line for line, answer in zip(contexts, said) if "SCM9009" not in answer] == [
            line for line in contexts if context in contexts[line]]


def test_ssd_objects(run):
    run(SSD, define("A"), "ADD-SUB A(1.0),x",
        *(f"ADD-SUB A(1.0),({','.join(f'{letter}{i}' for i in range(100))})" for letter in "ab"),
        "ADD-SUB A(1.0),x", "SAVE-SSD", rejected=1)
    shown = run("SHOW-SSD OBJ,OUTPUT=*SYSOUT")
    assert "VERSION : 007" in shown and "FIX00001" in shown and shown.count("MODE : LINK") == 201
    shown = run(NEW, "ADD-CAT OBJ,ME,B12", "ADD-CAT OBJ,,B12", SHOW)
    assert "VERSION: 01.0B12" in shown and "USERID : ME" in shown and "SKIPPED" in shown


@pytest.mark.parametrize("words, lines", [
    ("NO DEFINITION", ["SAVE-SSD"]),
    ("ONE INSTALLATION-UNIT", [*pair("INSTALLATION-UNIT=U", "INSTALLATION-UNIT=V"), "SAVE-SSD"]),
    ("WORK TASK", [define("A", ROUTINES, "INIT=i,CLOSE-CTRL=*DYN,DEINIT=*DYN"), "SAVE-SSD"]),
    ("ONE VERSION", versions("", "")),
    ("HOLDER TASK IN THIS", [define("A"), WORK_TASK, SHARED]),
    ("NAMED ENTRIES", [define("A", ENTRIES + "*BY-PROGRAM"), "ADD-SUB A(1.0),x"]),
])
def test_refusals_in_an_ssd_object(run, tmp_path, words, lines):
    assert words in answers(run(SSD, *lines, rejected=1))[-1] and not (tmp_path / "OBJ").exists()


def test_defaults(run):
    values = re.findall(" : (.*)", run(NEW, define("A"), SHOW).replace("**** NOT SPECIFIED ", "-"))
    assert " ".join(values).replace("****", "") == (
        "K *NO - - ANY AT-CREATION-REQUEST NO ALLOWED ALLOWED FORBIDDEN FORBIDDEN NO FORBIDDEN "
        "FORBIDDEN *STD - - - - - SYSTEM-GLOBAL LOW - SYSLNK.A.010 SYSREP.A.010 NO - - - "
        "e FORBIDDEN FORBIDDEN YES - *BY-DSSM")


# A clause: its rule, words of its message, and operands with a gap that is filled in two ways, of
# which the first breaks the clause and the second obeys it.
CLAUSES = [
    (1, "ITSELF", "RELATED-SUB=%s", "A", "B"),
    (1, "ITSELF", "REFERENCED=%s", "A", "B"),
    (1, "THERE ALREADY", ENTRIES + "(x,y,%s)", "x", "z"),
    (1, "THERE ALREADY", "RELATED-SUB=(B,%s)", "B", "C"),
    (1, "THERE ALREADY", "REFERENCED=(B(1.0),%s(2.0))", "B", "C"),
    (2, "ALL MUST BE", "INSTALLATION-UNIT=U,LIBRARY=*INSTALLED(L,D),REP-FILE=%s", "*STD", "*NO"),
    *((2, "ALL MUST BE", f"INSTALLATION-UNIT=U,LIBRARY=*INSTALLED(L,D),REP-FILE=*NO,{file}=%s", "F",
       "*INSTALLED(M,*NONE)") for file in ("MESSAGE-FILE", "SYNTAX-FILE", "SUBSYSTEM-INFO-FILE")),
    (2, "UNIT", "LIBRARY=*INSTALLED(L,D),REP-FILE=*NO,INSTALLATION-UNIT=%s", "*NONE", "*STD"),
    (3, "NEEDS *BEFORE-DSSM", "LIBRARY=*CPLINK,CRE=%s", "*AFTER", "*BEFORE-DSSM"),
    (3, "REP FILE", "LIBRARY=*CPLINK,CRE=*BEFORE-DSSM,REP-FILE=%s", "*STD", "*NO"),
    (4, "MESSAGE FILE", "CRE=*BEFORE-DSSM,MESSAGE-FILE=%s", "F", "*NO"),
    (4, "SYNTAX FILE", "CRE=*BEFORE-DSSM,SYNTAX-FILE=%s", "F", "*NO"),
    (4, "CHECK-ENTRY", "CRE=*BEFORE-DSSM,DYNAMIC-CHECK=%s", "*NO", "c"),
    (4, "SYNTAX FILE", PRIVILEGED + ",SYNTAX-FILE=F,RELATED-SUB=SDF,CRE=%s", "*AT-DSSM", "*MAND"),
    (4, "ON MIP", PRIVILEGED + ",CRE=*AT-DSSM,MESSAGE-FILE=F,%s=MIP", "REFERENCED", "RELATED-SUB"),
    (4, "ON SDF", PRIVILEGED + ",CRE=*MAND,SYNTAX-FILE=F,RELATED-SUB=%s", "MIP", "SDF"),
    (5, "PRIVILEGED", "CRE=*AT-DSSM,MEM=*SYS(%s)", "*HIGH", "*SYSTEM"),
    (5, "PRIVILEGED", "CRE=*MAND,%s", "MEM=*LOCAL-PRIV(1)", PRIVILEGED),
    (5, "ON-ACTION", CALLS + "x(*SVC(60)),CRE=*AT-SUB(%s)", "*ISL-CALL", "*STD"),
    (5, "ON-ACTION", CALLS + "x(*ISL,*SYSTEM),CRE=*AT-SUB(%s)", "*STD", "*ISL-CALL"),
    (5, "ON-ACTION", CALLS + "x(%s,*SYSTEM),CRE=*AT-SUB(*ANY)", "*LINK", "*ISL"),
    (5, "ON-ACTION", CALLS + "%s,CRE=*AT-SUB(*ANY)", "*NONE", "x(*SVC(60))"),
    *(clause for routine in ("INIT", "CLOSE-CTRL", "STOPCOM", "DEINIT") for clause in (
        (6, "INTERFACE-VERSION", f"{PRIVILEGED},{routine}=r,INTERFACE=%s", "*NO", "v"),
        (6, "PRIVILEGED", f"{routine}=r,INTERFACE=v,MEM=*SYS(%s)", "*LOW", "*SYSTEM"))),
    (6, "PRIVILEGED", ENTRIES + "x(*SVC(60)),MEM=*SYS(%s)", "*LOW", "*SYSTEM"),
    (6, "PRIVILEGED", ENTRIES + "x(*ISL,*SYSTEM),MEM=*SYS(%s)", "*LOW", "*SYSTEM"),
    *((7, "INIT-ROUTINE", f"{ROUTINES},{routine}=*DYNAMIC,INIT=%s", "*NO", "i")
      for routine in ("DEINIT=*DYNAMIC,CLOSE-CTRL", "STOPCOM", "DEINIT")),
    (7, "SAME KIND", ROUTINES + ",INIT=i,CLOSE-CTRL=c,DEINIT=%s", "*NO", "d"),
    (7, "SAME KIND", ROUTINES + ",INIT=i,CLOSE-CTRL=c,DEINIT=%s", "*DYNAMIC", "d"),
    (7, "SAME KIND", ROUTINES + ",INIT=i,CLOSE-CTRL=*DYNAMIC,DEINIT=%s", "d", "*DYNAMIC"),
    (7, "SAME KIND", ROUTINES + ",INIT=i,CLOSE-CTRL=*DYNAMIC,DEINIT=%s", "*NO", "*DYNAMIC"),
    (8, "INIT-ROUTINE", ROUTINES + ",RESTART=*YES,INIT=%s", "*NO", "i"),
    (9, "EXCLUDES", "RESET=*ALLOWED,SUBSYSTEM-HOLD=%s", "*FORBIDDEN", "*ALLOWED"),
    (9, "EXCLUDES", "SUBSYSTEM-HOLD=*FORBIDDEN,FORCED-STATE=%s", "*ALLOWED", "*FORBIDDEN"),
    (10, "BARRED FOR ISL", CALLS + "x(*ISL,%s)", "*ALL", "*SYSTEM"),
    (10, "BARRED FOR ISL", CALLS + "x(*SYSTEM-EXIT(1),%s)", "*ALL", "*SYSTEM"),
    (10, "ABOVE 191", CALLS + "x(*SVC(%s))", "192", "191"),
    (10, "ABOVE 191", CALLS + "x(*SVC(255),%s)", "*ALL", "*SYSTEM"),
    (10, "BARRED FOR *LINK", CALLS + "x(*LINK,%s)", "*ALL", "*SYSTEM"),
    (10, "UNPRIVILEGED", ENTRIES + "*BY-PROGRAM,MEM=*SYS(%s)", "*SYSTEM", "*HIGH"),
    (11, "*SIH", CALLS + "x(%s,*SIH,*OPTIMAL)", "*SVC(60)", "*ISL"),
    (11, "*SIH", CALLS + "x(*ISL(%s),*SIH,*OPTIMAL)", "0(1)", "*NONE"),
    (11, "*SIH", CALLS + "x(*ISL,*SIH,%s)", "*CALL", "*OPTIMAL"),
    (11, "*CALL", CALLS + "x(%s,*SYSTEM,*CALL)", "*LINK", "*ISL"),
    (11, "*CALL", CALLS + "x(%s(1),*SYSTEM,*CALL)", "*SYSTEM-EXIT", "*SVC"),
    (11, "EXCLUDES *LINK", CALLS + "(x(*SVC(60),,*OPTIMAL),y(%s,*SYSTEM))", "*LINK", "*ISL"),
    (12, "NO ENTRY", CALLS + "(x(*SVC(60),FIRST=*FORB),y(*SVC(61),FIRST=%s))", "*FORB", "*ALLOW"),
    *((12, "MUST ALLOW", f"{CALLS}(x(*SVC(60)),y({entry},FIRST=%s))", "*FORBIDDEN", "*ALLOWED")
      for entry in ("*LINK,*SYSTEM", "*SYSTEM-EXIT(1),*SYSTEM", "*ISL,*SIH,*OPTIMAL")),
    (12, "COEXISTENCE", f"{COEXISTS},{CALLS}x(%s(1),*SYSTEM)", "*SYSTEM-EXIT", "*SVC"),
    (13, "*ALL AND *PROGRAM", f"{POOL},{ENTRIES}x(,%s,*PROGRAM)", "*SYSTEM", "*ALL"),
    (13, "*ALL AND *PROGRAM", f"{POOL},{ENTRIES}x(,,%s)", "*TASK", "*PROGRAM"),
    (13, "SCOPE=*PROGRAM", f"{POOL},{ENTRIES}*BY-PROGRAM(%s)", "*TASK", "*PROGRAM"),
    (13, "MULTIPLE", "MEM=*LOCAL-UNPRIV(1,,X'%s')", "1080000", "1100000"),
    (13, "*ADVANCED", "MEM=*BY-SLICE(1),SUBSYSTEM-LOAD=%s", "*ANY", "*ADVANCED"),
    (13, "NEEDS ENTRIES", f"{SLICED},{ENTRIES}x(%s)", "*SYSTEM-EXIT(1),*SYSTEM", "*LINK"),
    (13, "NEEDS ENTRIES", f"{SLICED},{ENTRIES}x(,%s)", "*SYSTEM", "*ALL"),
    (13, "NEEDS ENTRIES", f"{SLICED},{ENTRIES}x(,,%s)", "*FREE", "*PROGRAM"),
]


def test_rules_of_a_definition(run):
    broken = [define("A", operands % bad) for _, _, operands, bad, _ in CLAUSES]
    shown = run(NEW, *broken, rejected=len(broken))
    for (rule, words, *_), line, answer in zip(CLAUSES, broken, answers(shown), strict=True):
        assert f"RULE {rule}," in answer and words in answer, line
    run(NEW, *(define("A", operands % good, version=f"{major}.0")
               for major, (_, _, operands, _, good) in enumerate(CLAUSES, 1)))
    assert "CP IS RESERVED" in run(NEW, define("CP"), rejected=1)


@pytest.mark.parametrize("message, attribute, corrected, kept_with", [
    ("SCM9205", "CRE=*BEFORE-SYSTEM", "CRE=*AFTER", PRIVILEGED),
    ("SCM9208", "STOP-AT=*YES", "STOP-AT=*NO", f"{ROUTINES},STOPCOM=s"),
])
def test_rules_that_correct(run, catalog, message, attribute, corrected, kept_with):
    assert message in run(NEW, define("A", attribute))
    assert catalog(define("A", attribute)) == catalog(define("A", corrected))
    assert catalog(define("A", attribute, kept_with)) != catalog(define("A", corrected, kept_with))


STOPS = f"{ROUTINES} DEINIT=d STOP-AT="
ON_CALL = f"CRE=*AT-SUB {CALLS}"
TIMES = ["*BEFORE-DSSM", "*AT-DSSM", "*MAND", "*BEFORE-SYSTEM", "*AFTER", "*AT-CREATION"]

# As CLAUSES, with the gap in one of several statements.
CATALOG_CLAUSES = [
    (7, "NEEDS A WORK", [define("A", ROUTINES, "INIT=i,STOPCOM=*DYNAMIC"), "%s"], "", WORK_TASK),
    *((7, "MUST BE *DYNAMIC", [define("A", ROUTINES, routine + "=%s"), WORK_TASK], "r", good)
      for routine, good in (("CLOSE-CTRL", "*NO"), ("INIT=i,STOPCOM", "*DYNAMIC"),
                            ("INIT=i,DEINIT", "*DYNAMIC"))),
    *(clause for kind in ("RELATED-SUB", "REFERENCED") for clause in (
        (14, "RANGE", pair(kind + "=%s", ""), "C", "B"),
        (14, "RANGE", pair(kind + "=B(%s)", ""), "1.1", "1.0"),
        (14, "RANGE", pair(kind + "=B(,%s)", ""), "0.9", "1.0"),
        (14, "CYCLE", pair(kind + "=B", "RELATED-SUB=%s"), "A", "CP"),
        (15, "EARLIER", pair(kind + "=B CRE=*AFTER", "CRE=%s"), "*AT-CREATION", "*AFTER"),
        (16, "UNPRIVILEGED", pair(f"{kind}=B {PRIVILEGED}", "MEM=*SYS(%s)"), "*LOW", "*SYSTEM"))),
    (14, "RANGE", [define("A", "RELATED-SUB=B(,%s)"), define("B", version="1.0B00")], "1.0A99",
     "1.0"),
    (14, "RANGE", [define("A", "RELATED-SUB=CP(2.0,%s)")], "1.0", "2.0"),
    (14, "CYCLE", [*pair("REFERENCED=B", "RELATED-SUB=C"), define("C", "REFERENCED=A(%s)"),
                   define("A", version="2.0")], "1.0", "2.0"),
    *((15, "EARLIER", pair(f"{PRIVILEGED} RELATED-SUB=B CRE=%s", f"{PRIVILEGED} CRE={late}"), early,
       late) for early, late in zip(TIMES, TIMES[1:])),
    (15, "EARLIER", pair("RELATED-SUB=B CRE=%s", ON_CALL + "x(*SVC(60))"), "*AFTER", "*AT-CRE"),
    (16, "THE LOCAL", pair("RELATED-SUB=B", "%s"), POOL, SLICED),
    (16, "THE LOCAL", pair("RELATED-SUB=B %s", "MEM=*LOCAL-PRIV(1)"), "MEM=*SYS", POOL),
    *((17, "LOCAL OR SLICED", pair(POOL + " %s=B", target), "REFERENCED", "RELATED-SUB")
      for target in (POOL, SLICED, "MEM=*LOCAL-PRIV(1)")),
    (17, "SHUTDOWN", pair(f"REFERENCED=B {STOPS}%s", STOPS + "*YES"), "*NO", "*YES"),
    (17, "SHUTDOWN", pair(f"REFERENCED=B {STOPS}*NO", STOPS + "%s"), "*YES", "*NO"),
    (17, "LINKS TO CP", [define("A", "REFERENCED=CP,MEM=*SYS(%s)")], "*LOW", "*SYSTEM"),
    (17, "EXACT", pair("REFERENCED=B(1.0,%s)", "VERSION-EXCHANGE=*ALLOWED"), "1.1", "1.0"),
    (17, "EXACT", [*versions("", COEXISTS), define("B", "REFERENCED=A(1.0,%s)")], "1.1", "1.0"),
    (18, "STARTUP", versions("CRE=*AFTER", "CRE=%s"), "*AFTER", "*AT-CREATION"),
    (18, "STARTUP", versions("CRE=*BEFORE-DSSM", PRIVILEGED + " CRE=%s"), "*MAND", "*AT-DSSM"),
    (18, "SEVERAL", versions(f"{COEXISTS} {ON_CALL}x(*SVC(60,,1(1)))",
                             f"{ON_CALL}x(*SVC(60,,1(2))) VERSION-COEX=%s"), "*FORB", "*ALLOWED"),
    (18, "SEVERAL", versions(f"{COEXISTS} {ON_CALL}x(*SVC(60,,1(1)))",
                             f"{COEXISTS} {ON_CALL}x(*SVC(60,,%s))"), "*NONE", "1(2)"),
    (19, "LIKE", pair(CALLS + "x(*SVC(60))", CALLS + "y(*SVC(%s))"), "60", "61"),
    (19, "LIKE", pair(CALLS + "x(*ISL,*SYSTEM)", CALLS + "%s(*ISL,*SYSTEM)"), "x", "y"),
    (19, "LIKE", pair(CALLS + "x(*SVC(60,,1(1)))", CALLS + "y(*SVC(60,,%s(1)))"), "1", "2"),
    (19, "LIKE", [define("A", CALLS + "(x(*SVC(60,,1(1))),y(*SVC(60,,1(%s))))")], "1", "2"),
    (19, "LIKE", versions(*[f"{COEXISTS} {CALLS}x(*SVC(60,,%s))"] * 2), "1(1)", "*NONE"),
    *((19, "LIKE", versions(f"{COEXISTS} {CALLS}x(*SVC(60,,1(1)))",
                            f"{CALLS}x(*SVC(60,,1(1))) VERSION-{how}=%s"), "*ALLOWED", "*FORBIDDEN")
      for how in ("COEXISTENCE", "EXCHANGE")),
    (20, "UNDECLARED", [define("A"), define("%s"), SHARED], "C", "B"),
    (20, "OVERLAP", [*pair("MEM=*LOCAL-UNPRIV(%s,,X'1000000')", "MEM=*LOCAL-UNPRIV(1,,X'1100000')"),
                     SHARED], "257", "256"),
    (20, "OVERLAP", [*pair(*["MEM=*LOCAL-UNPRIV(256,,X'FFF00000')"] * 2), SHARED, "%s"], "",
     WORK_TASK),
]


@pytest.mark.parametrize("rule", sorted({clause[0] for clause in CATALOG_CLAUSES}))
def test_rules_of_a_catalog(run, tmp_path, rule):
    clauses = [clause[1:] for clause in CATALOG_CLAUSES if clause[0] == rule]
    source = []
    for number, (_, lines, bad, good) in enumerate(clauses):
        for name, filling in ((f"BAD{number}", bad), (f"GOOD{number}", good)):
            source += [f"START-CAT-CRE {name}", *["Y"] * bool(source),
                       *(line.replace("%s", filling) for line in lines), *SAVE]
    reports = run(*source, rejected=len(clauses)).split("CHECK REPORT")[1::2]
    for number, ((words, lines, *_), report) in enumerate(zip(clauses, reports, strict=True)):
        assert re.findall(r"RULE (\d+)", report) == [str(rule)] and words in report, lines
        assert (tmp_path / f"GOOD{number}").exists() and not (tmp_path / f"BAD{number}").exists()


def test_limit_of_separations(run):
    fill = [f"SEPARATE A,({','.join(f'X{i}Y{j}' for j in range(10))})" for i in range(20)]
    shown = run(NEW, define("A"), *fill, "REMOVE-ADDR A,X0Y0", "SEPARATE A,(P,Q)", "SEPARATE A,R",
                SHOW, rejected=1)
    assert "MORE THAN 200" in shown and re.findall("% ([PQR])\n", shown) == ["R"]


def test_file_check(run, tmp_path):
    for name in ("SYSLNK.A.010", "HERE"):
        (tmp_path / name).touch()
    shown = run(NEW, define("A"), define("B", "REP-FILE-MAND=*YES,SYNTAX-FILE=$X.HERE"),
                define("C", "LIBRARY=L,REP-FILE=R,MESSAGE-FILE=M,SYNTAX-FILE=S,SUBSYSTEM-INFO=I"),
                define("D", "LIBRARY=*CPLINK,CRE=*BEFORE-DSSM"),
                define("E", "INSTALLATION-UNIT=U,LIBRARY=*INST(X,Y),REP-FILE=*INST(Z,*NONE)"),
                "CHECK", "CHECK RELATED-FILES=*YES", "SAVE-CAT")
    before, report = shown.split("CHECK OF RELATED FILES:")
    assert "NOT FOUND" not in before
    verdicts = [re.findall("NO ERROR|(?<=FILE ')[^']*", part) for part in report.split("NAME:")[1:]]
    assert verdicts == [
        ["NO ERROR"], ["SYSLNK.B.010", "SYSREP.B.010"], list("LMSIR"), ["NO ERROR"], ["Y"]]


def test_clean_report(run):
    assert ("CHECK REPORT:|+|CHECK OF LINK REFERENCES:|VERSION RANGE CHECK:|+|LINK RELATION CHECK:"
            "|+|CHECK OF FUNCTIONAL DEPENDENCE:|VERSION RANGE CHECK:|+|DEPENDENCE RELATION CHECK:"
            "|+|CYCLE CHECK:|+").replace("|", "\n% ").replace("+", "**** NO ERROR ****") in run(
                NEW, define("A"), "CHECK")


def test_partial_checks(run, tmp_path):
    empty, *_, links, dependences, _, save = answers(run(
        NEW, "CHECK", *pair("REFERENCED=B", "RELATED-SUB=A"), "CHECK DEP=*NO", "CHECK LINK=*NO",
        "CHECK OUTPUT=*SYSLST(7)", "SAVE-CAT", rejected=2))
    assert "EMPTY" in empty and "SCM9036" in save and "RULE" not in links + dependences
    assert "LINK" in links and "DEPENDENCE" not in links
    assert "DEPENDENCE" in dependences and "LINK" not in dependences
    assert "IS IN A CYCLE" in (tmp_path / "SYSLST07").read_text()


def test_saving(run):
    shown = run(NEW, define("A"), "CHECK", define("B", "RELATED-SUB=C"), "SAVE-CAT",
                "CHECK LINK=*NO", "SAVE-CAT", *SAVE, "SAVE-CAT L,*FOR-ADD", "SAVE-CAT L,*YES",
                "SAVE-CAT L(*YES),*YES", rejected=4)
    assert re.findall("SCM(903[56]|0200|9021)", shown) == "9035 9035 9036 0200 9021 0200".split()


@pytest.mark.parametrize("line, rejected", [
    ("ASSIGN *SHARED((A,X))", 0), ("MOD-SUB A(1.0),ADD-REFER=X", 0),
    ("MOD-SUB A(1.0),ADD-RELATED=B(2.0)", 1), ("MOD-SUB A(1.0),ADD-RELATED=CP(2.0,1.0)", 1),
])
def test_saving_for_add_excuses_only_the_undefined(run, line, rejected):
    shown = run(NEW, *pair("", ""), line, "CHECK", "SAVE-CAT FORCED=*FOR-ADD", rejected=rejected)
    assert "SCM9031" in shown and ("SCM9036" if rejected else "SCM0200") in shown


def test_changes(run):
    kept = define("B", "SUBSYSTEM-ENTRIES=(x(,,*FREE),z),RESET=*ALLOWED")
    changed = run(NEW, define("B", "SUBSYSTEM-ENTRIES=(x,y),RESET=*ALLOWED"), define("C"),
                  "SEPARATE B,C", "REMOVE-CAT C(*ALL)", "MOD-SUB B(1.0),ADD-SUBS=x,RESET=*FORB",
                  "MOD-SUB B(1.0),MEM=*LOCAL-UNPRIV(1)",
                  "MOD-SUB B(1.0),ADD-SUBS=z,REMOVE-SUBS=y,MODIFY-SUBS=x(,,*FREE)", SHOW,
                  rejected=2)
    assert changed.split("CATALOG-NAME")[1] == run(NEW, kept, SHOW).split("CATALOG-NAME")[1]


# The operands before, those of the MODIFY, and those of a SET that gives the same.
CHANGES = [
    ("RESET=*ALLOWED", "COPYRIGHT='c'('2001')", "RESET=*ALLOWED,COPYRIGHT='c'('2001')"),
    ("RESET=*ALLOWED", "COPYRIGHT='c'", "RESET=*ALLOWED,COPYRIGHT='c'"),
    ("COPYRIGHT='c'('2001')", "COPYRIGHT='d'", "COPYRIGHT='d'('2001')"),
    ("MEM=*LOCAL-UNPRIV(1,*HIGH)", "MEM=*LOCAL-UNPRIV(2)", "MEM=*LOCAL-UNPRIV(2,*HIGH)"),
    ("MEM=*LOCAL-UNPRIV(1,*HIGH,X'1000000')", "MEM=*LOCAL-PRIV(3)", "MEM=*LOCAL-PRIV(3)"),
    (CALLS + "x(*SVC(200,,1(1)),*SYSTEM)", "MODIFY-SUBS=x(*LINK)", CALLS + "x(,*SYSTEM)"),
    (CALLS + "x(*SVC(60,,1(1)))", "MODIFY-SUBS=x(*SVC(61))", CALLS + "x(*SVC(61,,1(1)))"),
    (CALLS + "x(*SVC(60,,1(1)))", "MODIFY-SUBS=x(*SVC(60,,*NONE))", CALLS + "x(*SVC(60))"),
    (CALLS + "x(*SVC(60))", "CRE=*AT-SUB", ON_CALL.replace(" ", ",") + "x(*SVC(60))"),
    (ENTRIES + "*BY-PROGRAM", "MODIFY-SUBS=*BY-PROGRAM(*PROG)", ENTRIES + "*BY-PROGRAM(*PROG)"),
    *((f"{kind}=(B,C(1.0,2.0))", f"REMOVE-{short}=B,MODIFY-{short}=C(,3.0),ADD-{short}=D",
       f"{kind}=(C(1.0,3.0),D)")
      for kind, short in (("REFERENCED", "REFER"), ("RELATED-SUB", "RELATED"))),
]


def test_modify_gives_what_set_gives(catalog):
    assert catalog(*(line for i, (before, change, _) in enumerate(CHANGES) for line in (
        define(f"S{i}", before), f"MOD-SUB S{i}(1.0),{change}"))) == catalog(
            *(define(f"S{i}", after) for i, (_, _, after) in enumerate(CHANGES)))


def test_refused_changes_change_nothing(run, catalog):
    start = [define("A", CALLS + "x(*ISL,*SYSTEM),RELATED-SUB=B"), define("C", SLICED),
             define("B", ENTRIES + "*BY-PROGRAM"), "SEPARATE A,B", "ASSIGN *SHARED((A,B),T1)"]
    refusals = {
        "MOD-SUB A(2.0),RESET=*ALLOWED": "NOT DECLARED",
        "MOD-SUB A(1.0),RESET=*ALLOWED,RESTART=*YES": "RULE 8",
        "MOD-SUB A(1.0),ADD-RELATED=(C,B)": "THERE ALREADY",
        "MOD-SUB A(1.0),REMOVE-RELATED=(B,C)": "DOES NOT EXIST",
        "MOD-SUB A(1.0),MODIFY-REFER=B(1.0)": "DOES NOT EXIST",
        "MOD-SUB A(1.0),MODIFY-SUBS=y": "DOES NOT EXIST",
        "MOD-SUB A(1.0),MODIFY-SUBS=x(*SVC(60))": "NEEDS THE SUB-OPERAND",
        "MOD-SUB A(1.0),MODIFY-SUBS=*BY-PROGRAM(*TASK)": "NOT *BY-PROGRAM",
        "MOD-SUB B(1.0),ADD-SUBS=x": "EXCLUDES NAMED ENTRIES",
        "MOD-SUB C(1.0),MEM=*LOCAL-PRIV": "'SIZE'",
        "MOD-WORK A,1.0,*NO": "HAS NO WORK TASK",
        "MOD-WORK A,2.0": "NOT DECLARED",
        "ASSIGN (X,1.0)": "NOT DECLARED",
        "ASSIGN *SHARED((X,A))": "NOT DECLARED",
        "ASSIGN *SHARED((C,A),T2)": "TSN 'T1' ALREADY",
        "SEPARATE X,A": "NOT DECLARED",
        "SEPARATE A,(C,A)": "FROM ITSELF",
        "REMOVE-ADDR X,A": "NOT DECLARED",
        "REMOVE-CAT A(2.0)": "NOT DECLARED",
        "REMOVE-CAT A": "'VERSION'",
    }
    *said, after = answers(run(NEW, *start, *refusals, SHOW, rejected=len(refusals)))[len(start):]
    for (line, words), answer in zip(refusals.items(), said, strict=True):
        assert words in answer, line
    assert after == catalog(*start)


@pytest.mark.parametrize("change, same", [
    (",WORK-TASK=*UNCHANGED(TSN=T2)", "ASSIGN (A,1.0,T2)"), (",(*BY-DSSM)", WORK_TASK),
    ("", WORK_TASK), (",*NO", ""),
])
def test_modify_work_task(catalog, change, same):
    start = [*versions("", ""), "ASSIGN (A,2.0,T9)"]
    changed = catalog(*start, "ASSIGN (A,1.0,T1)", f"MODIFY-WORK-TASK-ATTRIBUTE A,1.0{change}")
    assert changed == catalog(*start, same) and "T9" in changed and "T1" not in changed


def test_separations(catalog):
    start = [*pair("", ""), define("C"), "SEPARATE A,(B,C)"]
    assert [part.split()[1::2] for part in re.findall(
        "SEPARATED FROM SUBSYSTEMS:(.*?)% HOLDER", catalog(*start), re.S)] == [
            ["B", "C"], ["A"], ["A"]]
    assert catalog(*start, "REMOVE-ADDR-SPACE-SEPARATION B,(A,C,X)") == catalog(
        *start[:3], "SEPARATE A,C")


def test_removal_keeps_other_versions_and_relations(catalog):
    old, new = versions("", "")
    user = define("B", "RELATED-SUB=A")
    assert catalog(old, new, user, "SEPARATE B,A", "REMOVE-CAT A(1.0)") == catalog(
        new, user, "SEPARATE B,A")
    assert catalog(old, new, user, "SEPARATE B,A", "REMOVE-CAT A(*ALL)") == catalog(user)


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


@pytest.mark.parametrize("code, words, lines", [
    ("$A2015", "WITHOUT 'END'", [NEW]),
    ("$A2015", "WITHOUT 'END'", [NEW, "END -"]),
    ("$A3020", "CPU-LIMIT REACHED", [NEW, *chain(200), *["CHECK"] * 200000, "END"]),
])
def test_abnormal_ends(tmp_path, code, words, lines):
    done = subprocess.run([SSCM, "MONJV=JV", "CPU-LIMIT=1"], cwd=tmp_path, text=True,
                          input="\n".join(lines), capture_output=True, timeout=99)
    assert (done.returncode, done.stderr) == (1, "") and words in done.stdout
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
