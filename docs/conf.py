"""Settings for `make docs`. The .md pages stay plain; only index.myst and api.rst need Sphinx."""

from rational_reciprocity import __version__
from rational_reciprocity.parameters import PARAMETERS

project = "Rational reciprocity"
version = release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]
source_suffix = {".md": "markdown", ".myst": "markdown", ".rst": "restructuredtext"}
myst_heading_anchors = 3
smartquotes = False  # or "mixed" could not be copied into code
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
autodoc_inherit_docstrings = False
# The parameters have their table, and the other two are not for users.
autodoc_default_options = {
    "exclude-members": ",".join([*PARAMETERS, "register_agent", "last_round"])
}

html_theme = "furo"
html_title = f"{project} {version}"
html_favicon = "../rational_reciprocity/server/frontend/assets/favicon.svg"
html_static_path = html_css_files = ["site.css"]
html_show_copyright = html_copy_source = False
