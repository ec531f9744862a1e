"""Whole runs on inputs of the project's own making, which several tests look at."""

import os
import re
import shutil
import sys
from dataclasses import replace
from random import Random

from coeval.io.newick_writer import write_dated
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.present.export import recphyloxml
from coeval.resources import EXAMPLE, PLAIN_EXAMPLE
from coeval.simulate.history import Rates, Simulator, yule_tree
from tests.conftest import ROOT, write
from tests.pipeline.running import coeval_run, execute, snakemake

HOSTILE = "<script>alert(1)<!--<img src=x onerror=alert(2)>"
FORMULA = "=SUM(1) it's $(x)"
ODD_SPECIES = "-a|b <i>"
SAMPLES, DATED_TREES = 6, 40


def single_trees(folder):
    """The example, and two families with odd names."""
    shutil.copytree(EXAMPLE, folder / "in")
    genes = f"('</script>{HOSTILE}'[&&NHX:S=sp1],b[&&NHX:S=sp1])[&&NHX:event=speciation];"
    write({folder / f"in/{name}.nhx": genes for name in (HOSTILE, FORMULA)})
    snakemake(folder, input="in", genome=True, pictures=4)


def sampled(folder):
    """A folder laid out as AleRax's, with a sample of dated trees. Some genes go back in time."""
    random = Random(4)
    tree = yule_tree(9, random)
    tree = replace(tree, name=[ODD_SPECIES if name == "sp9" else name for name in tree.name])
    simulator = Simulator(tree, Rates(0.2, 0.9, 0.3))
    for family in ("007", "NA", FORMULA, *(f"fam{i}" for i in range(20))):
        for number in range(8, 8 + SAMPLES):
            text = recphyloxml.write(simulator.history(random, 0.15), Transfers.INDIRECT)
            write({folder / f"run/reconciliations/all/{family}_sample_{number}.xml": text})
    write({folder / "run/species_trees/inferred_species_tree.newick": write_dated(tree)})
    dated = (write_dated(_jittered(tree, random)) + "\n" for _ in range(DATED_TREES))
    write({folder / "dated.trees": "".join(dated)})
    flags = "--repair", "--by-family", "--transfers=auto", "--dates", "--species-tree=dated.trees"
    (folder / "log").write_text(execute(coeval_run("run", *flags, "--pictures=3"), folder))


def redrawn(folder):
    """The older way from plain trees, with odd names for genes and a family."""
    shutil.copytree(PLAIN_EXAMPLE, folder / "in")
    odd = f"(('sp01_{HOSTILE}',sp02_1),sp03_1,'sp04_it''s (a), b:c');"
    write({folder / f"in/{HOSTILE}.nwk": odd, folder / "names.tsv": f"{HOSTILE}\tsp01,sp02\n"})
    write({folder / "about.tsv": f"family\tdescription\tCOG_category\nfamily01\t{HOSTILE}\tEG\n"})
    flags = "--reconcile", "--repair", "--by-family", "--by-gene", "--samples=5"
    named = "--branch-names=names.tsv", "--annotations=about.tsv"
    tree = f"--species-tree={PLAIN_EXAMPLE.parent / 'true_species_tree.nwk'}"
    (folder / "log").write_text(execute(coeval_run("in", *flags, *named, tree), folder))


def _jittered(tree, random):
    time = list(tree.time)
    for x in tree.speciations[1:]:
        time[x] = random.uniform(time[tree.parent[x]], min(time[y] for y in tree.children[x]))
    return SpeciesTree(tree.parent, tree.name, time)


def tutorial(folder):
    """Runs the commands of docs/tutorial.md, as in a clone."""
    (folder / "config").symlink_to(ROOT / "config")
    text = (ROOT / "docs/tutorial.md").read_text()
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    programs = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}
    said = [
        execute([*programs[language], code], folder, env=os.environ | {"PATH": path})
        for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.S)
    ]
    (folder / "log").write_text("".join(said))
