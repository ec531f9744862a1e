rule by_family:
    """Write the events of each family by branch, and its transfers."""
    input:
        run_tree=coeval.run_tree,
        run=coeval.record("run"),
        listed=coeval.every("listed"),
        counted=coeval.every("counted"),
    output:
        **coeval.outputs("by_family", "family_branches.tsv", "family_transfers.tsv"),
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
        run_tree=coeval.run_tree,
        run=coeval.record("run"),
        order=coeval.record("order"),
        listed=coeval.every("listed"),
        counted=coeval.every_repaired("repair_counts"),
    output:
        **coeval.outputs(
            "repair_by_family", "repair/family_branches.tsv", "repair/family_transfers.tsv"
        ),
    log:
        coeval.path("logs/repair_by_family.log"),


rule by_gene:
    """Write how each gene came to its species, and each family's consensus tree."""
    input:
        run=coeval.record("run"),
        histories=coeval.every("converted"),
        plain=coeval.every_if("reconcile", "plain"),
        checked=coeval.every_if("reads_events", "checked"),
        repair=[],
    output:
        **coeval.outputs("by_gene", "genes.tsv", "gene_trees.tsv"),
    log:
        coeval.path("logs/by_gene.log"),
    conda:
        "../envs/coeval.yaml"
    threads: coeval.up_to_four_threads
    resources:
        mem_mb=coeval.scaled(2000, 1),
        runtime=coeval.scaled(20, 0.1),
    params:
        state=coeval.state,
    script:
        "../../scripts/by_gene.py"


use rule by_gene as repair_by_gene with:
    input:
        run=coeval.record("run"),
        histories=coeval.every_repaired("repaired"),
        plain=coeval.every_if("reconcile", "plain"),
        repair=coeval.record("repair"),
    output:
        **coeval.outputs("repair_by_gene", "repair/genes.tsv", "repair/gene_trees.tsv"),
    log:
        coeval.path("logs/repair_by_gene.log"),


rule annotations:
    """Annotate the families, and sum each branch's families, gains and losses by category."""
    input:
        run=coeval.record("run"),
        histories=coeval.every("converted"),
        plain=coeval.every_if("reconcile", "plain"),
        checked=coeval.every_if("reads_events", "checked"),
        repair=[],
    output:
        **coeval.outputs("annotations", "annotations.tsv", "categories.tsv"),
    log:
        coeval.path("logs/annotations.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 1),
        runtime=coeval.scaled(20, 0.1),
    params:
        **coeval.config("annotations"),
        state=coeval.state,
    script:
        "../../scripts/categories.py"


use rule annotations as repair_annotations with:
    input:
        run=coeval.record("run"),
        histories=coeval.every_repaired("repaired"),
        plain=coeval.every_if("reconcile", "plain"),
        repair=coeval.record("repair"),
    output:
        **coeval.outputs("repair_annotations", "repair/annotations.tsv", "repair/categories.tsv"),
    log:
        coeval.path("logs/repair_annotations.log"),
