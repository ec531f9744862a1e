rule solve:
    """Decide each family of a batch, alone and on the given species tree."""
    input:
        coeval.stage("converted"),
        coeval.stage("listed"),
    output:
        coeval.stage("solved"),
    log:
        coeval.path("logs/solve/{batch}.log"),
    priority: 1
    group:
        "batch"
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 30),
        runtime=coeval.scaled(5, 0.2),
    params:
        state=coeval.state,
    script:
        "../../scripts/solve.py"
