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


rule evidence:
    """Weigh the transfers of all families."""
    input:
        settled=coeval.record("settle"),
        listed=coeval.every("listed"),
        sighted=coeval.every("sighted"),
    output:
        evidence=coeval.work("dating", "chains/evidence"),
    log:
        coeval.path("logs/dating/evidence.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1000, 1),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
    script:
        "../../scripts/evidence.py"


rule chain:
    """Sample orders of the speciations, under each of the two models."""
    input:
        evidence=coeval.work("dating", "chains/evidence"),
    output:
        draws=coeval.work("dating", "chains/chain{chain}", "jsonl.gz"),
    log:
        coeval.path("logs/dating/chain{chain}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.chain_minutes,
    params:
        state=coeval.state,
    script:
        "../../scripts/chain.py"


rule dating:
    """Pool the chains into ranks, probabilities and constraints."""
    input:
        evidence=coeval.work("dating", "chains/evidence"),
        chains=expand(coeval.work("dating", "chains/chain{chain}", "jsonl.gz"), chain=coeval.chains),
    output:
        **coeval.outputs("dating"),
    log:
        coeval.path("logs/dating/dating.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.scaled(20, 0),
    params:
        state=coeval.state,
    script:
        "../../scripts/dating.py"
