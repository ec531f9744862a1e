"""The work folder of MrBayes, in which each run of a family has a file of trees."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

_FAMILY = r"(.+?)(?:\.nex|\.nexus|\.nxs)?"

TOOL = Tool(
    "MrBayes",
    plain_files=(
        PlainFile(rf"{_FAMILY}\.run\d+\.t", Worth.SAMPLE, burn_in=0.25, unit="{}.runN.t"),
        PlainFile(rf"{_FAMILY}\.t", Worth.SAMPLE, burn_in=0.25),
        PlainFile(rf"{_FAMILY}\.con(?:\.tre)?", Worth.LESSER),
        PlainFile(rf"{_FAMILY}\.(?:p|trprobs|parts|mcmc|[tvpl]stat)", Worth.NONE),
        PlainFile(r"\s*tree (?:gen|rep)\.\d", Worth.SAMPLE, burn_in=0.25, by_title=True),
    ),
)
