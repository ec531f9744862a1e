rule genome:
    """Build one dated species tree for all families, and verify the kept ones on it."""
    input:
        settled=coeval.settled,
        run=coeval.record("run"),
        families=coeval.every("converted"),
    output:
        **coeval.outputs("genome"),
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
