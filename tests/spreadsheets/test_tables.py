"""Networks from spreadsheets: the same answer however they were saved, and no guessing."""

import io
import math
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.files import cells as sheets
from hydrocourse.files import text
from hydrocourse.units import cfs, ft, gpm, inch, psi

NODES = "Node,Head (m),Elevation (m),Demand (L/s)\nRé,50.5,,\n01,,12.25,7.5\nNA,,10,2\n"
PIPES = (
    "Pipe,From,To,Length (m),Diameter (mm),Roughness (mm),Minor loss\n"
    "1,Ré,01,1200,150,0.06,2.5\n"
    "2,01,NA,300.5,100,0.06,0\n"
)
CHASE = Path(__file__).parents[3] / "shared/sources/chase-matrix-continuity.txt"


def assert_is_the_sample(net):
    assert net.fixed_heads == {"Ré": 50.5}
    junctions = [(j.name, j.elevation, j.demand) for j in net.junctions.values()]
    assert junctions == [("01", 12.25, pytest.approx(0.0075)), ("NA", 10, pytest.approx(0.002))]
    assert [(p.name, p.start, p.end) for p in net.pipes.values()] == [
        ("1", "Ré", "01"),
        ("2", "01", "NA"),
    ]
    sizes = [
        x for p in net.pipes.values() for x in (p.length, p.diameter, p.roughness, p.minor_loss)
    ]
    assert sizes == pytest.approx([1200, 0.15, 6e-5, 2.5, 300.5, 0.1, 6e-5, 0])


@pytest.fixture
def read(tmp_path):
    def read(nodes=NODES, pipes=PIPES, *, saved_as="utf-8", **others):
        tables = {"nodes": nodes, "pipes": pipes}
        tables |= {role: others.pop(role) for role in ("settings", "pumps") if role in others}
        for role, content in tables.items():
            (tmp_path / f"{role}.csv").write_bytes(content.encode(saved_as))
        return hc.read_tables(*(tmp_path / f"{role}.csv" for role in tables), **others)

    return read


def workbook(path, **pages):
    book = openpyxl.Workbook()
    for name, rows in pages.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def cells(table):
    def typed(cell):
        return float(cell) if cell[:1].isdigit() and cell != "01" else cell or None

    return [[typed(cell) for cell in line.split(",")] for line in table.splitlines()]


def each_line(change):
    return lambda table: "".join(change(line) + "\n" for line in table.splitlines())


def headings(change):
    return lambda table: change(table.split("\n", 1)[0]) + "\n" + table.split("\n", 1)[1]


