rule order:
    """Put the speciations of the given tree into the one order that all repairs fit."""
    input:
        planned=coeval.planned,
        sources=coeval.order_from,
    output:
        coeval.order,
    log:
        coeval.path("logs/repair/order.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 0),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
        step="order",
    script:
        "../../scripts/repair.py"


rule repair:
    """Find the least change of each history of a batch, and have the checker verify it."""
    input:
        coeval.stage("converted"),
        coeval.order,
    output:
        coeval.stage("repaired"),
        coeval.stage("repair_rows"),
        coeval.stage("repair_counts"),
    log:
        coeval.path("logs/repair/{batch}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 10),
        runtime=coeval.scaled(20, 2),
    params:
        state=coeval.state,
        step="repair",
    script:
        "../../scripts/repair.py"


rule repair_tables:
    """Join the repairs of all batches into tables."""
    input:
        record=coeval.record,
        order=coeval.order,
        rows=coeval.every("repair_rows"),
        counts=coeval.every("repair_counts"),
        repaired=coeval.every("repaired"),
    output:
        **{
            key: report(path, caption=f"../report/repair_{key}.rst", category="Repair")
            for key, path in coeval.files["repair"].items()
        },
        record=coeval.records["repair"],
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
        step="repair_tables",
    script:
        "../../scripts/repair.py"
