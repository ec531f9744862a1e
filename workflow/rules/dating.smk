rule count_transfers:
    """Count the transfers of a batch, family by family."""
    input:
        families=coeval.batch("converted"),
    output:
        transfer_counts=coeval.batch("transfer_counts"),
    log:
        coeval.path("logs/count_transfers/{batch}.log"),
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
        "../../scripts/count_transfers.py"


rule dating:
    """Sample speciation orders by MCMC; summarise them as ranks, probabilities and constraints."""
    input:
        run_tree=coeval.run_tree,
        transfer_counts=coeval.every("transfer_counts"),
    output:
        **coeval.outputs(
            "dating",
            "dating/ranks.tsv",
            "dating/pairs.tsv",
            "dating/summary.tsv",
            "dating/species_tree.nwk",
            "dating/revbayes_constraints.txt",
            "dating/mcmcdate_constraints.csv",
        ),
    log:
        coeval.path("logs/dating/dating.log"),
    conda:
        "../envs/coeval.yaml"
    threads: coeval.up_to_four_threads
    resources:
        mem_mb=coeval.scaled(4000, 1),
        runtime=coeval.chain_minutes,
    params:
        **coeval.config("dating_sweeps", "dating_seed", "constraint_probability"),
        state=coeval.state,
    script:
        "../../scripts/dating.py"
