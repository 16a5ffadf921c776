import re

import nbformat
import pytest
from execute import NOTEBOOKS, execute


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def test_the_course_is_complete():
    assert sorted(int(path.name.split("-")[0]) for path in NOTEBOOKS) == list(range(1, 13))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_its_answers_are_right(path):
    notebook = nbformat.read(path, as_version=4)
    assert any("image/png" in output.get("data", ()) for output in outputs(notebook))
    assert path.stat().st_size < 300_000
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    answers = re.findall(r"<details>.*?```python\n(.*?)```.*?</details>", prose, re.DOTALL)
    assert len(answers) == prose.count("<details>") >= 3 and all(
        "assert " in answer for answer in answers
    )
    notebook.cells += map(nbformat.v4.new_code_cell, answers)
    execute(notebook)
    assert [output for output in outputs(notebook) if output.get("name") == "stderr"] == []