FORMS = {
    "as it is": str,
    "semicolons": lambda t: t.replace(",", ";"),
    "tabs": lambda t: t.replace(",", "\t"),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": lambda t: t.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "separator line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "capitals": headings(str.upper),
    "small letters": headings(str.lower),
    "square brackets": headings(lambda h: h.replace("(", "[").replace(")", "]")),
    "underscores": headings(lambda h: h.replace(" (", "_").replace(")", "")),
    "symbols": headings(lambda h: h.replace("Length", "Length L").replace("Demand", "Demand q")),
    "totals": lambda t: t + "Total,,,9.5\n",
    "spaces": lambda t: t.replace(",", " ,\u00a0 "),
    "empty rows": lambda t: "\n" + t.replace("\n", "\n,,\n\n"),
    "title": lambda t: "Homework 3, question 2\nPipe network\n\n" + t,
    "extra columns": each_line(lambda line: f"No,{line},Comment,"),
    "Windows line ends": lambda t: t.replace("\n", "\r\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "code fence": lambda t: f"```csv\n{t}```\n",
    "no last line end": str.rstrip,
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_a_file_does_not_matter(read, form):
    assert_is_the_sample(read(FORMS[form](NODES), FORMS[form](PIPES)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_form(read, encoding):
    assert_is_the_sample(read(saved_as=encoding))


def test_a_code_page_is_named_when_it_was_assumed_and_may_be_given(read):
    with pytest.warns(hc.HydraulicWarning, match="not Unicode"):
        assert_is_the_sample(read(saved_as="cp1252"))
    russian = [table.replace("Ré", "Бак") for table in (NODES, PIPES)]
    assert "Бак" in read(*russian, saved_as="cp1251", encoding="cp1251").nodes


def test_a_workbook_a_folder_and_dataframes(read, tmp_path):
    book = workbook(tmp_path / "n.xlsx", Notes=[["Mine"]], B=cells(PIPES), A=cells(NODES))
    assert_is_the_sample(hc.read_tables(book))
    read()
    assert_is_the_sample(hc.read_tables(tmp_path))
    assert_is_the_sample(hc.read_tables(tmp_path / "pipes.csv", tmp_path / "nodes.csv"))
    nodes, pipes = (pd.DataFrame(cells(t)[1:], columns=cells(t)[0]) for t in (NODES, PIPES))
    assert_is_the_sample(hc.read_tables(nodes, pipes))
    assert_is_the_sample(hc.read_tables(nodes.set_index("Node"), pipes.set_index("Pipe")))


def test_synonyms_and_a_row_of_units(read):
    nodes = NODES.replace("Node,Head (m),Elevation (m),Demand (L/s)", "ID,HGL,z,q\n,m,(m),lps")
    pipes = "Link,Node1,Node2,L/m,ID mm,k (mm),ΣK\n" + PIPES.split("\n", 1)[1]
    assert_is_the_sample(read(nodes, pipes))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "1200",
            '"1,200"',
            r"pipes.csv, row 2, column 'Length \(m\)': '1,200' could be 1200 or 1.2",
        ),
        ("1200", "1,200", "pipes.csv, row 2: it has 8 cells, and the header 7"),
        ("1200", "1200 kg", r"row 2, column 'Length \(m\)': '1200 kg' is not a number"),
        ("1200", "1200 L/s", "row 2, column 'Length.*'L/s' is no unit of length"),
        ("1200", "nan", "'nan' is not a number"),
        ("1200", "1e999", "too large"),
        ("1200", "", "pipes.csv, row 2: Pipe '1' has no length"),
        ("150", "-150", r"row 2, column 'Diameter \(mm\)': the diameter is -150"),
        ("Length (m)", "Length", r"row 1, column 'Length': the unit is missing"),
        ("Length (m)", "Length (kg)", "'kg' is no unit of length"),
        ("Roughness (mm)", "Roughness", "For a height, add.*'C' for Hazen"),
        ("Minor loss", "Minor loss (m)", "give the coefficient K of V²/2g, with no unit"),
        ("Minor loss", "Speed (rpm)", "fraction of the pump's full speed"),
        ("150,0.06", "150,", "row 2: nothing sets this pipe's friction"),
        ("Minor loss", "C", "belong to different friction laws"),
        ("Minor loss", "L (ft)", "both give the length"),
        ("To", "Towards", "pipes.csv, row 1: there is no column 'To'"),
        ("01,NA", "01,NB", "row 3, column 'To': there is no node named 'NB'"),
        ("01,NA", "1,NA", "there is no node named '1'. If it is only a slip for '01'"),
        ("01,NA", "02,NA", "there is no node named '02'. Add it"),
        ("2,01", "1,01", "row 3, column 'Pipe': '1' is in row 2 too"),
        ("2,01", '"2,01', "pipes.csv, row 3: a cell does not end"),
        ("2,01,NA,300.5,100,0.06,0\n", "", "nodes.csv, row 4: no pipes join 'NA'"),
        ("Ré,50.5,,", "Ré,,50.5,", "no node is a reservoir"),
        ("Ré,50.5,,", "Ré,50.5,,3", "'Ré' has both a fixed head and a demand"),
        ("Ré,50.5,,", "Ré,5,45,", "this may be the depth of water"),
    ],
)
def test_a_fault_is_named_with_its_place(read, old, new, message):
    with pytest.raises(hc.InputError, match=message):
        read(NODES.replace(old, new), PIPES.replace(old, new))


def test_a_separator_in_a_number_is_never_guessed(read):
    nodes = "Node;Head (m)\nA;10\nB;5\n"
    pipes = "Pipe;From;To;Length (m);Diameter (mm);Roughness (mm)\n1;A;B;{};200;{}\n".format

    def length(*numbers, **options):
        return read(nodes, pipes(*numbers), **options).pipes["1"].length

    for numbers in ("1.200", "1"), ("1,200", "1"), ("1.200", "0,1"), ("1,200", "0.1"):
        with pytest.raises(hc.InputError, match=r"could be 1200 or 1\.2"):
            length(*numbers)
    assert (
        length("1,200", "0,1") == length("1.200", "0.1") == length("1,200", "1", decimal=",") == 1.2
    )
    assert length("1.200", "1", decimal=",") == length("1,200", "1", decimal=".") == 1200
    assert length("1.200,5", "0,1") == length("1,200.5", "0.1") == length("1 200,5", "1") == 1200.5


@pytest.mark.parametrize("number", ["1 664,615", "1\u202f664,615", "1'664.615", "1.664,615"])
def test_thousands_beside_three_decimals(read, number):
    nodes, pipes = "Node;Head (m)\nA;10\nB;5\n", f"Pipe;From;To;R (s2/m5)\n1;A;B;{number}\n"
    assert read(nodes, pipes).pipes["1"].resistance == 1664.615


def test_a_tank_is_its_floor_and_its_depth(read):
    nodes = "Node,Type,Elevation (m),Demand (L/s),Depth (cm)\nRé,tank,48,,250\n"
    pipes = PIPES.replace("Minor loss", "Minor loss (K)")
    assert_is_the_sample(read(nodes + "01,,12.25,7.5,\nNA,,10,2,\n", pipes))


def test_what_is_probably_a_mistake_warns(read):
    with pytest.warns(hc.HydraulicWarning, match="For a fixed pressure"):
        read(NODES.replace("Demand (L/s)", "Pressure (kPa)"))
    with pytest.warns(hc.HydraulicWarning, match="no elevation for 'NA'"):
        read(NODES.replace("NA,,10", "NA,,"))
    with pytest.warns(hc.HydraulicWarning, match="all were read as reservoirs"):
        read("Node,Level (m)\nRé,50\n01,12\nNA,10\n")


def with_column(table, *added):
    return "".join(f"{row},{cell}\n" for row, cell in zip(table.splitlines(), added, strict=True))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"pipes": PIPES.replace("Diameter (mm)", "D (m)")}, r"row 2, column 'D \(m\)': 150 m is"),
        ({"pipes": PIPES.replace("Roughness (mm)", "e (m)")}, "0.06 is very rough"),
        ({"pipes": PIPES.replace("Roughness (mm)", "C")}, "unlikely Hazen-Williams C"),
        ({"pipes": PIPES.replace("Roughness (mm)", "f").replace("0.06", "0.005")}, "Fanning"),
        ({"pipes": PIPES.replace("Minor loss", "K").replace("2.5", "3098")}, r"K \(s2/m5\)"),
        ({"pipes": with_column(PIPES, "K valve", 10, 0)}, "'K valve' was not used"),
        ({"pipes": with_column(PIPES, "Notes", "", "closed at night")}, "says 'closed at night'"),
        ({"pipes": "Viscosity (m2/s),1e-4\n" + PIPES}, "row 1 was not used"),
        ({"nodes": with_column(NODES, "Fire flow (L/s)", "", 0, 30)}, "column 'Fire flow"),
    ],
)
def test_a_doubt_is_raised_once_and_in_the_tables_own_terms(read, tables, message):
    with pytest.warns(hc.HydraulicWarning, match=message) as raised:
        read(**tables)
    assert len(raised) == 1


