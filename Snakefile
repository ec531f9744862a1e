# coeval: time-consistent species trees for event-labelled gene trees.

import os
import sys

from snakemake.utils import min_version

min_version("9.27")

ROOT = str(workflow.current_basedir)
# Snakemake gives the scripts this folder too, so a clone runs without being installed.
sys.path.append(os.path.join(ROOT, "scripts"))

from coeval.pipeline.host import as_utf8
from coeval.pipeline.snakefile import Workflow


configfile: as_utf8(os.path.join(ROOT, "config", "config.yaml"))


coeval = Workflow(config, workflow, checkpoints)


rule all:
    default_target: True
    input:
        coeval.record,
        coeval.tables.values(),
        coeval.named_tree,
        coeval.wanted,
        coeval.plots.values(),
        coeval.pdfs,
        coeval.path("report.html"),
        coeval.records["page"],
    localrule: True


include: "workflow/rules/wait.smk"
include: "workflow/rules/convert.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/genome.smk"
include: "workflow/rules/dating.smk"
include: "workflow/rules/repair.smk"
include: "workflow/rules/report.smk"


onstart:
    coeval.command.start()


onsuccess:
    coeval.command.succeed()
