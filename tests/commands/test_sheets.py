"""`hydrocourse sheets`, as a teacher runs it."""

import errno
import re
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.cli import main
from hydrocourse.exercises.catalogue import Exercise
from hydrocourse.exercises.class_sheets import file_names
from hydrocourse.exercises.roster import Student, read_roster
from hydrocourse.views.style import Picture
from tests.support import exercise_answers as answers

KEY = "sheets-answer-key.html"
ROSTER = "Student number,Name\n00123,Zoë Brontë\nAB-7,Li Wei\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sheets(roster=ROSTER, options="--exercises fire-flow"):
    Path("roster.csv").write_text(roster, encoding="utf-8")
    return main(["sheets", "roster.csv", *options.split()])


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.pieces = set(), [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = "".join(self.pieces)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.pieces.append(data.replace("\xa0", " "))


def test_each_sheet_has_the_students_own_problems_and_the_key_their_answers():
    assert sheets(options="--lessons 10") == 0
    files = {"00123": "sheet-00123-Zoë-Brontë.html", "AB-7": "sheet-AB-7-Li-Wei.html"}
    assert {path.name for path in Path("sheets").iterdir()} == {*files.values()}
    key = Parsed(KEY)
    assert "def my_delivered" in key.text
    for number, file in files.items():
        sheet, problem = Parsed(f"sheets/{file}"), hc.exercise("fire-flow", number)
        assert repr(problem).split("\n\n")[1].partition(" Use ")[0] in sheet.text
        assert len(sheet.links) == 4
        assert all(link.startswith("data:image/png") for link in sheet.links)
        assert "Answer:" not in sheet.text
        assert "script" not in sheet.tags | key.tags
        row = key.pieces.index(number, key.pieces.index("fire-flow"))
        printed = float(key.pieces[row + 2].removesuffix(" L/s"))
        assert printed == pytest.approx(answers.fire_flow(problem.given)[0], rel=1e-3)


@pytest.mark.parametrize("choice", ["--lessons 1-2", "--lessons 01 2", "--lessons 1,2 2"])
def test_lessons_may_be_listed_in_several_ways(choice, monkeypatch):
    monkeypatch.setattr(Exercise, "drawing", lambda _: Picture("", height=0.1, width=0.1))
    assert sheets("ID\n1\n", f"{choice} --exercises fire-flow size-a-main --out a/b") == 0
    names = re.findall(r"hc.exercise\('(.*?)'", Parsed("a/b/sheet-1.html").text)
    assert names == [*hc.list_exercises(1).index, *hc.list_exercises(2).index, "fire-flow"]


def test_without_a_choice_every_lesson_is_set():
    assert sheets("ID\n1\n", "") == 0
    assert len(Parsed("sheets/sheet-1.html").links) == len(hc.list_exercises())


def test_a_name_stays_text():
    names = ["<script>alert(1)</script>", "=1+1", "../../x", "**a_b** $x^2$ `c` &amp;", "NA"]
    rows = "".join(f"<i>{place},{name}\n" for place, name in enumerate(names))
    assert sheets("Number,Name\n" + rows) == 0
    assert len(list(Path().rglob("*.html"))) == len(list(Path("sheets").iterdir())) + 1 == 6
    key = Parsed(KEY)
    for name, file in zip(names, sorted(Path("sheets").glob("sheet-*")), strict=True):
        for page in Parsed(file), key:
            assert name in page.pieces
            assert not page.tags & {"script", "i"}


def test_file_names_suit_windows_and_never_collide():
    names = ["CON", "con", "a:b", "a?b", "x. ", "é" * 300, "e\u0301" * 300, "李" * 300, "\t\0", ""]
    files = file_names([Student("", name) for name in names])
    assert len({file.casefold() for file in files}) == len(names)
    assert all(re.fullmatch(r"sheet[\w-]*\.html", f) and len(f.encode()) < 255 for f in files)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Student number,Name\n007,Zoë Day\n", "utf-8-sig"),
        ("Hydraulics 2\n\n FULL NAME ;Email; student id\nZoë Day;z@x;007\n;;\n", "utf-16"),
        ("Surname\tFirst name\tRoll no.\nDay\tZoë\t007\n", "utf-8"),
        ("Name,Surname,ID number\nZoë,Day,007\n", "utf-8"),
        ("No.,Name,Student ID\n1,Zoë Day,007\n", "utf-8"),
    ],
)
def test_the_roster_is_read_as_it_comes(text, encoding):
    Path("roster.csv").write_text(text, encoding=encoding)
    assert read_roster("roster.csv").students == [("007", "Zoë Day")]