@pytest.mark.filterwarnings("error")
def test_columns_of_working_raise_no_doubt(read):
    pipes = with_column(with_column(PIPES, "Speed (m/s)", 0.5, 0.3), "Area (m2)", 0.02, 0.01)
    assert_is_the_sample(read(NODES + ",,Total,9.5\n", pipes))


def test_a_sheet_of_numbers_is_not_dropped_silently(tmp_path):
    pages = {"Nodes": cells(NODES), "Pipes": cells(PIPES), "Fluid": [["Viscosity", 1e-4]]}
    with pytest.warns(hc.HydraulicWarning, match="sheet 'Fluid': the numbers from row 1"):
        hc.read_tables(workbook(tmp_path / "n.xlsx", **pages))


@pytest.mark.filterwarnings("error")
def test_nodes_and_pipes_on_one_sheet(tmp_path):
    nodes, pipes = cells(NODES), cells(PIPES)
    under = [["Homework 3"], *nodes, [], ["Pipes"], *pipes]
    beside = [[*node, None, *pipe] for node, pipe in zip(nodes, [*pipes, []], strict=True)]
    for rows in under, beside:
        assert_is_the_sample(hc.read_tables(workbook(tmp_path / "n.xlsx", Mine=rows)))


def test_an_accent_stored_apart_from_its_letter(read):
    assert_is_the_sample(read(NODES.replace("é", "e\u0301")))


