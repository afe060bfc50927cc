"""The stored lessons and the manual, as a Sphinx book."""

import base64
import hashlib
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from tools import LESSONS, NOTEBOOKS, ROOT
from tools.web import HERE, SiteError

MATHJAX = "mathjax@3.2.2"
_BUTTON = (
    '<p class="hc-open"><a href="../live/notebooks/index.html?path=notebooks/{}">Open this lesson '
    "live</a> to move its sliders and have your answers marked. There is nothing to install.</p>"
)


def _slug(heading: str) -> str:
    """Jupyter's anchor for a heading, as the book has it."""
    return re.sub(r"[^\w\-]", "", heading.lower())


def _stage_lesson(lesson: Path, work: Path) -> None:
    import nbformat

    from tools.web.stills import still_lesson

    def saved(encoded: str) -> str:
        png = base64.b64decode(encoded)
        name = f"_static/figures/{hashlib.sha256(png).hexdigest()[:12]}.png"
        (work / name).write_bytes(png)
        return f"../{name}"

    notebook = still_lesson(lesson, saved)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            anchor = r"(\]\((?:\w+\.ipynb)?#)([^)]+)"
            cell.source = re.sub(anchor, lambda found: found[1] + _slug(found[2]), cell.source)
    if lesson in LESSONS:
        title, _, rest = notebook.cells[0].source.partition("\n")
        notebook.cells[0].source = f"{title}\n\n{_BUTTON.format(lesson.name)}\n\n{rest}"
    nbformat.write(notebook, work / "notebooks" / lesson.name)


def _stage_manual(work: Path) -> None:
    """The README is the manual's first page, and lends the front page its opening."""
    shutil.copytree(ROOT / "docs", work / "docs")
    shutil.copytree(ROOT / "data", work / "data")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (work / "README.md").write_text(readme.replace("# hydrocourse", "# Overview", 1), "utf-8")
    pages = [page.relative_to(work).as_posix() for page in sorted(work.glob("*/**/*.md"))]
    pages.sort(key=lambda page: readme.rfind(f"]({page})") % (len(readme) + 1))
    parts = {
        "Lessons": [f"notebooks/{lesson.name}" for lesson in LESSONS],
        "Reference": [f"notebooks/{file.name}" for file in NOTEBOOKS if file not in LESSONS],
        "Manual": ["README.md", *pages],
    }
    front = [*readme.split("\n\n")[:2], "Read a lesson here, or open it live from its first line."]
    for caption, names in parts.items():
        front.append(
            "\n".join(["```{toctree}", f":caption: {caption}", ":maxdepth: 1", *names, "```"])
        )
    (work / "index.md").write_text("\n\n".join(front), encoding="utf-8")


def _stage_mathjax(work: Path) -> None:
    if not (npm := shutil.which("npm")):
        return
    command = [npm, "pack", "--silent", "--prefer-offline", MATHJAX]
    if (run := subprocess.run(command, cwd=work, capture_output=True, text=True)).returncode:
        print(f"npm could not fetch {MATHJAX}, so the book's formulas need the internet.")
        return
    with tarfile.open(work / run.stdout.strip()) as package:
        script = package.extractfile("package/es5/tex-svg-full.js").read()
    (work / "_static" / "mathjax.js").write_bytes(script)


def build(work: Path, folder: Path) -> None:
    (work / "_static" / "figures").mkdir(parents=True)
    (work / "notebooks").mkdir()
    shutil.copy(HERE / "book_conf.py", work / "conf.py")
    shutil.copy(HERE / "static" / "book.css", work / "_static")
    for lesson in NOTEBOOKS:
        _stage_lesson(lesson, work)
    _stage_manual(work)
    _stage_mathjax(work)
    command = [sys.executable, "-m", "sphinx", "-q", "-d", work / "_build", work, folder]
    if subprocess.run(command).returncode:
        raise SiteError("The book could not be built, for the reasons above.")