def test_the_roster_may_be_any_sheet_of_a_workbook():
    with pd.ExcelWriter("class.xlsx") as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Cover", index=False)
        roster = pd.DataFrame({"Name": ["Ada"], "Student number": [202600012345]})
        roster.to_excel(book, sheet_name="Class", index=False)
    with pytest.warns(hc.HydraulicWarning, match="'Cover' was not used"):
        assert read_roster("class.xlsx").students == [("202600012345", "Ada")]


@pytest.mark.parametrize(
    ("roster", "options", "words"),
    [
        ("Number,Name\n12,A\n012,B\n", "", r"row 3.*same student number as '12' in row 2"),
        ("Number,Name\n12,A\n,B\n", "", r"row 3.*student number is missing"),
        ("Number,Name\n2.02601E+11,A\n", "", r"row 2.*has been rounded"),
        ("Number,Name\n12,A\n?,B\n", "", r"row 3.*student number is missing"),
        ("Number,Name\n12,A\n#REF!,B\n,C\n", "", r"row 3.*gives #REF!.*\n.*row 4.*missing"),
        ("Number,Name\n12,#N/A\n", "", r"row 2.*gives #N/A"),
        ("Roll no,Student ID\n1,2\n", "", "might each be.*--number-column"),
        (ROSTER, "--number-column Login", "no column named 'Login'"),
        ("Name\nA\n", "", "no column 'Student number'"),
        ("Number,Name\n", "", "has no students"),
        ("", "", "is empty"),
        (ROSTER, "--lessons 14", "from 1 to 13"),
        (ROSTER, "--lessons 12", "has no sheet"),
        (ROSTER, "--lessons 3-1", "--lessons has '3-1'"),
        (ROSTER, "--lessons two", "--lessons has 'two'"),
        (ROSTER, "--exercises fire", "no exercise named 'fire'"),
        (ROSTER, "--out roster.csv", "is a file"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(roster, options, words, capsys):
    assert sheets(roster, options) == 2
    assert re.search(words, capsys.readouterr().err)
    assert not Path("sheets").exists()


@pytest.mark.parametrize("name", [KEY, "sheets/sheet-AB-7-Li-Wei.html"])
def test_nothing_is_overwritten(name, capsys):
    mine = Path(name)
    mine.parent.mkdir(exist_ok=True)
    mine.write_text("mine", encoding="utf-8")
    assert sheets() == 2
    assert "exists already" in capsys.readouterr().err
    assert list(Path().rglob("*.html")) == [mine]
    assert mine.read_text(encoding="utf-8") == "mine"


def test_a_name_that_repeats_and_a_class_on_a_second_sheet(tmp_path):
    group = pd.DataFrame({"ID": [1], "First name": ["Li"], "Surname": ["Li"]})
    with pd.ExcelWriter(tmp_path / "class.xlsx") as book:
        group.to_excel(book, sheet_name="Monday", index=False)
        group.assign(ID=2).to_excel(book, sheet_name="Friday", index=False)
    with pytest.warns(hc.HydraulicWarning, match="'Friday' was not used"):
        assert read_roster(tmp_path / "class.xlsx").students == [("1", "Li Li")]


CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (41)
,,,,,Manual Posting
    Points Possible,,,,,10.00
Pia Alder,611,{},palder,A,7
Omar de Birch,612,{},obirch,A,9
"Student, Test",990,,0f3c9b7e,A,
"""
NUMBERS, LOGINS = ["3001", "3002"], ["palder", "obirch"]
EXPORTS = {
    "Canvas": (CANVAS.format(*NUMBERS), "SIS User ID", NUMBERS),
    "Canvas, with no SIS numbers": (CANVAS.format("", ""), "ID", ["611", "612"]),
    "Moodle": (
        '"First name","Last name","ID number",Institution,"Email address","Course total (Real)"\n'
        "Pia,Alder,3001,,p@x.edu,-\nOmar,de Birch,3002,,o@x.edu,5\n",
        "ID number",
        NUMBERS,
    ),
    "Moodle, with no ID numbers": (
        "First name,Surname,ID number,Email address\nPia,Alder,,p@x.edu\nOmar,de Birch,,o@x.edu\n",
        "Email address",
        ["p@x.edu", "o@x.edu"],
    ),
    "Brightspace": (
        "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n"
        "#3001,#palder,Alder,Pia,#\n#3002,#obirch,de Birch,Omar,#\n",
        "OrgDefinedId",
        NUMBERS,
    ),
    "Blackboard": (
        "Last Name\tFirst Name\tUsername\tStudent ID\tAvailability\n"
        "Alder\tPia\tpalder\t3001\tYes\nde Birch\tOmar\tobirch\t3002\tYes\n"
        "Day_PreviewUser\tZoe\tzday_previewuser\t\tYes\n",
        "Student ID",
        NUMBERS,
    ),
    "Blackboard, with no student IDs": (
        "Last Name,First Name,Username,Student ID\nAlder,Pia,palder,\nde Birch,Omar,obirch,\n",
        "Username",
        LOGINS,
    ),
    "groups": (
        "Student #,Name of student\nGroup 1\n3001,Pia Alder\n\nMonday set,\n"
        "Student #,Name of student\n3002,Omar de Birch\nTotal,2\n",
        "Student #",
        NUMBERS,
    ),
    "whole names beside their parts": (
        "ID,Reg no,Name,First name,Surname\n3001,1,Pia Alder,Pia,Alder\n"
        "3002,2,Omar de Birch,Omar,de Birch\n",
        "ID",
        NUMBERS,
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("export", EXPORTS)
def test_class_lists_as_they_are_exported(export):
    text, column, numbers = EXPORTS[export]
    roster = read_roster(text)
    assert roster.students == list(zip(numbers, ["Pia Alder", "Omar de Birch"], strict=True))
    assert roster.number_column == column


def test_the_command_says_what_it_took_and_left(capsys):
    assert sheets(CANVAS.format(*NUMBERS)) == 0
    said = capsys.readouterr().out
    assert all(part in said for part in ("'SIS User ID'", "Points Possible", "Student, Test", KEY))
    options = "--exercises fire-flow --number-column id --out old --key keys/old.html"
    assert sheets(CANVAS.format(*NUMBERS), options) == 0
    assert "seed='611'" in Parsed("old/sheet-611-Pia-Alder.html").text
    assert "611" in Parsed("keys/old.html").pieces


@pytest.mark.parametrize("typed", ["3001.0", "#3001"])
def test_a_number_is_the_students_own_and_a_printed_seed_keeps_its_data(typed):
    with pytest.warns(hc.HydraulicWarning, match=f"those of seed='{typed}'"):
        assert read_roster(f"ID,Name\n{typed},A\n").students == [("3001", "A")]
    assert hc.exercise("shared-pipe", typed).given != hc.exercise("shared-pipe", 3001).given
    assert [number for number, _ in read_roster("ID\n1.0\n1.1\n").students] == ["1.0", "1.1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [("ID,Pupil\n1,A\n", "no names.*'Pupil'"), ("ID,Name\n1,A\nTBC,B\n", "row 3: 'TBC'")],
)
def test_doubts_about_a_roster(text, words):
    with pytest.warns(hc.HydraulicWarning, match=words):
        read_roster(text)


def test_a_full_disk_leaves_no_sheets(monkeypatch, capsys):
    saves = iter([None])

    def fill_up(_descriptor):
        if next(saves, "full"):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_up)
    assert sheets() == 2
    assert "disk is full" in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("roster.csv")]
