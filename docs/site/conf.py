"""Sphinx's settings for `make docs`.

The site's source is the repository itself, so that one link works both there and on the site.
index.md lists the pages.
"""

project = html_title = "buslane"
extensions = ["myst_parser"]
include_patterns = ["index.md", "CONTRIBUTING.md", "docs/*.md", "examples/*.md"]
include_patterns += [f"reports/{name}/*.md" for name in ("linkage", "paper", "validation")]
exclude_patterns = [".*", "data", "fuzz", "site", "target"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
# Dashes and quotation marks stay as they are typed, since readers copy options.
smartquotes = False
html_theme = "furo"
html_show_copyright = html_copy_source = False
