"""How right dating is, and what it costs."""

from dataclasses import replace
from random import Random

from coeval.model.family import FamilyTree, Naming
from coeval.reading.families import read_inputs
from coeval.reading.given_file import read_species_file
from coeval.settings import load_settings
from coeval.simulate.dataset import Design, write_dataset
from coeval.simulate.history import Rates
from tests.analysis.dating.scoring import dated, evidence_of, scores, simulated
from tests.benchmarks.workflow import parse_ale, run
from tests.conftest import SHARED, table, unpack


def _line(label, families, truth):
    dates = dated(evidence_of(families))
    right, likely, exported = scores(dates, truth)
    agreement = dates.summary.time_model_agreement, dates.summary.rank_model_agreement
    return (
        f"{label}: {right:.3f}; true are {sum(likely)} of {len(likely)} likely pairs and "
        f"{sum(exported)} of {len(exported)} constraints; agreement {min(agreement):.2f}"
    )


def _few(families, seed):
    """Twenty of the transfers in the first samples, each as a family that has only that one."""
    firsts = [family for family in families if family.position == 1]
    edges = [(family, c) for family in firsts for c in family.history.arrival]
    return evidence_of(
        replace(f, history=replace(f.history, arrival={c: f.history.arrival[c]}), naming=Naming())
        for f, c in Random(seed).sample(edges, 20)
    )


def on_ale(folder):
    """the share of pairs of unrelated speciations in their true order, on ALE's samples"""
    for name in ("ale-simphy", "ale-birth-death"):
        truth = read_species_file(SHARED / f"data/expected/{name}.dates.nwk").whole
        read = read_inputs(load_settings({"input": unpack(name, folder)}))
        families = [family for family in read if isinstance(family, FamilyTree)]
        yield _line(name, families, truth)
        yield _line("  first samples", (f for f in families if f.position == 1), truth)
        yield _line("  without places", (replace(f, history=None) for f in families), truth)
        if name == "ale-simphy":
            counts = [len(dated(_few(families, seed)).constraints) for seed in range(5)]
            yield f"  20 transfers, five times: {counts} constraints"


def on_simulations(_folder):
    """the same on 300 true histories of 40 species, with some transfers sent into the past"""
    for wrong in (0, 0.3):
        for places in (True, False):
            truth, families = simulated(7, 40, 300, wrong, places)
            yield _line(f"{wrong:.0%} wrong, with{'' if places else 'out'} places", families, truth)


def against_ete3(folder):
    """what dating adds to a run of ale-simphy"""
    name = unpack("ale-simphy", folder).name
    run(folder, outdir="compiled", dating=True)
    run(folder, "--until", "convert", input=name)
    added, peer = (
        run(folder, "--until", "dating", input=name, dating=True)[0],
        parse_ale(folder / name),
    )
    yield f"{added:.1f} s; ete3 {peer:.1f} s; ratio {added / peer:.2f}"


def of_many_species(folder):
    """dating 1,000 species by some 20,000 transfers"""
    write_dataset(Design(families=560, species=1000, rates=Rates(0.1, 0.25, 0.3)), folder / "in")
    wall, peak = run(folder, "--until", "dating", input="in", dating=True)
    figures = {
        row["quantity"]: row["value"] for row in table(folder / "results/dating/summary.tsv")
    }
    yield f"{figures['transfer_weight']} transfers: {wall:.0f} s; peak {max(peak.values()):.0f} MB"
