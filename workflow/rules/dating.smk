rule sight:
    """Count the transfers of a batch, family by family."""
    input:
        families=coeval.batch("converted"),
    output:
        sighted=coeval.batch("sighted"),
    log:
        coeval.path("logs/sight/{batch}.log"),
    group:
        "batch"
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 10),
        runtime=coeval.scaled(5, 0.1),
    params:
        state=coeval.state,
    script:
        "../../scripts/sight.py"


rule dating:
    """Sample orders of the speciations, and pool them into ranks, probabilities and constraints."""
    input:
        settled=coeval.settled,
        sighted=coeval.every("sighted"),
    output:
        **coeval.outputs("dating"),
    log:
        coeval.path("logs/dating/dating.log"),
    conda:
        "../envs/coeval.yaml"
    threads: 4
    resources:
        mem_mb=coeval.scaled(4000, 1),
        runtime=coeval.chain_minutes,
    params:
        state=coeval.state,
    script:
        "../../scripts/dating.py"
