"""JupyterLite, with the lessons and their data, and the course's bar at the foot of a lesson."""

import json
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from tools import NOTEBOOKS, ROOT
from tools.web import HERE, SiteError

_KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 10},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}
_BAR = '<link rel="stylesheet" href="../bar.css"><script type="module" src="../bar.js"></script>'


def _extension(package: str) -> str:
    files = (file for file in metadata.files(package) if "labextensions" in file.parts)
    return str(
        next(file for file in files if file.name == "install.json").locate().parent.resolve()
    )


def build(work: Path, folder: Path, kernel: dict[str, Any]) -> None:
    import nbformat

    shutil.copytree(ROOT / "data", work / "files" / "data")
    (work / "files" / "notebooks").mkdir()
    lessons = {f"notebooks/{lesson.name}": nbformat.read(lesson, 4) for lesson in NOTEBOOKS}
    for name, lesson in lessons.items():
        # Each text as one string: JupyterLite puts commas between an output's lines.
        (work / "files" / name).write_text(json.dumps(lesson), encoding="utf-8")
    page = {
        "appName": "hydrocourse",
        "exposeAppInBrowser": True,  # for the bar
        "litePluginSettings": {_KERNEL: kernel},
    }
    options = {
        "apps": ["notebooks", "tree", "edit"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,  # or every extension that is installed here would be sent
        "federated_extensions": [
            *map(_extension, ["jupyterlite-pyodide-kernel", "jupyterlab-widgets"]),
            str(ROOT / "hydrocourse" / "jupyter" / "labextensions" / "hydrocourse"),
        ],
    }
    for name, content in {
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": page},
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "overrides.json": _SETTINGS,
    }.items():
        (work / name).write_text(json.dumps(content), encoding="utf-8")
    command = [sys.executable, "-m", "jupyterlite_core", "build", "--output-dir", folder]
    run = subprocess.run(command, cwd=work, capture_output=True, text=True, errors="replace")
    if run.returncode:
        raise SiteError(
            f"JupyterLite could not be built:\n{run.stdout[-2000:]}{run.stderr[-2000:]}"
        )
    for name in "bar.css", "bar.js":
        shutil.copy(HERE / "static" / name, folder)
    editions = {n: one.metadata.get("hydrocourse", {}).get("digest") for n, one in lessons.items()}
    (folder / "editions.json").write_text(json.dumps(editions), encoding="utf-8")
    index = folder / "notebooks" / "index.html"
    html = index.read_text(encoding="utf-8")
    index.write_text(html.replace("</head>", f"{_BAR}</head>"), encoding="utf-8")