def test_a_decimal_comma_before_a_power_of_ten(read):
    net = read(settings="Setting;Value\nViscosity (m2/s);1,004E-06\n")
    assert net.law.viscosity == pytest.approx(1.004e-6)


def test_a_cut_file_is_refused_at_its_line(read):
    for kept in range(PIPES.index("2,01") + 1, PIPES.rindex(",")):
        with pytest.raises(hc.InputError, match=r"pipes\.csv, row 3"):
            read(pipes=PIPES[:kept])


def test_a_wrong_file(tmp_path):
    whole = workbook(tmp_path / "n.xlsx", Nodes=cells(NODES), Pipes=cells(PIPES)).read_bytes()
    for content, message in {
        b"": "no table of pipes",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)): "not a text file",
        b"\xd0\xcf\x11\xe0 and so on": "old .xls file",
        whole[: len(whole) // 2]: "cut short",
        NODES.encode("utf-16")[:-3]: "line 4: this is not utf-16",
        NODES.encode(): "no table of pipes",
    }.items():
        (tmp_path / "file").write_bytes(content)
        with pytest.raises(hc.InputError, match=message):
            hc.read_tables(tmp_path / "file")
    for source, message in (tmp_path / "absent", "no file"), ("C:\new.csv", "Windows"), (3, "int"):
        with pytest.raises(hc.InputError, match=message):
            hc.read_tables(source)
    with pytest.raises(hc.InputError, match="is a folder"):
        text.read_bytes(tmp_path)


def test_size_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(sheets.TABLE_SIZE_LIMIT + 1)
    with pytest.raises(hc.InputError, match="limit of 20 MB"):
        hc.read_tables(tmp_path / "big.csv")
    book = workbook(tmp_path / "n.xlsx", Nodes=cells(NODES), Pipes=cells(PIPES))
    monkeypatch.setattr(sheets, "CELL_LIMIT", 20)
    with pytest.raises(hc.InputError, match="row 3: this is past the limit of 20 cells"):
        hc.read_tables(book)
    monkeypatch.setattr("hydrocourse.files.xlsx.UNPACKED_LIMIT", 1_000_000)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("picture", bytes(1_000_000))
    with pytest.raises(hc.InputError, match="unpacks to more than the limit of 1 MB"):
        hc.read_tables(book)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=3+4", "no saved value"),
        ("#DIV/0!", "gives #DIV/0!"),
        (pd.Timestamp(2024, 5, 7), "a date"),
    ],
)
def test_a_cell_that_a_spreadsheet_spoilt(tmp_path, value, message):
    nodes = cells(NODES)
    nodes[2][3] = value
    with pytest.raises(hc.InputError, match=f"sheet 'Nodes', row 3, column 'Demand.*{message}"):
        hc.read_tables(workbook(tmp_path / "n.xlsx", Nodes=nodes, Pipes=cells(PIPES)))


