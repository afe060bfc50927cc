"""Ordinary layouts give the plain tables' answer, and what is not used is named."""

import math
import zipfile

import openpyxl
import pytest

import hydrocourse as hc
from tests.spreadsheets.test_tables import cells, with_column, workbook

pytestmark = pytest.mark.filterwarnings("error")

NODES = """Node,Type,Head (m),Elevation (m),Demand (L/s)
Hill,reservoir,72,,
Mill,junction,,21,15
Farm,junction,,26,10
"""
PIPES = """Pipe,From,To,Length (m),Diameter (mm),f
1,Hill,Mill,800,200,0.02
2,Mill,Farm,500,125,0.025
"""
NO_DEMANDS = "".join(line.rpartition(",")[0] + "\n" for line in NODES.splitlines())
DRY = NODES.replace("72,,", ",40,")
CRAG = NODES + "Crag,reservoir,85,,\n", PIPES + "3,Farm,Crag,350,125,0.02\n"


def loss(k, diameter, flow):
    return k * (flow / (math.pi * diameter**2 / 4)) ** 2 / (2 * 9.81)


def assert_plain(net, k=0):
    mill = 72 - loss(0.02 * 800 / 0.2 + k, 0.2, 0.025)
    farm = mill - loss(0.025 * 500 / 0.125 + k, 0.125, 0.01)
    assert list(hc.solve(net).heads[["Mill", "Farm"]]) == pytest.approx([mill, farm], abs=1e-4)


def markdown(table):
    header, *rows = (f"| {line.replace(',', ' | ')} |" for line in table.splitlines())
    return "\n".join([header.replace("Node", "**Node**"), "|:--" * 5 + "|", *rows])


def folder_of(path, **files):
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


