// The bar under a live lesson: whether Python is ready, progress to and from a file, new editions.
const LOADING = "Python is loading. You can read meanwhile.";
const SLOW = "Python is still loading. If the connection was lost, reload the page.";
const READY = "Python is ready.";
const NOT_KEPT =
  "Python is ready, but cannot keep your answers in this window: that needs https, and " +
  "may fail in private browsing. Press Save progress before you leave.";

const path = new URLSearchParams(location.search).get("path") ?? "";
const original = path.replace(/-new-\w+(?=\.ipynb$)/, "");
const bar = Object.assign(document.createElement("aside"), { id: "hc-bar" });
bar.innerHTML = `<span role="status"></span>
  <button name="run">Run the lesson</button>
  <button name="save">Save progress</button>
  <button name="load">Load progress</button><input type="file" accept=".json" hidden>
  <button name="newer" hidden>Open the new edition beside this</button>
  <a name="book" href="../../index.html" target="_blank">Book</a>
  <a href="../tree/index.html" target="_blank">Files</a>`;
document.body.append(bar);
new ResizeObserver(() => {
  document.body.style.setProperty("--hc-bar", `${bar.offsetHeight}px`);
  dispatchEvent(new Event("resize"));
}).observe(bar);

const button = (name) => bar.querySelector(`[name=${name}]`);
const say = (text) => (bar.querySelector("[role=status]").textContent = text);
let panel, patience, starts = 0;

function show(state, text) {
  bar.dataset.state = state;
  for (const name of ["run", "save", "load"]) button(name).disabled = state !== "ready";
  clearTimeout(patience);
  if (state === "loading") patience = setTimeout(say, 120_000, SLOW);
  say(text);
}

async function until(found) {
  while (!found()) await new Promise((resume) => setTimeout(resume, 100));
  return found();
}

/** Call a function of kernel.py. A JSON string is a Python string too. */
async function call(name, ...texts) {
  const values = texts.map((text) => JSON.stringify(text));
  const code = `print(__import__("hydrocourse_web").${name}(${values}), end="")`;
  const kernel = await until(() => panel.sessionContext.session?.kernel);
  const request = kernel.requestExecute({ code, store_history: false });
  let printed = "";
  request.onIOPub = ({ content }) => (printed += content.name === "stdout" ? content.text : "");
  const { content } = await request.done;
  if (content.status !== "ok") throw new Error(content.evalue ?? "Python was busy. Try again.");
  return printed;
}

async function awaitPython() {
  const start = ++starts;
  show("loading", LOADING);
  while (start === starts) {
    const kept = await call("keeps_files").catch(() => null); // a restart cancels the request
    if (kept && start === starts) return show("ready", kept === "True" ? READY : NOT_KEPT);
    await new Promise((resume) => setTimeout(resume, 500));
  }
}

const reporting = (action) => (event) =>
  action(event).catch((error) => say(`That failed: ${error.message}`));

button("run").onclick = reporting(() => jupyterapp.commands.execute("notebook:run-all-cells"));
button("save").onclick = reporting(async () => {
  const href = URL.createObjectURL(new Blob([await call("progress_text")]));
  Object.assign(document.createElement("a"), { href, download: "hydrocourse-progress.json" }).click();
});
button("load").onclick = () => bar.querySelector("input").click();
bar.querySelector("input").onchange = reporting(async ({ target }) => {
  const text = await target.files[0].slice(0, 20_000_000).text();
  target.value = "";
  say(await call("load_progress", text));
});

/** The browser's copy of a lesson hides the server's, so a new edition is offered by another name. */
function offerNewEdition(newest) {
  if (!newest || newest === panel.model.getMetadata("hydrocourse")?.digest) return;
  const { contents } = jupyterapp.serviceManager;
  const beside = original.replace(/\.ipynb$/, `-new-${newest.slice(0, 6)}.ipynb`);
  button("newer").hidden = false;
  button("newer").onclick = reporting(async () => {
    const { content: files } = await contents.get("notebooks", { content: true });
    if (!files.some((file) => file.path === beside)) {
      const content = await (await fetch(`../files/${original}`, { cache: "no-cache" })).json();
      await contents.save(beside, { type: "notebook", format: "json", content });
    }
    await panel.context.save();
    location.search = `?path=${beside}`;
  });
}

show("loading", LOADING);
panel = await until(() => window.jupyterapp?.shell.currentWidget?.sessionContext && jupyterapp.shell.currentWidget);
await panel.context.ready;
panel.sessionContext.statusChanged.connect((_, status) => /restarting/.test(status) && awaitPython());
panel.sessionContext.kernelChanged.connect(awaitPython);
awaitPython();
const editions = await (await fetch("../editions.json", { cache: "no-cache" })).json();
if (original in editions) button("book").href = `../../${original.replace(/ipynb$/, "html")}`;
offerNewEdition(editions[original]);
