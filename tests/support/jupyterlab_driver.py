"""Real JupyterLab, started by `hydrocourse lab` on the loopback address and driven in Chromium."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
import urllib.request

from playwright.sync_api import expect, sync_playwright

BROWSER_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
SERVER_OPTIONS = [
    *("--no-browser", "--allow-root", "--expose-app-in-browser", "--ip", "127.0.0.1"),
    *("--port", "0", "--LabApp.extension_manager=readonly"),
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
    "notebook-extension/tracker": {"windowingMode": "none"},  # or only visible cells are drawn
}
NOTEBOOK = "window.jupyterapp.shell.currentWidget"
PATIENCE = 300  # seconds: numba may be compiling on a busy machine
direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def find_browser():
    names = [os.environ.get("HYDROCOURSE_BROWSER"), "chromium", "google-chrome", "chromium-browser"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=BROWSER_FLAGS)


class Server:
    """`hydrocourse lab`, run in `home` with Jupyter's own files kept there too."""

    def __init__(self, home, *arguments, command=(sys.executable, "-m", "hydrocourse")):
        self.home, self.log = home, home / "server.log"
        self.command = [*command, "lab", *arguments, *SERVER_OPTIONS]

    def __enter__(self):
        for plugin, values in SETTINGS.items():
            file = self.home / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(values), encoding="utf-8")
        folders = {f"JUPYTER_{name.upper()}_DIR": name for name in ("config", "data", "runtime")}
        folders |= {f"JUPYTERLAB_{name.upper()}_DIR": name for name in ("settings", "workspaces")}
        environment = os.environ | {key: str(self.home / name) for key, name in folders.items()}
        for stale in self.home.glob("runtime/jpserver-*.json"):
            stale.unlink()
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.home,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError, ValueError, StopIteration):
                about = json.loads(next(self.home.glob("runtime/jpserver-*.json")).read_bytes())
                self.url, self.token = about["url"], about["token"]
                self.request("api/status")
                return self
            time.sleep(0.2)
        self.process.kill()
        raise RuntimeError(self.log.read_text(encoding="utf-8", errors="replace"))

    def __exit__(self, *_):
        try:
            self.request("api/shutdown", method="POST")
            self.process.wait(30)
        finally:
            self.process.kill()

    def request(self, path, method="GET"):
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(self.url + path, headers=headers, method=method)
        with direct.open(request, timeout=30) as response:
            return json.loads(response.read() or "null")

    @contextlib.contextmanager
    def lesson(self, browser, name, theme="light"):
        """A laptop's window with the lesson open and its kernel ready."""
        self.request(f"api/contents/notebooks/{name}?content=0")  # fail now if it is missing
        page = browser.new_page(viewport={"width": 1366, "height": 768}, color_scheme=theme)
        page.set_default_timeout(PATIENCE * 1000)
        try:
            workspace = f"lab/workspaces/{time.monotonic_ns()}"
            page.goto(f"{self.url}{workspace}/tree/notebooks/{name}?token={self.token}")
            kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            page.wait_for_function(f"() => {kernel}?.connectionStatus === 'connected'")
            page.evaluate(f"async () => {{ await {kernel}.info; await {NOTEBOOK}.revealed }}")
            yield page
        finally:
            page.close()
            for session in self.request("api/sessions"):
                self.request(f"api/sessions/{session['id']}", method="DELETE")


def command(page, name):
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)


def run_all(page):
    """Clear the stored outputs, run every cell, and return the cells as they then stand."""
    command(page, "notebook:clear-all-cell-outputs")
    command(page, "notebook:run-all-cells")
    cells = page.evaluate(f"() => {NOTEBOOK}.model.toJSON().cells")
    return [cell for cell in cells if cell["cell_type"] == "code"]


def sliders(page):
    """A tutor has a picture too, but no control to move."""
    pictured = ".jp-OutputArea-output .widget-vbox:has(> img.widget-image)"
    return page.locator(f"{pictured}:has(.widget-slider, .widget-toggle-buttons)")


def move_each_control(page, slider):
    """Work each control with the mouse, see the picture change, and yield its label."""
    picture = slider.locator("img.widget-image")
    if (options := slider.locator("xpath=..").get_by_role("button", name="(a)")).count():
        options.click()  # a prediction holds its slider until then
        expect(slider.locator("xpath=..")).to_contain_text("Now move the slider", timeout=30_000)
        _wait_until_idle(page)

    def shown():
        # The address changes with every picture sent, so compare the pixels.
        return picture.evaluate(
            """async image => {
                while (!await image.decode().then(() => true, () => false))
                    await new Promise(requestAnimationFrame);
                const canvas = document.createElement("canvas");
                [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
                canvas.getContext("2d").drawImage(image, 0, 0);
                return canvas.toDataURL();
            }"""
        )

    for control in slider.locator(".widget-slider, .widget-toggle-buttons").all():
        label, before = control.locator(".widget-label").inner_text(), shown()
        if control.locator("button").count():
            control.locator("button:not(.mod-active)").first.click()
        else:
            _drag_to_far_end(page, control)
        deadline = time.monotonic() + 30
        while shown() == before:
            assert time.monotonic() < deadline, f"Moving {label} did not change the picture."
            page.wait_for_timeout(50)
        _wait_until_idle(page)
        expect(slider).not_to_contain_text("could not be updated")
        yield label


def _drag_to_far_end(page, control):
    handle = control.locator(".noUi-handle")
    handle.hover()
    track, start = control.locator(".noUi-base").bounding_box(), handle.bounding_box()
    on_left = start["x"] < track["x"] + track["width"] / 2
    page.mouse.down()
    page.mouse.move(track["x"] + (track["width"] + 9 if on_left else -9), track["y"], steps=3)
    page.mouse.up()


def _wait_until_idle(page):
    """A drag's last pictures must not be credited to the next control."""
    kernel = f"{NOTEBOOK}.sessionContext.session.kernel"
    for _ in range(3):
        page.evaluate(f"async () => {{ await {kernel}.requestExecute({{code: ''}}).done }}")