SPLIT = {
    "Junctions": "ID,Elev (m),Demand (L/s)\nMill,21,15\nFarm,26,10\n",
    "Tanks": "ID,Elevation (m),InitLevel (m),MinLevel (m),Diameter (m)\nHill,68,4,1,12\n",
    "Reservoirs": "ID,Head (m)\n",
    "Pipes": PIPES,
}
LAYOUTS = {
    "a note": (NODES + "\nAll demands are for the peak hour, in summer\n", PIPES),
    "notes": (NODES + "Notes:\n* surveyed\n", PIPES + "New pipes, clean, lined, a, b, c, d"),
    "totals": (NODES + "Total demand,,,,25\nAverage,,,23.5,\n", PIPES + ",,Total,1300,,\n"),
    "numbered notes": (
        NODES + "\nNotes\n1,Peak hour\nMax,,,26\n",
        PIPES + "No. of pipes,2\n\nDraft",
    ),
    "a bare total": (NODES + ",,,,25\n", PIPES + ",,,1300,,\n"),
    "subheadings": (NODES.replace("Mill,j", "Junctions\nMill,j"), PIPES),
    "a repeated header": (NODES, PIPES.replace("2,Mill", PIPES.split("\n")[0] + "\n2,Mill")),
    "longer headings": (
        NODES.replace("Node,", "Junction number,").replace("Demand", "Water demand"),
        PIPES.replace("Pipe,From,To,Length", "Link No.,From node ID,StopNode,Length of pipe"),
    ),
    "a supply's level": (DRY.replace("Head", "Supply HGL").replace(",,40", ",72,40"), PIPES),
    "units spelt out": (NODES.replace("L/s", "litres per second"), PIPES),
    "other units": (
        NODES.replace("L/s", "cu.m/min").replace("15", ".9").replace("10", ".6"),
        PIPES,
    ),
    "units in cells": (
        with_column(NO_DEMANDS, "Water use", "", "15 L/s", "36m3/h"),
        PIPES.replace(" (m),", ",").replace("800", "0.8 km").replace("500,125", "500 m,12.5 cm"),
    ),
    "Markdown": (markdown(NODES), markdown(PIPES)),
    "one paste": (f"## Nodes\n{markdown(NODES)}\n\n## Pipes\n{markdown(PIPES)}",),
    "one under another": ("".join(f"[{name}]\n{text}\n" for name, text in SPLIT.items()),),
    "check valve": (CRAG[0], with_column(CRAG[1], "Has check valve?", "", "No", "Yes")),
    "NRV": (CRAG[0], with_column(CRAG[1], "NRV", "", "", "x")),
    "a type of check valve": (CRAG[0], with_column(CRAG[1], "Type", "pipe", "", "CV")),
    "open": (CRAG[0], with_column(CRAG[1], "Is open?", "TRUE", "TRUE", "FALSE")),
    "closed": (CRAG[0], with_column(CRAG[1], "Closed", 0, 0, 1)),
    "pipe status": (CRAG[0], with_column(CRAG[1], "Pipe status", "Open", "Open", "Shut")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_ordinary_layouts(layout):
    assert_plain(hc.read_tables(*LAYOUTS[layout]))


def test_each_kind_of_element_on_its_own_sheet_or_in_its_own_file(tmp_path):
    assert_plain(hc.read_tables(folder_of(tmp_path, **SPLIT)))
    pages = SPLIT | {
        "Tanks": "Tank,Elevation (m),Depth (m)\nLake,40,2\n",
        "Junctions": SPLIT["Junctions"] + "Hill,0,0\n",
        "Pumps": "Pump,From,To,Head (m)\nP,Lake,Hill,30\n",
    }
    book = workbook(tmp_path / "n.xlsx", **{name: cells(text) for name, text in pages.items()})
    assert_plain(hc.read_tables(book))


def test_a_lone_table_named_for_reservoirs_may_hold_junctions(tmp_path):
    nodes = NODES.replace("Type,", "").replace("reservoir,", "").replace("junction,", "")
    assert_plain(hc.read_tables(folder_of(tmp_path, reservoirs=nodes, pipes=PIPES)))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ((with_column(NO_DEMANDS, "Discharge (m3/min)", "", 0.9, 0.6), PIPES), "'Discharge"),
        ((with_column(NO_DEMANDS, "Verbrauch", "", 15, 10), PIPES), "'Verbrauch'.*no junction"),
        ((with_column(DRY, "TWL (m)", 72, "", ""), PIPES), "'TWL.*the head of 'Hill'"),
        ((with_column(DRY, "Zone HGL (m)", 72, "", ""), PIPES), "'Zone HGL.*head of 'Hill'"),
        ((with_column(DRY, "Pressure (kPa)", 300, "", ""), PIPES), "'Pressure.*head of 'Hill'"),
        ((with_column(DRY, "Notes", "level 72", "", ""), PIPES), "'Notes'.*head of 'Hill'"),
        ((with_column(DRY, "Notes", "72 m", "", ""), PIPES), "'Notes'.*head of 'Hill'"),
        ((with_column(NODES.replace("Head", "Level"), "Floor (m)", 80, "", ""), PIPES), "a depth"),
        ((NODES, with_column(PIPES, "Reverse flow", "yes", "no")), "'Reverse flow'.*'Status'"),
        ((NODES.replace("Elevation", "Invert"), PIPES), "'Invert.*no junction has an elevation"),
        ((NODES, with_column(PIPES, "Gate", "", "closed")), "'Gate'.*under 'Status'"),
        ((NODES, with_column(PIPES, "Check valve", "", "at Farm")), "'Check valve'.*one way"),
        ((NODES, with_column(PIPES, "Pump power (kW)", 5, "")), "'Pump power.*'Pump head'"),
        ((NODES, with_column(PIPES, "K bends", 1.2, "")), "'K bends'.*'Minor loss'"),
        ((NODES, with_column(PIPES, "Open", "x", "")), "row 3, column 'Open'.*yes or no"),
        ((NODES, PIPES + "Main to the farm,Mill,Farm\n"), "row 4: nothing sets"),
        ((NODES + ",,,,7\n", PIPES), "row 5, column 'Node': the name is missing"),
        ((NODES.replace("Hill,reservoir,72,,", "Hill,,,72,"), PIPES), "no node is a reservoir"),
        ((NODES.replace("Hill,reservoir,72,,", "Hill,,,72,-20"), PIPES), "no node is a reservoir"),
    ],
)
def test_what_could_change_the_answer_is_refused(tables, words):
    with pytest.raises(hc.InputError, match=words):
        hc.read_tables(*tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ((NODES + "Demands are in gpm x 2, for water at 60 °C\n", PIPES), "row 5 was"),
        ((NODES, PIPES + "Pipe 2 is closed in winter\n"), "row 4 was taken for a note"),
        ((NODES + "Peak factor,,1.5\n", PIPES), "no pipe reaches 'Peak factor'"),
        ((NODES, with_column(PIPES, "Pipe type", "PVC", "PVC")), "'Pipe type' was not used"),
        ((with_column(NODES, "Node head (m)", 72, 70, 67), PIPES), "'Node head"),
        ((NODES, with_column(PIPES, "Exponent", 1.85, "")), "row has no resistance"),
    ],
)
def test_what_might_is_a_warning(tables, words):
    with pytest.warns(hc.HydraulicWarning, match=words):
        assert_plain(hc.read_tables(*tables))


def test_records_are_named_in_the_summary():
    nodes = with_column(NODES.replace("72,,", ",72,"), "Capacity (m3)", 900, "", "")
    net = hc.read_tables(nodes + "Total,,,,25\n", with_column(PIPES, "Material", "PVC", "DI"))
    assert_plain(net)
    assert all(part in hc.solve(net).summary for part in ("'Capacity", "row 5", "'Material'"))


def test_the_other_files_of_a_folder(tmp_path):
    folder_of(tmp_path, nodes=NO_DEMANDS, pipes=PIPES, demands="Node,Q (L/s)\nMill,15\n")
    with pytest.raises(hc.InputError, match=r"demands\.csv.*no junction has a demand"):
        hc.read_tables(tmp_path)
    folder_of(tmp_path, nodes=NODES, **{"settings (1)": "Setting,Value\nDensity,900 kg/m3\n"})
    (tmp_path / "more.ods").write_bytes(b"PK")
    with pytest.warns(hc.HydraulicWarning) as raised:
        net = hc.read_tables(tmp_path)
    assert [str(w.message)[:8] for w in raised] == ["demands.", "more.ods"]
    assert net.density == 900


