"""Results and paths from Python."""

import pytest

import coeval
from coeval.io import tsv
from coeval.resources import EXAMPLE
from tests import runs
from tests.conftest import ROOT, table, write

SPECIES = EXAMPLE / "true_species_tree.nwk"


def test_names_come_back_as_they_were_given(once):
    results = coeval.load(once(runs.sampled) / "results")
    for name in ("families", "samples", "family_branches", "repair/families"):
        assert {"007", "NA", runs.FORMULA} < set(results[name]["family"])
    tree = results.named_species_tree
    assert runs.ODD_SPECIES in tree.get_leaf_names()
    assert results.branches["species"][0] == sorted(tree.get_leaf_names())
    assert set(results.branches["branch"]) == {node.name for node in tree.traverse()}
    assert results.repair.transfers["allowed"].all()
    assert results.run["version"] == coeval.__version__
    assert "repair" in dir(results) and "dating" not in results
    with pytest.raises(AttributeError, match="no 'dating'; it has families"):
        _ = results.dating


@pytest.mark.parametrize("run", [runs.single_trees, runs.tutorial, "format1", "format2"])
def test_every_file_opens_whole(once, run):
    top = ROOT / "tests/results" / run if isinstance(run, str) else once(run)
    outdir = next(top.glob("*/families.tsv")).parent
    results = coeval.load(outdir)
    for path in outdir.rglob("*.tsv"):
        frame, rows = results[str(path.relative_to(outdir))[:-4]], table(path)
        assert len(frame) == len(rows)
        for column in set(frame) - {"newick", "least_resolved", "given_newick", "value"}:
            cells = [tsv.cell(value) for value in frame[column].tolist()]
            assert cells == [row[column] for row in rows], (path, column)
    assert all(len(results[name]) for name in results if name.endswith("tree"))


def test_what_is_no_outdir(tmp_path):
    with pytest.raises(coeval.InputError, match="give the outdir of a finished run"):
        coeval.load(tmp_path)


def test_dir_shows_the_api():
    assert set(coeval.__all__) <= set(dir(coeval))
    assert all(hasattr(coeval, name) for name in dir(coeval))


def test_a_path_works_wherever_a_tree_does(tmp_path):
    path = EXAMPLE / "family06.nhx"
    answer = coeval.solve(path, str(SPECIES))
    assert (answer.status, answer.recorded_status) == ("feasible", "feasible")
    assert answer.time.keys() == set(answer.gene_tree.traverse())
    assert coeval.has_scenario(path, SPECIES)
    assert len(list(coeval.species_trees(path, SPECIES))) == 1
    assert coeval.repair_history(EXAMPLE / "family11.nhx", SPECIES).cost == 19
    (genes,) = coeval.read(path)
    both = (
        coeval.date_speciations(*pair, dating_sweeps=20).ranks
        for pair in ((path, SPECIES), ([genes], SPECIES), (path, genes.placed_on))
    )
    assert len({ranks.to_csv() for ranks in both}) == 1

    write({tmp_path / "two.nhx": path.read_text() * 2, tmp_path / "undated": "(sp1,sp2);"})
    with pytest.raises(coeval.InputError, match="two.nhx holds several gene trees"):
        coeval.solve(tmp_path / "two.nhx")
    with pytest.raises(coeval.InputError, match="undated: it has no branch lengths"):
        coeval.repair_history(path, tmp_path / "undated")
    with pytest.raises(coeval.InputError, match="species_tree absent"):
        coeval.solve(path, "absent")
