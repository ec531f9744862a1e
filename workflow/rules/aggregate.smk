rule aggregate:
    """Join the batches into tables."""
    input:
        planned=coeval.planned,
        listed=coeval.every("listed"),
        checked=coeval.every("checked"),
        counted=coeval.every("counted"),
    output:
        record=coeval.record,
        families=report(
            coeval.tables["families"], caption="../report/families.rst", category="Tables"
        ),
        species_trees=report(
            coeval.tables["species_trees"],
            caption="../report/species_trees.rst",
            category="Tables",
        ),
        summary=report(coeval.tables["summary"], caption="../report/summary.rst", category="Tables"),
        suspects=report(
            coeval.tables["suspects"], caption="../report/suspects.rst", category="Tables"
        ),
        samples=report(coeval.tables["samples"], caption="../report/samples.rst", category="Tables"),
        branches=report(
            coeval.tables["branches"], caption="../report/branches.rst", category="Tables"
        ),
        transfers=report(
            coeval.tables["transfers"], caption="../report/transfers.rst", category="Tables"
        ),
        named_tree=report(coeval.named_tree, caption="../report/named_tree.rst", category="Tables"),
    log:
        coeval.path("logs/aggregate.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
    script:
        "../../scripts/aggregate.py"