def test_saved_results_and_a_catalogue_are_not_part_of_the_network(tmp_path):
    folder_of(tmp_path, nodes=NODES, pipes=PIPES, tanks="Make,Colour\nAcme,red\n")
    for name in "out.csv", "out.xlsx":
        hc.write_results(hc.solve(hc.read_tables(tmp_path)), tmp_path / name)
    net = hc.read_tables(tmp_path)
    assert_plain(net)
    assert all(name in net.notes[0] for name in ("out.csv", "out.xlsx", "tanks.csv"))


def test_other_sheets(tmp_path):
    path, pages = tmp_path / "n.xlsx", {"Nodes": cells(NODES), "Pipes": cells(PIPES)}
    with pytest.raises(hc.InputError, match="'Extension' was not used, yet it has a link '3'"):
        hc.read_tables(workbook(path, **pages, Extension=cells(PIPES.replace("2,M", "3,M"))))
    book = openpyxl.load_workbook(workbook(path, **pages, Working=cells(PIPES), Old=cells(NODES)))
    book["Old"].sheet_state = "hidden"
    book.save(path)
    with pytest.warns(hc.HydraulicWarning, match="hidden sheet 'Old'|sheet 'Working'") as raised:
        assert_plain(hc.read_tables(path))
    assert len(raised) == 2


def test_merged_cells(tmp_path):
    header, *rows = cells(with_column(PIPES, "Minor loss", 12, ""))
    top = [header[0], "Node", None, *header[3:]]
    pages = {"Nodes": cells(NODES), "Pipes": [top, [None, "From", "To"], *rows]}
    book = openpyxl.load_workbook(path := workbook(tmp_path / "n.xlsx", **pages))
    for span in ["A1:A2", "B1:C1", "D1:D2", "E1:E2", "F1:F2", "G1:G2", "G3:G4"]:
        book["Pipes"].merge_cells(span)
    book.save(path)
    with pytest.warns(hc.HydraulicWarning, match="G3:G4 are merged, so each row was given '12'"):
        assert_plain(hc.read_tables(path), k=12)


def test_empty_formatted_cells_count_for_nothing(tmp_path, monkeypatch):
    small = workbook(tmp_path / "a.xlsx", Nodes=cells(NODES), Pipes=cells(PIPES))
    empty = "".join(f'<row r="{n}"><c r="A{n}" s="0"/><c r="Z{n}"></c></row>' for n in range(9, 99))
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"</sheetD", f"{empty}</sheetD".encode()))
    monkeypatch.setattr("hydrocourse.files.cells.CELL_LIMIT", 50)
    assert_plain(hc.read_tables(tmp_path / "b.xlsx"))


def test_one_refusal_lists_every_fault_and_offers_no_unit_to_copy():
    nodes = NODES.replace(" (m)", "").replace("L/s", "buckets").replace("Farm,j", "Farm,xj")
    pipes = PIPES.replace("Hill,Mill,800", "Hil,Mill,8OO").replace("125", "-125")
    with pytest.raises(hc.InputError) as raised:
        hc.read_tables(nodes, pipes, "Setting,Value\nColour,red\nGravity,9.8\n")
    heading, *lines = str(raised.value).split("\n")
    parts = [
        "'Head'",
        "'Elevation'",
        "'buckets'",
        "'xjunction'",
        "'Hil'",
        "'8OO'",
        "-125",
        "'colour'",
        "m/s²",
    ]
    assert heading == f"There are {len(parts)} things to mend."
    assert [sum(part in line for line in lines) for part in parts] == [1] * len(parts)
    assert "'Demand (m" not in str(raised.value)


def test_a_fault_in_every_row_is_counted_not_listed():
    rows = "".join(f"P{i},Hill,N{i},1,100,0.02\n" for i in range(300))
    with pytest.raises(hc.InputError, match=r"(?s)There are 300 things.*And \d+ more") as raised:
        hc.read_tables(NODES, PIPES + rows)
    assert str(raised.value).count("\n") < 70


def test_a_loop_with_known_inflows_needs_no_reservoir():
    nodes = "Node,Inflow (L/s),Demand (L/s)\nA,30,\nB,,30\n"
    net = hc.read_tables(nodes, "Pipe,From,To,R (s2/m5)\n1,A,B,100\n2,A,B,400\n")
    assert list(hc.hardy_cross(net).flows) == pytest.approx([0.02, 0.01], abs=1e-5)


def test_cv_heads_check_valves_unless_its_cells_are_flow_coefficients():
    net = hc.read_tables(CRAG[0], with_column(CRAG[1], "CV", "no", "", "yes"))
    assert [pipe.check_valve for pipe in net.pipes.values()] == [False, False, True]
    with pytest.raises(hc.InputError, match="'Cv' was not used"):
        hc.read_tables(CRAG[0], with_column(CRAG[1], "Cv", "", "", 250))
