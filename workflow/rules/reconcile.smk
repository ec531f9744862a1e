rule fit:
    """Fit the rates of duplication, transfer and loss on each branch."""
    input:
        species=coeval.record("species"),
        plain=coeval.every("plain"),
        treeless=TREELESS,
    output:
        **coeval.outputs("fit", "reconcile/rates.tsv", "reconcile/summary.tsv"),
    log:
        coeval.path("logs/fit.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.scaled(60, 0.001),
    params:
        **coeval.config("reconcile_model", "completeness", "reconcile_seed"),
        state=coeval.state,
    script:
        "../../scripts/fit.py"


rule reconcile:
    """Draw histories for each family of a batch. It takes the place of convert."""
    input:
        fit=coeval.record("fit"),
        plain=coeval.batch("plain"),
        treeless=TREELESS,
        listed=coeval.batch("plain_listed"),
    output:
        families=coeval.batch("converted"),
        listed=coeval.batch("listed"),
        likelihoods=coeval.batch("likelihoods"),
    log:
        coeval.path("logs/reconcile/{batch}.log"),
    priority: 2
    group:
        "batch"
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1500, 5),
        runtime=coeval.scaled(5, 0.2),
    params:
        **coeval.config("samples", "reconcile_seed"),
        state=coeval.state,
    script:
        "../../scripts/reconcile.py"


rule free_draws:
    """Count the transfers in histories drawn on the undated tree, for dating; keep no history."""
    input:
        fit=coeval.record("fit"),
        plain=coeval.batch("plain"),
        treeless=TREELESS,
    output:
        transfer_counts=coeval.batch("transfer_counts"),
    log:
        coeval.path("logs/free_draws/{batch}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1500, 5),
        runtime=coeval.scaled(5, 0.2),
    params:
        **coeval.config("samples", "reconcile_seed"),
        state=coeval.state,
    script:
        "../../scripts/free_draws.py"


rule draw:
    """Draw the histories of a batch in the run's order, verify them and count their events."""
    input:
        fit=coeval.record("fit"),
        dating=coeval.order_of_draws(),
        plain=coeval.batch("plain"),
        treeless=TREELESS,
        listed=coeval.batch("plain_listed"),
    output:
        families=coeval.batch("converted"),
        listed=coeval.batch("listed"),
        likelihoods=coeval.batch("likelihoods"),
        checked=coeval.batch("checked"),
        counted=coeval.batch("counted"),
    log:
        coeval.path("logs/draw/{batch}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1500, 5),
        runtime=coeval.scaled(5, 0.2),
    params:
        **coeval.config("samples", "reconcile_seed", "least_resolved", "by_family"),
        state=coeval.state,
    script:
        "../../scripts/draw.py"
