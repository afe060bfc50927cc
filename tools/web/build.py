"""Build the web edition, a folder that any web server can publish."""

import argparse
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from tools import ROOT
from tools.web import SiteError, book, live, runtime

MARK = ".hydrocourse-site"


def require_replaceable(folder: Path) -> None:
    if folder.is_file() or (any(folder.glob("*")) and not (folder / MARK).exists()):
        raise SiteError(f"{folder} holds something other than a built site. Choose a new folder.")


def build(folder: Path, pyodide: str) -> None:
    """An earlier site in `folder` is replaced, but only once the new one is whole."""
    require_replaceable(folder)
    if not all(map(find_spec, ["myst_nb", "furo", "jupyterlite_pyodide_kernel", "ipywidgets"])):
        raise SiteError('Install the tools first: pip install -c constraints.txt ".[site]"')
    if not shutil.which("node"):
        print(
            "With no Node.js, lessons start more slowly and the book's formulas need the internet."
        )
    with tempfile.TemporaryDirectory() as temporary:
        work, site = Path(temporary), Path(temporary, "site")
        print(f"Building the site, with Pyodide from {pyodide}", flush=True)
        with ThreadPoolExecutor() as pool:
            written = pool.submit(book.build, work / "book", site)
            settings = runtime.build(pyodide, work / "runtime", work / "python")
            live.build(work / "live", site / "live", settings)
            written.result()
        (work / "python").rename(site / "live" / "python")
        (site / MARK).write_text("Building the site again replaces this whole folder.\n")
        if folder.exists():
            shutil.rmtree(folder)
        shutil.copytree(site, folder)


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.web.build", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "site")
    parser.add_argument(
        "--pyodide",
        default=runtime.DISTRIBUTION,
        metavar="FOLDER",
        help="a folder, or an address, that holds pyodide-lock.json (default: %(default)s)",
    )
    options = parser.parse_args()
    try:
        build(options.folder.resolve(), options.pyodide)
    except (SiteError, OSError) as error:
        sys.exit(str(error))
    print(f"The site is in {options.folder}")


if __name__ == "__main__":
    main()
