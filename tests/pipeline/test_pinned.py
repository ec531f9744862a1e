"""A job reads only the bytes that its plan was made from."""

import os
from pathlib import Path

import pytest

from coeval.errors import ChangedError
from coeval.io import pinned
from coeval.io.text import open_text
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import convert, split
from coeval.pipeline.planning import make_plan
from coeval.pipeline.snakemake_bridge import Script
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.tools import samples

SIDE = "in/true_species_tree.nwk"
FILES = {
    "in/f.nwk": "((a,b)S,c)S;",
    "in/g.nhx": samples.NHX,
    SIDE: "((A,B),C);",
    "sp": "((A,B),C);",
    "maps/f.map": "a A\nb B\nc C\n",
    "names": "A Alpha\n",
}
CONFIG = {"input": "in", "species_map": "maps", "species_synonyms": "names"}


@pytest.fixture(autouse=True)
def _with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(FILES)


def planned(**config):
    plan = make_plan(load_settings(CONFIG | config)).save()
    batch = next(iter(plan.batches))
    wildcards = {"batch": batch, "file": "".join(plan.splits[batch])}
    outputs = {"families": Path("converted"), "listed": Path("listed"), "parts": Path("parts")}
    return Job(Script({"splits": []}, outputs, wildcards, plan.state, "log", 1))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("disturb", [os.remove, lambda name: write({name: FILES[name] + "\n"})])
def test_any_file_that_is_changed_or_removed(name, disturb):
    job = planned(species_tree="sp" if name == "sp" else "auto")
    disturb(name)
    with pytest.raises(ChangedError, match=name):
        convert(job)
    assert not os.path.exists("converted")
    write(FILES)
    convert(job)
    assert os.path.exists("converted")


def test_a_companion_that_appears():
    os.remove(SIDE)
    job = planned()
    write(FILES)
    with pytest.raises(ChangedError, match=SIDE):
        convert(job)


def test_a_file_that_is_split():
    job = planned(input="in/g.nhx", batches=2)
    write({"in/g.nhx": samples.NHX * 2})
    with pytest.raises(ChangedError):
        split(job)
    assert not list(Path().glob("*parts*"))


def test_a_large_file_that_changes_while_it_is_read(monkeypatch):
    monkeypatch.setattr(pinned, "_IN_MEMORY", 0)
    with open("sp", "rb") as stream:
        pins = {os.path.abspath("sp"): pinned.content_digest(stream)}
    with pinned.pinned(pins):
        with open_text(Path("sp")) as stream:
            assert stream.read() == FILES["sp"]
        with pytest.raises(ChangedError), open_text(Path("sp")):
            write({"sp": "(A,B);"})
