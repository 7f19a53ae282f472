"""Sphinx's settings for the manual, which `make docs` builds. Nothing here needs a network."""

import re

from sphinx_gallery.sorting import ExplicitOrder

import toda

project = "The Toda explorer"
copyright = "2026, the Toda explorer contributors"
release = toda.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # copies MathJax into the site, so that it can be read offline too
    "sphinx_gallery.gen_gallery",
]

html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_search_summary = False  # browsers do not let a page on disk fetch the excerpts

# The pages are Markdown that GitHub shows in the same way: $$ for formulas, and #links to headings.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The reference has a page for each name in __all__, from its NumPy-style docstring.
templates_path = ["_templates"]
autosummary_ignore_module_all = False
# On macOS and Windows, the pages of toda.Profile and toda.profile would be one file.
autosummary_filename_map = {
    f"toda.{name}": f"toda.{name}-class"
    for name in toda.__all__
    if name != name.lower() and name.lower() in toda.__all__
}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
default_role = "py:obj"  # `name` links to the name's page
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False

# Each example is run, and shown with its output and figures.
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "examples",
    "filename_pattern": r"\.py",
    "ignore_pattern": r"dashboard\.py",  # it is served, not run
    "within_subsection_order": ExplicitOrder(["paper_experiments.py", "phase_shift.py", "*"]),
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
}
suppress_warnings = ["config.cache"]  # the ordering above cannot be pickled, which is harmless

SIGN = re.compile(r"(?P<code>``.*?``)|\||(?<=\w )\*(?![*\w])")


def link_outside(app, page, source):
    """The pages link to files of the repository. Lead to their page, or else to a download."""
    text = source[0].replace("](../CONTRIBUTING.md", "](contributing.md")
    text = text.replace("](../examples/README.rst", "](examples/index.rst")
    source[0] = re.sub(r"\]\((\.\./[^)#]+\.md)\)", r"](path:\1)", text)


def escape_signs(app, what, name, obj, options, lines):
    """In a docstring, |R| and a lone * are mathematics. reStructuredText takes them for markup."""
    in_example = False
    for k, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[k] = SIGN.sub(lambda match: match["code"] or f"\\{match[0]}", line)


def setup(app):
    app.connect("autodoc-process-docstring", escape_signs)
    app.connect("source-read", link_outside)
