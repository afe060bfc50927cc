"""Where the lessons and their data are kept."""

from pathlib import Path


def workbook_folder() -> Path:
    """The folder that holds notebooks/ and data/.

    A wheel carries them inside the package; in a checkout they stand beside it.
    """
    package = Path(__file__).resolve().parent
    shipped = package / "shipped"
    return shipped if shipped.is_dir() else package.parent
