rule check:
    """Test each verdict of a batch without the solver, and count its events by branch."""
    input:
        coeval.stage("solved"),
        coeval.stage("listed"),
    output:
        coeval.stage("checked"),
        coeval.stage("counted"),
    log:
        coeval.path("logs/check/{batch}.log"),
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
        "../../scripts/check.py"
