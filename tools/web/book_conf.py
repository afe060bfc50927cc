"""Sphinx's settings for the book."""

from pathlib import Path

project = html_title = "hydrocourse"
language = "en_GB"
extensions = ["myst_nb"]
exclude_patterns = ["_build"]
smartquotes = False  # it would turn a flag's two hyphens to a dash

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["book.css"]
html_copy_source = html_show_copyright = False

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_ipywidgets_js = {}
if Path("_static/mathjax.js").exists():
    mathjax_path = "mathjax.js"
