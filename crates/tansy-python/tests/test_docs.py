"""The examples in the docstrings and the guides run."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest
import tansy_ans

HERE = Path(__file__).parent


def test_docstrings():
    modules = [module.name for module in pkgutil.iter_modules(tansy_ans.__path__, "tansy_ans.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.attempted for result in results) > 20
    assert not any(result.failed for result in results)


@pytest.mark.parametrize("page", ["../README.md", "../../../README.md", "../../../docs/python.md"])
def test_guides(page, tmp_path, monkeypatch):
    examples = re.findall(
        r"^```python\n(.*?)^```", (HERE / page).read_text(), re.DOTALL | re.MULTILINE
    )
    assert examples
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})  # noqa: S102
