"""The posterior samples of BEAST and RevBayes, whose files have any name."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

TOOL = Tool(
    "BEAST or RevBayes",
    plain_files=(
        PlainFile(r"\s*tree STATE_\d", Worth.SAMPLE, burn_in=0.25, by_title=True),
        # The iteration, the posterior, the likelihood and the prior.
        PlainFile(
            r"\d+(?:\t-?[\d.]+(?:e[-+]?\d+)?){3}\t", Worth.SAMPLE, burn_in=0.25, by_title=True
        ),
    ),
)
