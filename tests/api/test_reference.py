"""The API's docstrings and docs/python.md agree with the code, and their examples run."""

import doctest
import inspect
import re
from dataclasses import fields, is_dataclass

import pytest

import coeval as api
from tests.conftest import ROOT

PUBLIC = {name: getattr(api, name) for name in api.__all__ if not name.endswith("Error")}
FUNCTIONS = [name for name, item in PUBLIC.items() if inspect.isfunction(item)]
RECORDS = [name for name, item in PUBLIC.items() if is_dataclass(item)]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"coeval": api}, name, None, None
    )
    (tmp_path / "results").symlink_to(ROOT / "tests/results/format4/run")
    monkeypatch.chdir(tmp_path if name in ("load", "Results") else ROOT)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_result(name):
    text = PUBLIC[name].__doc__
    assert re.findall(r":param (\w+):", text) == list(inspect.signature(PUBLIC[name]).parameters)
    assert ":return:" in text and ":raises InputError:" in text
    assert re.search(rf">>> .*coeval\.{name}\(", text)


@pytest.mark.parametrize("name", RECORDS)
def test_a_result_documents_its_fields(name):
    documented = re.findall(r":ivar (\w+):", PUBLIC[name].__doc__)
    assert documented == [field.name for field in fields(PUBLIC[name])]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_manual_gives_the_real_signature(name):
    parameters = inspect.signature(PUBLIC[name]).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert f"`coeval.{name}{bare}`" in (ROOT / "docs/python.md").read_text()
