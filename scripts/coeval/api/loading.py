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
    """A run's tables as DataFrames and its trees as ete3 trees, each read when first asked for.

    A file goes by its path without the ending: ``results["dating/ranks"]``, or
    ``results.dating.ranks``. ``results.run`` is run.json.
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
    """The tables and trees of a run, with names as you gave them."""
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
