"""The web edition: a book, and the lessons live in the browser. Read `build` first."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
LESSONS = [file for file in NOTEBOOKS if file.name[0].isdigit()]  # the rest are text, for look-up


class SiteError(Exception):
    """The site cannot be built, for a reason that the user can mend."""
