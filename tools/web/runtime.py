"""The browser's Python: Pyodide and the course's packages, trimmed and compiled beforehand."""

import hashlib
import http.client
import io
import json
import re
import shutil
import subprocess
import urllib.request
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from tools import ROOT
from tools.web import HERE, SiteError

DISTRIBUTION = "https://cdn.jsdelivr.net/pyodide/v314.0.3/full/"
LOCK, STDLIB = "pyodide-lock.json", "python_stdlib.zip"
CORE = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", STDLIB]
FROM_PYODIDE = ["ipython", "matplotlib", "micropip", "pandas", "scipy", "tqdm"]
FROM_HERE = ["comm", "et-xmlfile", "ipywidgets", "openpyxl"]  # pure Python, as installed
ON_DEMAND = {  # by the name that is imported
    "et_xmlfile": "et-xmlfile",
    "fontTools": "fonttools",
    "openpyxl": "openpyxl",
    "scipy": "scipy",
    "tqdm": "tqdm",
}
# The kernel insists on a package called jedi, so it gets an empty one. IPython completes without.
EMPTY = ["jedi", "pytz"]
_UNUSED = re.compile(r"(^|/)(tests|sample_data|__pycache__)/|\.(pyi|pxd|pyx|h|c|a|f90)$|^\.\.")

Files = dict[str, bytes]


def fetch(source: str, name: str) -> bytes:
    try:
        if re.match("https?://", source):
            with urllib.request.urlopen(f"{source.rstrip('/')}/{name}", timeout=120) as response:
                return response.read()
        return Path(source, name).read_bytes()
    except (OSError, http.client.HTTPException) as error:
        raise SiteError(
            f"{name} cannot be read from {source}: {error}. Give --pyodide the folder of an "
            "unpacked Pyodide distribution; docs/web-edition.md says where to get one."
        ) from None


def from_pyodide(source: str, lock: dict[str, Any], names: Iterable[str]) -> dict[str, Files]:
    """These packages, and all that they depend on."""
    found, waiting = {}, list(names)
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name in found or name in EMPTY:
            continue
        if not (entry := lock["packages"].get(name)):
            raise SiteError(f"The Pyodide in {source} has no {name}. Use the full distribution.")
        wheel = fetch(source, entry["file_name"])
        if hashlib.sha256(wheel).hexdigest() != entry["sha256"]:
            raise SiteError(f"{entry['file_name']} in {source} is damaged. Download it again.")
        found[name] = unzipped(wheel)
        waiting += entry["depends"]
    return found


def _installed() -> dict[str, Files]:
    """The widgets, which so match the page's half of them, and JupyterLite's kernel."""
    found = {
        name: {
            file.as_posix(): file.read_binary()
            for file in metadata.files(name)
            if not _UNUSED.search(file.as_posix())
        }
        for name in FROM_HERE
    }
    for file in metadata.files("jupyterlite-pyodide-kernel"):
        if named := re.fullmatch(r"(ipykernel|piplite|pyodide_kernel)-.*\.whl", file.name):
            found[named[1].replace("_", "-")] = unzipped(file.read_binary())
    return found


def _course() -> Files:
    files = {"hydrocourse_web.py": (HERE / "kernel.py").read_bytes()}
    for folder, prefix in ("hydrocourse", ""), ("data", "hydrocourse/shipped/"):
        for file in sorted((ROOT / folder).rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                files[prefix + file.relative_to(ROOT).as_posix()] = file.read_bytes()
    return files | {"hydrocourse_start.py": b"__import__('hydrocourse_web').start()\n"}


def unzipped(archive: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        names = [n for n in opened.namelist() if not n.endswith("/") and not _UNUSED.search(n)]
        return {name: opened.read(name) for name in names}


def zipped(files: Files) -> bytes:
    """The same files always give the same bytes, so a browser keeps them between editions."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _write(folder: Path, files: Files) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def _compile(core: Files, packages: dict[str, Files], work: Path) -> None:
    """Put bytecode in place of each library module that a lesson imports.

    Compiling is most of a start in the browser. Only Pyodide's own Python can do it beforehand.
    """
    stdlib = unzipped(core[STDLIB])
    _write(work, core)
    for files in packages.values():
        _write(work / "packages", files)
    command = [shutil.which("node"), HERE / "compile.mjs", work]
    if (run := subprocess.run(command, capture_output=True, encoding="utf-8")).returncode:
        raise SiteError(f"The course could not be imported in Pyodide:\n{run.stderr[-3000:]}")
    for name, files in [*packages.items(), ("stdlib", stdlib)]:
        top = work / ("stdlib" if name == "stdlib" else "packages")
        for source in [Path(path) for path in files if path.endswith(".py")]:
            for cached in (top / source.parent).glob(f"__pycache__/{source.stem}.*.pyc"):
                code = cached.read_bytes()
                if name == "hydrocourse":  # whose source a student may want to read
                    files[cached.relative_to(top).as_posix()] = code
                else:
                    del files[source.as_posix()]
                    files[f"{source.as_posix()}c"] = code[:4] + bytes(12) + code[16:]  # undated
    core[STDLIB] = zipped(stdlib)


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()


def _read_lock(source: str) -> dict[str, Any]:
    try:
        lock = json.loads(fetch(source, LOCK))
        python, _ = lock["info"]["python"], lock["packages"]
    except (ValueError, LookupError, TypeError):
        raise SiteError(f"{LOCK} in {source} is damaged. Download it again.") from None
    if not python.startswith("3.14."):
        raise SiteError(f"The Pyodide in {source} has Python {python}. Use Pyodide 314.")
    return lock


def build(source: str, work: Path, folder: Path) -> dict[str, Any]:
    """Fill `folder`, and return the kernel's settings for when it is the live site's `python`.

    Each name holds a digest, so that no browser mixes two editions' files.
    """
    lock = _read_lock(source)
    core = {name: fetch(source, name) for name in CORE}
    packages = from_pyodide(source, lock, FROM_PYODIDE) | _installed()
    packages |= {"hydrocourse": _course(), "jedi": {}}
    if shutil.which("node"):
        _write(work, {LOCK: json.dumps(lock).encode()})
        _compile(core, packages, work)
    entries = {}
    for name, files in sorted(packages.items()):
        archive = zipped(files)
        entries[name] = {
            "name": name,
            "version": lock["packages"].get(name, {}).get("version", "0"),
            "file_name": f"{name}-{_digest(archive)[:10]}.zip",
            "sha256": _digest(archive),
            "install_dir": "site",
            "package_type": "package",
            "imports": [],
            "depends": [],
        }
        _write(folder, {entries[name]["file_name"]: archive})
    later = {module: entries.pop(name)["file_name"] for module, name in ON_DEMAND.items()}
    listing = json.dumps({"info": lock["info"], "packages": entries}).encode()
    lock_name, core_name = f"lock-{_digest(listing)[:10]}.json", _digest(*core.values())[:10]
    _write(folder, {lock_name: listing})
    _write(folder / core_name, core)
    return {
        "pyodideUrl": f"./python/{core_name}/pyodide.mjs",
        "loadPyodideOptions": {
            "lockFileURL": f"./python/{lock_name}",
            "packages": list(entries),
            "env": {
                "PYTHONSTARTUP": "/lib/python3.14/site-packages/hydrocourse_start.py",
                "HYDROCOURSE_ON_DEMAND": json.dumps(later),
            },
        },
    }
