"""This checkout against the release of format 3, each run beside the other."""

import os
import resource
import shutil
import subprocess
import time
from functools import partial
from statistics import median

from coeval.simulate.dataset import Design, write_dataset
from tests.benchmarks.reconcile import true_tree
from tests.conftest import ROOT, table, unpack
from tests.pipeline.running import COEVAL, execute

RELEASE = "2262288"
ROUNDS = 3
AUDIT_ROUNDS = 5
"""The audits differ from the release by less than one run does from the next."""


class Version:
    """The command ``coeval`` of this checkout, or of an earlier commit."""

    def __init__(self, folder, commit=None):
        self.folder, self.outdir, self._env = folder, folder / f"results_{commit}", dict(os.environ)
        self._env.pop("PYTHONDONTWRITEBYTECODE", None)  # both have bytecode, as if installed
        if commit:
            archive = subprocess.run(
                ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
            )
            (folder / commit).mkdir()
            subprocess.run(["tar", "x"], cwd=folder / commit, input=archive.stdout, check=True)
            self._env["PYTHONPATH"] = str(folder / commit / "scripts")
        self.run("run", "--example", "--reconcile", "--repair")  # it compiles

    def run(self, *arguments):
        """The CPU seconds of the command and all its jobs, and its wall time."""
        shutil.rmtree(self.outdir, ignore_errors=True)
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        words = [*COEVAL, arguments[0], "--cores=2", f"--outdir={self.outdir}", *arguments[1:]]
        execute(words, self.folder, env=self._env, timeout=None)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return sum(after[:2]) - sum(before[:2]), time.perf_counter() - start


def _ratio(new, old):
    return _compared([(new()[0], old()[0]) for _ in range(ROUNDS)])


def _compared(pairs):
    ours, theirs = map(median, zip(*pairs, strict=True))
    ratios = [a / b for a, b in pairs]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return f"{ours:.1f} s against {theirs:.1f} s; ratio {median(ratios):.3f} ({spread})"


def _plain_sets(folder):
    fungi = unpack("plain-orthofinder-fungi", folder)
    keys = "--species-map", fungi / "map.txt"
    yield fungi.name, [fungi / "trees", *keys], fungi / "species.nwk"
    yield "plain-fungi", [unpack("plain-fungi", folder)], true_tree("plain-fungi")
    yield (
        "plain-sequences",
        [unpack("plain-sequences", folder) / "best"],
        true_tree("plain-sequences"),
    )


def one_answer(folder):
    """CPU time of coeval reconcile, against the release's --reconcile --repair --by-family"""
    new, old = Version(folder), Version(folder, RELEASE)
    for name, inputs, tree in _plain_sets(folder):
        given = *inputs, "--species-tree", tree
        ours = partial(new.run, "reconcile", *given)
        theirs = partial(old.run, "run", *given, "--reconcile", "--repair", "--by-family")
        if name == "plain-orthofinder-fungi":
            ours()  # what the example did not need compiles
        rounds = [
            (ours()[0], ours("--by-gene=false")[0], theirs()[0])
            for _ in range(1 if name == "plain-fungi" else ROUNDS)  # the release is slow on it
        ]
        yield f"{name}: {_compared([(x, old) for x, _, old in rounds])}"
        yield f"  without by_gene, which it lacks: {_compared([x[1:] for x in rounds])}"


def inferring(folder):
    """CPU time up to the rooted species tree, against the release"""
    new, old = Version(folder), Version(folder, RELEASE)
    for name, inputs, _ in _plain_sets(folder):
        words = "run", *inputs, "--reconcile", "--", "--until", "species"
        yield f"{name}: {_ratio(partial(new.run, *words), partial(old.run, *words))}"


def audit(folder):
    """time of the two audits against the release, and the columns that differ"""
    new, old = Version(folder), Version(folder, RELEASE)
    write_dataset(Design(families=20_000, species=50, spoiled=0.1), folder / "simulated")
    for words in (["simulated"], [unpack("ale-simphy", folder).name, "--transfers=indirect"]):
        ours, theirs = (partial(version.run, "run", *words) for version in (new, old))
        ours(), theirs()  # the solver compiles
        rounds = [(ours(), theirs()) for _ in range(AUDIT_ROUNDS)]
        for which, clock in enumerate(("CPU", "wall")):
            pairs = [(now[which], was[which]) for now, was in rounds]
            yield f"{words[0]}, {clock}: {_compared(pairs)}"
        differ = {
            f"{path.name}: {column}"
            for path in old.outdir.glob("*.tsv")
            for was, now in zip(table(path), table(new.outdir / path.name), strict=True)
            for column in was
            if was[column] != now[column]
        }
        yield f"  columns of the release that differ: {', '.join(sorted(differ)) or 'none'}"
