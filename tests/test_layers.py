"""Imports run one way, and the heavy libraries load only when they are needed."""

import ast
import re
import subprocess
import sys

import pytest

from tools import ROOT

PACKAGE = ROOT / "hydrocourse"
# A folder imports only from the rows before its own. The first row's modules may share.
LAYERS = [
    {"errors", "formatting", "status_line", "units", "workbook"},
    {"files", "physics"},
    {"network"},
    {"methods", "solver", "spreadsheets"},
    {"checker", "epanet", "transient"},
    {"views"},
    {"exercises"},
    {"commands"},
    {"cli"},
    {"__init__", "__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
PARTS = sorted(
    {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in PACKAGE.rglob("*.py")}
)
HEAVY = {
    "scipy",
    "IPython",
    "PIL",
    "epyt",
    "ipywidgets",
    "jupyterlab",
    "matplotlib",
    "numba",
    "openpyxl",
}


def imported_parts(module):
    """The parts of the package that a module imports, in functions too."""
    for node in ast.walk(ast.parse(module.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module.name} has a relative import."
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, part, *_ in (f"{name}.".split(".") for name in names):
            if package == "hydrocourse":
                yield part if part in RANK else "__init__"


@pytest.mark.parametrize("part", PARTS)
def test_imports_run_one_way(part):
    assert part in RANK, f"Give {part} its place in LAYERS."
    upwards = [
        f"{module.relative_to(PACKAGE)} imports {other}"
        for module in [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]
        for other in imported_parts(module)
        if other != part and RANK[other] >= max(RANK[part], 1)
    ]
    assert upwards == []


@pytest.mark.parametrize(
    "folder", sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))
)
def test_each_folder_names_a_file_to_read_first(folder):
    about = ast.get_docstring(ast.parse((PACKAGE / folder / "__init__.py").read_bytes()))
    assert (PACKAGE / folder / f"{re.search('Read `(.+?)` first', about)[1]}.py").is_file()


@pytest.mark.parametrize(
    "code",
    [
        "import hydrocourse",
        "import hydrocourse.cli",
        "import hydrocourse as hc; repr(hc.simulate(hc.example('two-loops')))",
        "import hydrocourse as hc; repr(hc.solve(hc.example('three-reservoirs')))",
    ],
)
def test_no_heavy_library_is_loaded(code):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = set(subprocess.check_output(command, cwd=ROOT, text=True).split())
    assert "hydrocourse" in loaded
    assert loaded & HEAVY == set()


def test_scipy_is_loaded_only_by_the_calls_that_need_it():
    """The web edition fetches it then, and it is the largest download."""
    code = (
        "import sys, hydrocourse as hc; [getattr(hc, name) for name in hc.__all__];"
        "net = hc.example('three-reservoirs'); hc.solve(net); hc.views.explore_rhrm(net);"
        "hc.list_exercises(); print('scipy' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.strip() == "False", result.stderr
