rule split:
    """Cut a large file of trees into parts, one for each batch."""
    output:
        parts=directory(coeval.path("work/split/{file}")),
    log:
        coeval.path("logs/split/{file}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1000, 0),
        runtime=coeval.scaled(10, 0.01),
    params:
        **coeval.config("format"),
        state=coeval.state,
    script:
        "../../scripts/split.py"


rule convert:
    """Read a batch of trees, in whatever format, into one representation."""
    input:
        splits=coeval.splits_of,
        species=coeval.records("species"),
    output:
        families=coeval.batch("converted"),
        listed=coeval.batch("listed"),
    log:
        coeval.path("logs/convert/{batch}.log"),
    # Earlier stages go first, so that no core is left with a whole batch at the end.
    priority: 2
    group:
        "batch"
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 30),
        runtime=coeval.scaled(5, 0.2),
    params:
        **coeval.config(*READING),
        state=coeval.state,
    script:
        "../../scripts/convert.py"


rule given_tree:
    """Choose the run's one species tree, which every later stage reads."""
    input:
        planned=coeval.planned,
        species=coeval.records("species"),
        listed=coeval.every("listed"),
    output:
        **coeval.outputs("given_tree"),
    log:
        coeval.path("logs/given_tree.log"),
    # It says what was read, which should not wait for the verdicts.
    priority: 3
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 0),
        runtime=coeval.scaled(10, 0),
    params:
        state=coeval.state,
    script:
        "../../scripts/given_tree.py"


if coeval.settings.time_consistent:

    ruleorder: draw > reconcile > convert
    ruleorder: draw > solve
    ruleorder: free_draws > count_transfers

elif coeval.settings.reconcile:

    ruleorder: reconcile > convert > draw
    ruleorder: solve > draw
    ruleorder: count_transfers > free_draws

else:

    ruleorder: convert > reconcile > draw
    ruleorder: solve > draw
    ruleorder: count_transfers > free_draws
