"""Sphinx's settings for the book."""

from importlib import metadata

from textbook_lib.lab.stills import WIDGET

project = html_title = "Demand forecasting and new-product planning"
release = metadata.version("textbook-lib")
author = ""
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",  # Writes .nojekyll, without which GitHub Pages drops _static.
    "sphinx.ext.mathjax",
    "textbook_lib.book._docstrings",
    "textbook_lib.book._offline",
]

nb_execution_mode = "off"
nb_merge_streams = True
nb_output_stderr = "warn"
# A widget needs a kernel. Without it, a slider falls back on the picture of its first frame.
nb_mime_priority_overrides = [("html", WIDGET, None)]

myst_enable_extensions = ["dollarmath", "strikethrough"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_heading_anchors = 6
suppress_warnings = [
    "myst.header"
]  # A heading may skip a level, as in JupyterLab; Sphinx closes the gap.
smartquotes = False  # They would turn --horizon into a dash, and curl the quotes of "auto".
highlight_language = "none"
# The menu offers renderers and speech, which would be loaded from elsewhere.
mathjax3_config = {"options": {"enableMenu": False}}

default_role = "literal"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "footer_content_items": [],
    "navbar_persistent": [],  # Otherwise a second search button gets a bar to itself.
    "search_bar_text": "Search the book",
    "show_toc_level": 2,
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["found.js"]
html_copy_source = False
html_domain_indices = False
html_show_copyright = False
