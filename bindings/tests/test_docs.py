"""The examples in the manual."""

import re
from pathlib import Path

from support import run_python

PAGE = Path(__file__).parents[2] / "docs/python.md"


def test_the_examples_run_one_after_another(tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    assert "499999.5" in run_python("\n".join(examples))
