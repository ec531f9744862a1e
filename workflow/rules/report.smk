rule page:
    """Draw the plots and pictures, and put them on one self-contained page."""
    input:
        coeval.wanted,
        record=coeval.record,
    output:
        [
            report(path, caption=f"../report/plot_{name}.rst", category="Plots")
            for name, path in coeval.plots.items()
        ],
        coeval.pdfs,
        page=report(coeval.path("report.html"), caption="../report/page.rst", category="Report"),
        record=coeval.records["page"],
    log:
        coeval.path("logs/page.log"),
    localrule: True
    conda:
        "../envs/coeval.yaml"
    threads: 4
    resources:
        mem_mb=coeval.scaled(500, 2),
        runtime=coeval.scaled(10, 0.01),
    params:
        state=coeval.state,
    script:
        "../../scripts/page.py"
