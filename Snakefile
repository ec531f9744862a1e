# coeval: time-consistent species trees for event-labelled gene trees.

import os
import sys

from snakemake.utils import min_version

min_version("9.20")

ROOT = str(workflow.current_basedir)
# Snakemake gives the scripts this folder too, so a clone runs without being installed.
sys.path.append(os.path.join(ROOT, "scripts"))

from coeval.pipeline.snakefile import Workflow
from coeval.pipeline.snakemake_bridge import as_utf8
from coeval.settings import COSTS, READING


configfile: as_utf8(os.path.join(ROOT, "config", "config.yaml"))


coeval = Workflow(config, workflow, checkpoints)


rule all:
    default_target: not coeval.is_module
    input:
        coeval.everything(),
    localrule: True


include: "workflow/rules/wait.smk"


for rule_file in coeval.rule_files:

    include: f"workflow/rules/{rule_file}"


onstart:
    coeval.command.start()


onsuccess:
    coeval.command.succeed()
