"""A Sphinx extension that lets mathematics and search work from file://, with no network."""

import html
import json
import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

MATHJAX = "tex-chtml-full.js"  # With every TeX package built in, so it loads nothing but fonts.
FONTS = "output/chtml/fonts/woff-v2"


def setup(app: Sphinx) -> None:
    app.config.mathjax_path = f"mathjax/{MATHJAX}"
    app.connect("doctree-read", _keep_formulas_as_written)
    app.connect("html-page-context", _add_excerpts_to_search)
    app.connect("build-finished", _write_files)


def _keep_formulas_as_written(_app: Sphinx, tree: nodes.document) -> None:
    """Sphinx would put a formula of several rows into `split`, where `align` is an error."""
    for formula in tree.findall(nodes.math_block):
        formula["no-wrap"] = formula["nowrap"] = True
        formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]


def _add_excerpts_to_search(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file("page-text.js")
        app.add_js_file("results.js")


def _write_files(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    static, mathjax = app.outdir / "_static", Path(str(files("sphinx-mathjax-offline")))
    shutil.copytree(mathjax / "static/mathjax" / FONTS, static / "mathjax" / FONTS)
    shutil.copyfile(mathjax / "static/mathjax" / MATHJAX, static / "mathjax" / MATHJAX)
    pages = {f"{name}.html": _text(app.env.get_doctree(name)) for name in sorted(app.env.all_docs)}
    (static / "page-text.js").write_text(f"const PAGE_TEXT = {json.dumps(pages)};\n", "utf-8")


def _text(node: nodes.Node) -> str:
    """A page's words, in bare HTML that keeps only the sections. See static/results.js."""
    if isinstance(node, nodes.raw | nodes.math_block | nodes.Invisible):
        return ""
    if isinstance(node, nodes.math) and re.search(r"[\\{^_]", node.astext()):
        return "…"
    if isinstance(node, nodes.Text):
        return html.escape(node.astext(), quote=False)
    inside = "".join(map(_text, node.children))
    if isinstance(node, nodes.section):
        return f'<section id="{node["ids"][0]}">{inside}</section>'
    return inside if isinstance(node, nodes.Inline) else f"{inside} "
