"""Numbers, formulas and short documents as text, Markdown and LaTeX."""
