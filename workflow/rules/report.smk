rule page:
    """Draw the plots and pictures, put them on one self-contained page, and write the methods."""
    input:
        run=coeval.record("run"),
        shown=coeval.shown(),
    output:
        **coeval.outputs("page", "report.html"),
        **coeval.plots(),
        **coeval.further_outputs("paper", "methods.md", "run.json"),
    log:
        coeval.path("logs/page.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    threads: coeval.up_to_four_threads
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        **coeval.config("pictures"),
        state=coeval.state,
    script:
        "../../scripts/page.py"
