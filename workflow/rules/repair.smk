checkpoint order:
    """Choose the one order of speciations that all repairs fit."""
    input:
        run_tree=coeval.run_tree,
        dating=coeval.records("dating"),
        listed=coeval.every("listed"),
        families=coeval.every("converted"),
    output:
        **coeval.outputs("order"),
    log:
        coeval.path("logs/repair/order.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        **coeval.config("transfers"),
        state=coeval.state,
    script:
        "../../scripts/order.py"


rule repair:
    """Fit each history of a batch to the order, at least cost or by a new draw, and verify it."""
    input:
        # Under reconcile without dates, each family is drawn again. Any other is changed.
        families=[] if coeval.settings.redraws else coeval.batch("converted"),
        plain=coeval.batch("plain") if coeval.settings.redraws else [],
        treeless=TREELESS if coeval.settings.redraws else [],
        fit=coeval.record("fit") if coeval.settings.redraws else [],
    output:
        repaired=coeval.batch("repaired", "{order}"),
        rows=coeval.batch("repair_rows", "{order}"),
        counted=coeval.batch("repair_counts", "{order}"),
    log:
        coeval.path("logs/repair/{batch}.{order}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 10),
        runtime=coeval.scaled(20, 2),
    params:
        **coeval.config("transfers", "by_family", *COSTS),
        # As an input, the order would have every batch repaired again whenever it is remade.
        order=coeval.order_of_repairs,
        state=coeval.state,
    script:
        "../../scripts/repair.py"


rule repair_tables:
    """Join the repairs of all batches into tables."""
    input:
        run=coeval.record("run"),
        run_tree=coeval.run_tree,
        order=coeval.record("order"),
        repaired=coeval.every_repaired("repaired"),
        rows=coeval.every_repaired("repair_rows"),
        counted=coeval.every_repaired("repair_counts"),
    output:
        **coeval.outputs(
            "repair",
            "repair/families.tsv",
            "repair/changes.tsv",
            "repair/branches.tsv",
            "repair/transfers.tsv",
            "repair/species_tree.nwk",
            "itol/repaired_events.txt",
            "itol/repaired_transfers.txt",
        ),
    log:
        coeval.path("logs/repair/tables.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
    script:
        "../../scripts/repair_tables.py"
