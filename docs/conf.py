"""Sphinx settings."""

project = "tropical-algebra"
copyright = "2026, the tropical-algebra developers"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = project
