"""Settings for `make docs`. The .md pages stay plain; only the .myst and .rst ones need Sphinx."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.addnodes import pending_xref

from rational_reciprocity import __version__
from rational_reciprocity.parameters import PARAMETERS

project = "Rational reciprocity"
version = release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]
source_suffix = {".md": "markdown", ".myst": "markdown", ".rst": "restructuredtext"}
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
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
html_math_renderer = "mathml"  # Browsers typeset it themselves, while MathJax needs the internet.


def write_mathml(writer, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def link_to_contributing(app, doctree):
    """CONTRIBUTING.md lies outside this folder, and contributing.myst is its page on the site."""
    for link in doctree.findall(pending_xref):
        if link["reftarget"].endswith("CONTRIBUTING"):
            link["reftarget"] = "contributing"


def setup(app):
    app.connect("doctree-read", link_to_contributing)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
