"""IQ-TREE's work folder, in which a family has many files that hold no gene tree."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

TOOL = Tool(
    "IQ-TREE",
    companions={
        "a file that IQ-TREE writes beside its trees": (
            r".*\.(splits(\.nex)?|iqtree|mldist|obsdist|bionj|parstree|ckp|model|uniqueseq\.phy|"
            r"best_(scheme|model)(\.nex)?|rate|sitelh|state|alninfo)"
        )
    },
    plain_files=(
        PlainFile(r"(.+)\.ufboot", Worth.SAMPLE, overlap=True, loci="{}.treefile"),
        PlainFile(r"(.+)\.boottrees", Worth.SAMPLE),
        PlainFile(r"(.+)\.suptree", Worth.SUPPORTED),
        PlainFile(r"(.+)\.treefile", Worth.BEST),
        PlainFile(r"(.+)\.contree", Worth.LESSER),
        PlainFile(
            r"(.+)\.(?:runtrees|treels|imd_trees|parttrees|tbe\.(?:raw)?tree|cf\.[\w.]+)",
            Worth.NONE,
        ),
        PlainFile(r"\[ (?:tree \d+ )?lh=", Worth.NONE, by_title=True),
    ),
)