def test_pumps_valves_and_the_ways_to_state_friction(read):
    nodes = "Node,Type,Elevation (ft),Demand (cfs)\nA,Reservoir,100,\nB,junction,20,1\n"
    pipes = """Pipe,From,To,Type,L (ft),D (in),f,"R (ft, cfs)",n,K,Status,Pump head (ft),\
Pump flow (gpm),"Pump coefficient (ft, gpm)",Pump exponent,Speed
fixed,A,B,,1000,12,0.02,,,,CV,,,,,
stated,A,B,,,,,3,1.852,,closed,,,,,
valve,A,B,valve,,6,,,,4,,,,,,
duty,A,B,pump,,,,,,,,90,500,,,0.9
formula,A,B,,,,,2,,,,50,,0.01,1.5,
points,A,B,pump,,,,,,,,,,,,
"""
    pumps = "Pump,Flow (gpm),Head (ft)\npoints,100,80\n,200,70\n,300,50\n,400,10\n"
    net = read(nodes, pipes, pumps=pumps)
    links = net.links
    assert (net.units.flow, net.units.pressure, net.fixed_heads) == ("cfs", "psi", {"A": 100 * ft})
    velocity_head = (4 / math.pi * ft) ** 2 / (2 * 9.81)
    assert hc.head_loss(net, "fixed", cfs) == pytest.approx(20 * velocity_head)
    assert hc.head_loss(net, "stated", 2 * cfs) == pytest.approx(3 * 2**1.852 * ft)
    assert hc.head_loss(net, "valve", cfs) == pytest.approx(4 * 16 * velocity_head)
    assert (links["fixed"].check_valve, links["stated"].closed, links["duty"].speed) == (1, 1, 0.9)
    assert links["duty"].curve.head(500 * gpm) == pytest.approx(90 * ft)
    assert links["formula"].pump.head(100 * gpm) == pytest.approx(40 * ft)
    assert links["points"].curve.head(250 * gpm) == pytest.approx(60 * ft)


def test_the_law_comes_from_the_heading_the_settings_or_the_call(read):
    def pipes(heading, value):
        return PIPES.replace("Roughness (mm)", heading).replace("0.06", value)

    assert read(pipes=pipes("C-Factor", "120")).law == hc.HazenWilliams()
    assert read(pipes=pipes("n", "0.012")).law == hc.Manning()
    bare = pipes("Roughness", "120")
    assert read(pipes=bare, settings="Setting,Value\nLaw,H-W\n").pipes["1"].roughness == 120
    assert read(pipes=bare, law=hc.HazenWilliams()).pipes["1"].roughness == 120
    with pytest.raises(hc.InputError, match="for Darcy-Weisbach, but the law is Manning"):
        read(law=hc.Manning())


def test_settings(read):
    rows = (
        "Title,Mine,\nFriction,Swamee Jain,\nTemperature,50,°F\ng,9.8,m/s^2\nPressure unit,BAR,\n"
    )
    net = read(settings="Setting,Value,Unit\n" + rows)
    assert (net.title, net.law.friction, net.gravity) == ("Mine", "swamee-jain", 9.8)
    assert net.law.viscosity == pytest.approx(1.306e-6, rel=2e-3)  # water at 10 °C
    assert (net.density, net.units.pressure) == (pytest.approx(999.7, abs=0.01), "bar")
    for row, message in {
        "Viscosty (m2/s),1e-6": "Did you mean 'viscosity'",
        "Viscosity,1e-6": "the unit is missing.*m²/s",
        "Friction,Moody": "'Moody' is none of",
        "Diameter exponent,4.87": "Darcy-Weisbach takes no diameter exponent",
        "Gravity (m/s2),0": "above zero",
    }.items():
        with pytest.raises(hc.InputError, match=f"settings.csv, row 2.*{message}"):
            read(settings=f"Setting,Value\n{row}\n")


@pytest.mark.skipif(not CHASE.exists(), reason="Chase's text is not beside this checkout")
def test_chases_tables_as_printed(read):
    def table(title):
        body = CHASE.read_text(encoding="utf-8").split(title)[1].strip().split("\n\n")[0]
        return f"{title}\n\n{body}\n"

    nodes, pipes = table("Table 8 – Node Data"), table("Table 9 – Pipe Data")
    with pytest.raises(hc.InputError, match=r"row 3, column 'Elevation': the unit is missing"):
        read(nodes, pipes)
    nodes = nodes.replace("Elevation", "Elevation (ft)")
    with pytest.raises(hc.InputError, match="add a column 'Pipe'"):
        read(nodes, pipes, pumps=table("Table 10 – Pump Data"))
    net = read(nodes, pipes)
    assert net.fixed_heads == {"R1": 780 * ft}
    assert (net.pipes["P-5"].end, net.pipes["P-5"].minor_loss) == ("J5", 25)
    flows = hc.solve(net).flows / gpm
    assert flows.to_numpy() == pytest.approx(hc.printed("chase-flows")["Flow (gpm)"].to_numpy())


