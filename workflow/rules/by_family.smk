rule by_family:
    """Write the events of each family by branch, and its transfers."""
    input:
        settled=coeval.settled,
        run=coeval.record("run"),
        listed=coeval.every("listed"),
        counted=coeval.every("counted"),
    output:
        **coeval.outputs("by_family"),
    log:
        coeval.path("logs/by_family.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
    script:
        "../../scripts/by_family.py"


use rule by_family as repair_by_family with:
    input:
        settled=coeval.settled,
        run=coeval.record("run"),
        order=coeval.record("order"),
        listed=coeval.every("listed"),
        counted=coeval.every_repaired("repair_counts"),
    output:
        **coeval.outputs("repair_by_family"),
    log:
        coeval.path("logs/repair_by_family.log"),
