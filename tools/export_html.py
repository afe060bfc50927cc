"""Export the lessons to build/html, as pages that link to each other and need no kernel.

python tools/export_html.py
"""

import re
import sys
from pathlib import Path

from nbconvert import HTMLExporter

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tools.web.stills import still_lesson  # noqa: E402


def export(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    pages = []
    for lesson in sorted(ROOT.glob("notebooks/*.ipynb")):
        still = still_lesson(lesson, "data:image/png;base64,{}".format)
        html, _ = HTMLExporter().from_notebook_node(still, {"metadata": {"name": lesson.stem}})
        pages.append(folder / f"{lesson.stem}.html")
        pages[-1].write_text(re.sub(r'(href="\w+)\.ipynb', r"\1.html", html), encoding="utf-8")
    return pages


if __name__ == "__main__":
    print(f"Open {export(ROOT / 'build' / 'html')[0]}")
