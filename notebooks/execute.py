"""Run every notebook and store its outputs."""

import os
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))


def execute(notebook: nbformat.NotebookNode) -> None:
    """Run the cells in place, with pictures stored inline."""
    environment = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    client = NotebookClient(notebook, timeout=180, record_timing=False)
    client.execute(env=environment)


def for_reading(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Without what needs a kernel or names a machine, and with one rich form of each output."""
    notebook.metadata.language_info = {"name": "python"}
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if "live" in cell.metadata.get("tags", ()):
            cell.outputs = []
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", ()):
                output.data.pop("text/latex", None)
    return notebook


if __name__ == "__main__":
    for path in NOTEBOOKS:
        notebook = nbformat.read(path, as_version=4)
        execute(notebook)
        nbformat.write(for_reading(notebook), path)
