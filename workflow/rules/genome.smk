rule genome:
    """Build one dated species tree for all families, and verify the kept ones on it."""
    input:
        planned=coeval.planned,
        record=coeval.record,
    output:
        tree=report(coeval.genome["tree"], caption="../report/genome_tree.rst", category="Genome"),
        families=report(
            coeval.genome["families"], caption="../report/genome_families.rst", category="Genome"
        ),
        ranks=report(
            coeval.genome["ranks"], caption="../report/genome_ranks.rst", category="Genome"
        ),
        pairs=report(
            coeval.genome["pairs"], caption="../report/genome_pairs.rst", category="Genome"
        ),
        constraints=report(
            coeval.genome["constraints"],
            caption="../report/genome_constraints.rst",
            category="Genome",
        ),
        summary=report(
            coeval.genome["summary"], caption="../report/genome_summary.rst", category="Genome"
        ),
    log:
        coeval.path("logs/genome.log"),
    conda:
        "../envs/coeval.yaml"
    resources:
        mem_mb=coeval.scaled(1000, 12),
        runtime=coeval.scaled(20, 0.1),
    params:
        state=coeval.state,
    script:
        "../../scripts/genome.py"
