"""The web edition: a book, and the lessons live in the browser. Read `build` first."""

from pathlib import Path

HERE = Path(__file__).resolve().parent


class SiteError(Exception):
    """The site cannot be built, for a reason that the user can mend."""
