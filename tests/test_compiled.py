"""The cache of compiled code may cost time, and never a result."""

import importlib
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import pytest
from numba.extending import is_jitted

from coeval.resources import PACKAGE
from tests.pipeline.running import execute

KERNEL = """
from coeval.compiled import compiled
from coeval.constant import VALUE

@compiled
def value():
    return VALUE

print(value(), sum(value.stats.cache_hits.values()))
"""
IMPORT = [sys.executable, "-c", "import coeval.kernel"]


@pytest.fixture
def package(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "coeval", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "coeval/kernel.py").write_text(KERNEL)
    return tmp_path / "coeval"


def test_of_jobs_that_start_together_one_compiles_and_says_so(package, tmp_path):
    (package / "constant.py").write_text("VALUE = 1")
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with ThreadPoolExecutor(3) as pool:
        said = [*pool.map(lambda _: execute(IMPORT, tmp_path, env=env), range(3))]
    assert sorted(said)[:2] == ["1 1\n"] * 2
    assert max(said).startswith("coeval: compiling") and max(said).endswith("1 0\n")


def test_an_upgrade_and_a_damaged_or_unwritable_cache(package, tmp_path):
    cache = tmp_path / "cache"

    def run(value):
        """What the kernel returns, and whether it came from the cache."""
        (package / "constant.py").write_text(f"VALUE = {value}\n")
        env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        return execute(IMPORT, tmp_path, env=env).split()[-2:]

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
    for path in (path for path in cache.rglob("*.*") if path.suffix != ".lock"):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 1
        path.write_bytes(data)
    assert run(2) == ["2", "0"]
    shutil.rmtree(cache)
    cache.write_text("not a folder")
    assert run(2) == ["2", "0"]


def test_a_step_holds_no_array_that_it_would_have_to_free():
    """numba refuses a step that makes an array, but not one that gets or returns a new one."""
    paths = [path for path in PACKAGE.rglob("*.py") if "@compiled_step" in path.read_text()]
    names = (".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in paths)
    found = (value for name in names for value in vars(importlib.import_module(name)).values())
    steps = {kernel for kernel in filter(is_jitted, found) if not kernel.targetoptions["_nrt"]}
    assert len(steps) == sum(path.read_text().count("@compiled_step") for path in paths) > 0
    for function in (step.py_func for step in steps):
        called = filter(is_jitted, map(function.__globals__.get, function.__code__.co_names))
        assert steps.issuperset(called), function
        returned = function.__annotations__["return"]
        fields = getattr(returned, "__annotations__", {}).values()  # of a named tuple
        assert {*(fields or get_args(returned) or [returned])} <= {None, bool, int, float}, function
