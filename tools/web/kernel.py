"""Runs in the browser's Python, as `hydrocourse_web`, before any cell and for the bar's buttons."""

import importlib
import io
import json
import os
import site
import sys
import zipfile
from base64 import b64encode
from pathlib import Path
from typing import Any


class OnDemand:
    """Fetches a package when it is first imported, which may be in a slider's callback."""

    def __init__(self, addresses: dict[str, str]) -> None:
        self.addresses = addresses

    def find_spec(self, name: str, *_: object) -> object:
        if name not in self.addresses:
            return None
        try:
            archive = zipfile.ZipFile(io.BytesIO(_download(self.addresses[name])))
        except Exception as error:
            raise ImportError(
                f"{name} could not be downloaded. Check the connection and run the cell again. "
                "If it still fails, save the lesson and reload the page."
            ) from error
        archive.extractall(folder := site.getsitepackages()[0])
        importlib.invalidate_caches()
        return importlib.machinery.PathFinder.find_spec(name, [folder])


def _download(address: str) -> bytes:
    from js import XMLHttpRequest

    request = XMLHttpRequest.new()
    request.open("GET", address, False)  # an import cannot await
    request.responseType = "arraybuffer"
    request.send()
    return request.response.to_bytes()


def _encode_pictures(publisher: Any) -> None:
    """JupyterLite hands the page a displayed picture's raw bytes, where it needs base64."""
    publish = publisher.publish

    def encoded(data: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        texts = {kind: b64encode(v).decode() for kind, v in data.items() if isinstance(v, bytes)}
        publish(data | texts, *args, **kwargs)

    publisher.publish = encoded


def import_course() -> None:
    import hydrocourse

    for name in hydrocourse.__all__:
        getattr(hydrocourse, name)


def start() -> None:
    """Import the course while the student reads."""
    from IPython import get_ipython
    from pyodide_js import lockfileBaseUrl

    later = json.loads(os.environ["HYDROCOURSE_ON_DEMAND"])
    sys.meta_path.append(OnDemand({name: lockfileBaseUrl + file for name, file in later.items()}))
    get_ipython().Completer.use_jedi = False
    _encode_pictures(get_ipython().display_pub)
    # Each look into the student's folder is a round trip to the page, so it comes last.
    sys.path.sort(key=lambda folder: folder in ("", "/drive"))
    import_course()
    if not keeps_files():
        # The lessons read ../data.
        folder = Path(sys.modules["hydrocourse"].__file__).with_name("shipped") / "notebooks"
        folder.mkdir()
        os.chdir(folder)


def keeps_files() -> bool:
    """Python reaches the browser's storage through a service worker, which needs https."""
    return Path("/drive").is_dir()


def progress_text() -> str:
    from hydrocourse.exercises import record

    entries = {key: vars(entry) for key, entry in record.entries().items()}
    return json.dumps({"version": record.VERSION, "entries": entries})


def load_progress(text: str) -> str:
    """Add a saved file to the progress here, and say what happened."""
    from hydrocourse.errors import InputError
    from hydrocourse.exercises import record

    try:
        taken, kept = record.take_in(text.encode(errors="replace"))
    except InputError as error:
        return str(error)
    return record.trouble() or (
        f"Answers loaded: {taken}. Kept as they are here: {kept}. Run the lesson to see them."
    )
