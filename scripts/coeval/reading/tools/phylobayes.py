"""The work folder of PhyloBayes, whose saved states have trees in them too."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

TOOL = Tool(
    "PhyloBayes",
    plain_files=(
        PlainFile(
            r"(.+?)(?:[._-]chain|(?<=chain))\d+\.treelist",
            Worth.SAMPLE,
            burn_in=0.25,
            unit="{}.chainN.treelist",
        ),
        PlainFile(r"(.+)\.treelist", Worth.SAMPLE, burn_in=0.25),
        PlainFile(r"(.+)\.(?:chain|param|monitor|trace|bplist|bpdiff)", Worth.NONE),
    ),
)