def test_names_are_matched_loosely_only_when_one_fits(read):
    nodes = "Node,Type,Elevation (in)\nR1,reservoir,50\nJ1,,0\nJ-1,,0\n"
    pipes = "Pipe,From,To,R (s2/m5)\n1,r 1,J1,5\n2,J1,{},5\n".format
    net = read(nodes, pipes("J-1"))
    assert (net.pipes["1"].start, net.pipes["2"].end, net.nodes["R1"].head) == (
        "R1",
        "J-1",
        50 * inch,
    )
    with pytest.raises(hc.InputError, match="no node named 'j_1'"):
        read(nodes, pipes("j_1"))


def test_the_examples_give_their_sources_answers():
    for name, head in ("example-5.6", 119.642), ("problem-10.15", 126.983):
        assert hc.solve(hc.example(name)).heads["J"] == pytest.approx(head, abs=0.001)
    chase, printed = hc.solve(hc.example("chase-14-pipe")), hc.printed("chase-table-12")
    assert (chase.heads / ft - printed["Head (ft)"]).abs().max(skipna=False) < 0.02
    assert (chase.pressures / psi - printed["Pressure (psi)"]).abs().max() < 0.015
    assert list(hc.solve(hc.example("chase-3-pipe")).flows / gpm) == pytest.approx([895, 520, 375])


@pytest.mark.filterwarnings("error")
def test_every_example_is_credited_and_solves():
    for name, (title, source) in hc.examples().iterrows():
        assert title and source, name
        assert hc.solve(hc.example(name)).converged
    for load, name in (hc.example, "example-5.7"), (hc.printed, "table-1c"):
        with pytest.raises(hc.InputError, match="Did you mean"):
            load(name)


def odd_names():
    net = hc.Network(title="=1+1")
    net.add_reservoir("=A1", 20)
    net.add_junction("<b>$x$", 0, 0.1)
    net.add_pipe("@P", "=A1", "<b>$x$", resistance=500)
    return hc.solve(net)


def test_results_in_a_workbook_keep_text_as_text(tmp_path):
    book = openpyxl.load_workbook(hc.write_results(odd_names(), tmp_path / "out.XLSX"))
    assert book.sheetnames == ["Nodes", "Links", "Trials", "Summary"]
    assert not [c for page in book for row in page.rows for c in row if c.data_type == "f"]
    nodes = [row[:2] for row in book["Nodes"].values]
    assert nodes == [("Node", "Head (m)"), ("=A1", 20), ("<b>$x$", pytest.approx(15))]


def test_results_in_a_csv_file_keep_text_as_text(tmp_path):
    data = hc.write_results(odd_names(), tmp_path / "out.csv").read_bytes()
    table = pd.read_csv(io.BytesIO(data), encoding="utf-8-sig")
    assert list(table["Name"]) == ["'=A1", "<b>$x$", "'@P"]
    assert (table["Head (m)"][1], table["Flow (m³/s)"][2]) == pytest.approx((15, 0.1))


def test_results_never_replace_a_file_unasked(tmp_path):
    (file := tmp_path / "out.csv").write_bytes(b"mine")
    for path, message in (
        (file, "exists"),
        (tmp_path / "a.txt", "End it"),
        (file / "a.csv", "folder"),
    ):
        with pytest.raises(hc.InputError, match=message):
            hc.write_results(odd_names(), path)
    assert file.read_bytes() == b"mine"
    failed = hc.nodal(hc.example("example-5.6"), max_trials=2)
    assert b"not an answer" in hc.write_results(failed, file, overwrite=True).read_bytes()
