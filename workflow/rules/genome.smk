rule genome:
    """Build one dated species tree for all families, and verify the kept ones on it."""
    input:
        run_tree=coeval.run_tree,
        run=coeval.record("run"),
        families=coeval.every("converted"),
    output:
        **coeval.outputs(
            "genome",
            "genome/families.tsv",
            "genome/ranks.tsv",
            "genome/pairs.tsv",
            "genome/summary.tsv",
            "genome/species_tree.nwk",
            "genome/determined_tree.nwk",
            "genome/maxtic_constraints.txt",
        ),
    log:
        coeval.path("logs/genome.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1000, 12),
        runtime=coeval.scaled(20, 0.1),
    params:
        state=coeval.state,
    script:
        "../../scripts/genome.py"
