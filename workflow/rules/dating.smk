rule sight:
    """Count the transfers of a batch, family by family."""
    input:
        coeval.stage("converted"),
    output:
        coeval.stage("sighted"),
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
        step="sight",
    script:
        "../../scripts/dating.py"


rule evidence:
    """Weigh the transfers of all families."""
    input:
        planned=coeval.planned,
        sighted=coeval.every("sighted"),
    output:
        coeval.evidence,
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
        step="evidence",
    script:
        "../../scripts/dating.py"


rule chain:
    """Sample orders of the speciations, under each of the two models."""
    input:
        coeval.evidence,
    output:
        coeval.chain,
    log:
        coeval.path("logs/dating/chain{chain}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.chain_minutes,
    params:
        state=coeval.state,
        step="chain",
    script:
        "../../scripts/dating.py"


rule dating:
    """Pool the chains into ranks, probabilities and constraints."""
    input:
        coeval.evidence,
        chains=coeval.chains,
    output:
        **{
            key: report(path, caption=f"../report/dating_{key}.rst", category="Dating")
            for key, path in coeval.files["dating"].items()
        },
        record=coeval.records["dating"],
    log:
        coeval.path("logs/dating/dating.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.scaled(20, 0),
    params:
        state=coeval.state,
        step="dating",
    script:
        "../../scripts/dating.py"
