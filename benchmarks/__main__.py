"""Run the benchmarks, each in its own process, and print their tables as Markdown.

    python -m benchmarks [NAME …]

The other programs that they are compared with come from `pip install -e ".[test,peers]"`.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def main(chosen: list[str]) -> int:
    modules = sorted(FOLDER.glob("[!_]*.py"))
    names = [path.stem for path in modules if "\ndef main(" in path.read_text(encoding="utf-8")]
    if not set(chosen) <= set(names):
        sys.exit(f"Choose from {', '.join(names)}.")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}")
    failed = []
    for name in chosen or names:
        print(f"\n## {name}\n", flush=True)
        code = f"from benchmarks.{name} import main; main()"
        if subprocess.call([sys.executable, "-X", "utf8", "-c", code], cwd=FOLDER.parent):
            failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
