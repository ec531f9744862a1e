rule page:
    """Draw the plots and pictures, and put them on one self-contained page."""
    input:
        run=coeval.record("run"),
        shown=coeval.shown(),
    output:
        **coeval.outputs("page", "report.html"),
        **coeval.plots(),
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


rule paper:
    """Describe the run: a paragraph of methods, and its settings and inputs."""
    input:
        run=coeval.record("run"),
        page=coeval.record("page"),
    output:
        **coeval.outputs("paper", "methods.md", "run.json"),
    log:
        coeval.path("logs/paper.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    params:
        state=coeval.state,
    script:
        "../../scripts/paper.py"
