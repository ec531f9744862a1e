rule solve:
    """Decide whether each family of a batch is feasible, verify that, and count its events."""
    input:
        families=coeval.batch("converted"),
        listed=coeval.batch("listed"),
    output:
        solved=coeval.batch("solved"),
        checked=coeval.batch("checked"),
        counted=coeval.batch("counted"),
    log:
        coeval.path("logs/solve/{batch}.log"),
    group:
        "batch"
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 30),
        runtime=coeval.scaled(10, 0.4),
    params:
        **coeval.config("transfers", "suspects", "least_resolved", "by_family"),
        state=coeval.state,
    script:
        "../../scripts/solve.py"


rule aggregate:
    """Join the batches into tables."""
    input:
        run_tree=coeval.run_tree,
        listed=coeval.every("listed"),
        checked=coeval.every("checked"),
        counted=coeval.every("counted"),
        likelihoods=coeval.every_if("reconcile", "likelihoods"),
    output:
        **coeval.outputs(
            "run",
            "families.tsv",
            "species_trees.tsv",
            "summary.tsv",
            "suspects.tsv",
            "samples.tsv",
            "branches.tsv",
            "transfers.tsv",
            "named_species_tree.nwk",
            "itol/species_tree.nwk",
            "itol/labels.txt",
            "itol/events.txt",
            "itol/transfers.txt",
        ),
        **coeval.further_outputs("reconcile", "reconcile/families.tsv"),
    log:
        coeval.path("logs/aggregate.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        **coeval.config("branch_names"),
        state=coeval.state,
    script:
        "../../scripts/aggregate.py"
