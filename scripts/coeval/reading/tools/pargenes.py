"""The work folder of ParGenes, which runs RAxML-NG many times for each family."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

TOOL = Tool(
    "ParGenes",
    plain_files=(
        PlainFile(r"(.+)\.bs", Worth.SAMPLE, below="concatenated_bootstraps"),
        PlainFile(r"(.+)\.support\.raxml\.support", Worth.SUPPORTED, below="supports_run/results"),
        PlainFile(
            r"(.+)\.support\.tbe\.raxml\.support", Worth.SUPPORTED, below="supports_run/results"
        ),
        PlainFile(r"(.+)\.raxml\.bestTree", Worth.BEST, below="mlsearch_run/results/[^/]+"),
        PlainFile(
            r"(.+)",
            Worth.NONE,
            below="(?:mlsearch|supports|modeltest|parse|astral|aster)_run(?:/.+)?",
        ),
    ),
)
