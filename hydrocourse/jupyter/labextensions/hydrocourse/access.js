// A prebuilt extension for JupyterLab and Notebook 7, small enough to need no bundler: the page
// calls `init` with the packages that it shares, and `get` for the plugin.
(() => {
  let shared;

  // JupyterLab ignores the `alt` in an image's metadata. A picture inside HTML would have one, but
  // nbval would then compare its pixels.
  async function describeImages() {
    const [offer] = Object.values(shared["@jupyterlab/rendermime"]);
    const { prototype } = (await offer.get())().RenderedImage;
    const render = prototype.render;
    prototype.render = async function (model) {
      await render.call(this, model);
      const alt = model.metadata[this.mimeType]?.alt;
      if (alt) this.node.querySelector("img")?.setAttribute("alt", alt);
    };
  }

  function onSlider(type, action) {
    const listener = (event) => {
      if (event.target.matches?.(".hc-live [role=slider]")) action(event.target, event);
    };
    window.addEventListener(type, listener, true);
  }

  async function activate() {
    // Notebook 7 takes the arrow keys, to move between cells, before the slider sees them.
    onSlider("keydown", (handle, { key }) =>
      handle.toggleAttribute("data-lm-suppress-shortcuts", key.startsWith("Arrow")),
    );
    onSlider("focus", (handle) => {
      handle.ariaLabel = handle.closest(".widget-slider").querySelector("label").textContent;
    });
    await describeImages();
  }

  const plugin = { id: "hydrocourse:access", autoStart: true, activate };
  (window._JUPYTERLAB ??= {}).hydrocourse = {
    init: (scope) => void (shared = scope),
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
