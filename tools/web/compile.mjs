// Import in Pyodide what the lessons import, leaving the bytecode in FOLDER/packages and FOLDER/stdlib.
//   node compile.mjs FOLDER
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const folder = resolve(process.argv[2]);
const { loadPyodide } = await import(pathToFileURL(resolve(folder, "pyodide.mjs")));
try {
  const python = await loadPyodide({ indexURL: folder, env: { PYTHONHASHSEED: "0" } });
  python.mountNodeFS("/lib/python3.14/site-packages", resolve(folder, "packages"));
  python.mountNodeFS("/build", folder);
  python.runPython(`
import importlib, sys
importlib.invalidate_caches()
sys.dont_write_bytecode = False
import piplite, pyodide_kernel
sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # which the kernel took
import hydrocourse_web
hydrocourse_web.import_course()
import hydrocourse as hc
hc.views.draw_reservoirs(hc.example("three-reservoirs"))._repr_mimebundle_()
import matplotlib.pyplot, matplotlib_inline.backend_inline, pandas.io.formats.html
import openpyxl, scipy.optimize, scipy.sparse.csgraph, scipy.sparse.linalg, scipy.spatial, tqdm

import compileall, marshal, py_compile
from pathlib import Path
unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
course = Path(hc.__file__).parent
compileall.compile_dir(course, force=True, quiet=2, invalidation_mode=unchecked)
for module in list(sys.modules.values()):
    spec = getattr(module, "__spec__", None)
    if ".zip/" in (getattr(spec, "origin", None) or ""):
        file = Path(importlib.util.cache_from_source("/build/stdlib/" + spec.origin.split(".zip/")[1]))
        file.parent.mkdir(parents=True, exist_ok=True)
        code = marshal.dumps(spec.loader.get_code(spec.name))
        file.write_bytes(importlib.util.MAGIC_NUMBER + bytes(12) + code)
`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
