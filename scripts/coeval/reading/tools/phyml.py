"""The work folder of PhyML, whose bootstrap supports are counts of replicates."""

import re
from contextlib import suppress
from pathlib import Path

from coeval.errors import InputError
from coeval.io.text import lines, open_text
from coeval.reading.tools.tool import PlainFile, Tool, Worth

_REPLICATE = {"boot_stats": re.compile(r"\s*#\d+\s"), "boot_trees": re.compile(r"\s*\(")}
"""The line that each replicate has in a file."""


def _replicates(tree_file: Path) -> int | None:
    for kind, replicate in _REPLICATE.items():
        path = tree_file.with_name(tree_file.name.replace("_phyml_tree", f"_phyml_{kind}"))
        with suppress(InputError), open_text(path) as stream:
            if count := sum(bool(replicate.match(line)) for _, line in lines(stream)):
                return count
    return None


TOOL = Tool(
    "PhyML",
    plain_files=(
        PlainFile(r"(.+)_phyml_boot_trees(?:\.txt)?", Worth.SAMPLE),
        PlainFile(r"(.+)_phyml_tree(?:\.txt)?", Worth.BEST, replicates=_replicates),
        PlainFile(r"(.+)_phyml_\w+(?:\.txt)?", Worth.NONE),
    ),
)
