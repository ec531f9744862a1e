PROPOSAL = coeval.work("species", "proposal")
TREELESS = coeval.work("inventory", "treeless", "jsonl.gz")


rule unroot:
    """Read a batch as plain gene trees, without roots or events."""
    input:
        splits=coeval.splits_of,
    output:
        plain=coeval.batch("plain"),
        listed=coeval.batch("plain_listed"),
    log:
        coeval.path("logs/unroot/{batch}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(500, 10),
        runtime=coeval.scaled(5, 0.1),
    params:
        **coeval.config(*READING, "file_holds", "burn_in"),
        state=coeval.state,
    script:
        "../../scripts/unroot.py"


rule inventory:
    """Say which families and species were read, and add those of the gene table without a tree."""
    input:
        planned=coeval.planned,
        plain=coeval.every("plain"),
        listed=coeval.every("plain_listed"),
    output:
        **coeval.outputs("inventory"),
        treeless=TREELESS,
    log:
        coeval.path("logs/inventory.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1000, 2),
        runtime=coeval.scaled(10, 0),
    params:
        **coeval.config("gene_table"),
        state=coeval.state,
    script:
        "../../scripts/inventory.py"


rule topology:
    """Infer the unrooted species tree unless it is given, and shortlist its roots."""
    input:
        run_tree=coeval.record("inventory"),
        plain=coeval.every("plain"),
    output:
        proposal=PROPOSAL,
    log:
        coeval.path("logs/species/topology.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 0),
        runtime=coeval.scaled(60, 0.01),
    params:
        **coeval.config(
            "outgroup", "candidates", "completeness", "reconcile_model", "reconcile_seed"
        ),
        state=coeval.state,
    script:
        "../../scripts/topology.py"


rule root_likelihoods:
    """Compute the likelihood of each family of a batch under each root and candidate."""
    input:
        proposal=PROPOSAL,
        plain=coeval.batch("plain"),
    output:
        likelihoods=coeval.batch("root_likelihoods"),
    log:
        coeval.path("logs/root_likelihoods/{batch}.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1500, 0),
        runtime=coeval.scaled(10, 0.5),
    params:
        state=coeval.state,
    script:
        "../../scripts/root_likelihoods.py"


rule species:
    """Choose the root of the species tree for the reconciliation, and assess its support."""
    input:
        run_tree=coeval.record("inventory"),
        proposal=coeval.if_comparing_trees(lambda _: [PROPOSAL]),
        likelihoods=coeval.if_comparing_trees(coeval.every("root_likelihoods")),
        plain=coeval.every("plain"),
        listed=coeval.every("plain_listed"),
    output:
        **coeval.outputs(
            "species",
            "species/summary.tsv",
            "species/splits.tsv",
            "species/roots.tsv",
            "species/candidates.tsv",
            "species/likelihoods.tsv",
            "species/root_stability.tsv",
            "species/species_tree.nwk",
            "species/phylogram.nwk",
            "species/roots.sitelh",
            "species/candidates.sitelh",
        ),
    log:
        coeval.path("logs/species.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(2000, 2),
        runtime=coeval.scaled(30, 0.01),
    params:
        **coeval.config("reconcile_seed"),
        state=coeval.state,
    script:
        "../../scripts/species.py"
