"""The results of a run, from Python."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from coeval.api.arguments import require_path
from coeval.errors import InputError
from coeval.io import newick
from coeval.io.ete_trees import from_species_tree
from coeval.pipeline.stages import STAGES
from coeval.reading.trees.species_trees import build
from coeval.results import store
from coeval.results.frames import read_table
from coeval.results.run import require_finished


class Results(Mapping[str, Any]):
    """The files of a run, as ``load`` gives them. Each is read on first use.

    The key of a file is its path without the extension: ``results["dating/ranks"]``, or
    ``results.dating.ranks``. Tables are DataFrames, in which a cell with several species is a list.
    Trees are ete3 trees, and ``results.run`` is run.json. docs/outputs.md describes the files.

    >>> results = coeval.load("results")
    >>> results["dating/ranks"].equals(results.dating.ranks)
    True

    :raises KeyError: If the run has no such file. As an attribute, it raises ``AttributeError``.
    :raises InputError: If a file cannot be parsed.
    """

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self._paths, self._read = paths, dict[str, Any]()

    def __getitem__(self, name: str) -> Any:
        if name not in self._read:
            self._read[name] = self._open(name)
        return self._read[name]

    def _open(self, name: str) -> Any:
        if path := self._paths.get(name):
            return _READERS[path.suffix](path)
        start = f"{name}/"
        if inside := {
            k.removeprefix(start): v for k, v in self._paths.items() if k.startswith(start)
        }:
            return Results(inside)
        raise KeyError(f"the run has no '{name}'; it has {', '.join(self)}")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def __dir__(self) -> list[str]:
        return sorted({name.partition("/")[0] for name in self})

    def __repr__(self) -> str:
        return f"<coeval results: {', '.join(self)}>"


def load(outdir: str | PathLike[str]) -> Results:
    """Load the tables and trees of a finished run.

    >>> results = coeval.load("results")
    >>> list(results.families.columns[:4])
    ['family', 'source', 'tree', 'status']

    :param outdir: The output folder of ``coeval run`` or ``coeval reconcile``.
    :return: A ``Results``, with names of species and families as they were in the input.
        ``list(results)`` names its files.
    :raises InputError: If the folder holds no run, or an unfinished one whose tables may be from
        two runs.
    """
    require_path("outdir", outdir)
    top = Path(outdir).expanduser().absolute()
    require_finished(Path(outdir).expanduser())
    if not (top / "families.tsv").is_file():
        raise InputError(f"{outdir} has no families.tsv; give the outdir of a finished run")
    names = (Path(name) for stage in STAGES.values() for name in stage.outputs.values())
    paths = {str(x.with_suffix("")): top / x for x in names if x.suffix in _READERS}
    return Results({name: x for name, x in paths.items() if x.is_file() and x.stat().st_size})


def _tree(path: Path) -> Any:
    try:
        parsed = newick.parse(path.read_text(encoding="utf-8"))
        return from_species_tree(build(parsed.parent, parsed.name, parsed.length))
    except InputError as error:
        raise InputError(f"{path}: {error}; delete it and run again") from None


_READERS = {".tsv": read_table, ".nwk": _tree, ".json": store.read_json}
