"""The work folders of RAxML-NG, which adds endings, and of RAxML, which adds beginnings."""

from coeval.reading.tools.tool import PlainFile, Tool, Worth

TOOL = Tool(
    "RAxML",
    plain_files=(
        PlainFile(r"(.+)\.raxml\.bootstraps", Worth.SAMPLE),
        PlainFile(r"RAxML_bootstrap\.(.+)", Worth.SAMPLE),
        PlainFile(r"(.+)\.raxml\.support(?:FBP)?", Worth.SUPPORTED),
        PlainFile(r"(.+)\.raxml\.support[A-Z]+", Worth.SUPPORTED),
        PlainFile(r"RAxML_bipartitions\.(.+)", Worth.SUPPORTED),
        PlainFile(r"RAxML_(?:bipartitionsBranchLabels|fastTreeSH_Support)\.(.+)", Worth.SUPPORTED),
        PlainFile(r"(.+)\.raxml\.bestTree", Worth.BEST),
        PlainFile(r"RAxML_bestTree\.(.+)", Worth.BEST),
        PlainFile(r"(.+)\.raxml\.(?:bestTreeCollapsed|consensusTree\w*)", Worth.LESSER),
        PlainFile(
            r"RAxML_(?:parsimonyTree|randomTree|result|log|info)\.(.+)\.RUN\.\d+", Worth.NONE
        ),
        PlainFile(r"RAxML_(?:result|fastTree|\w*ConsensusTree)\.(.+)", Worth.LESSER),
        PlainFile(
            r"(.+)\.raxml\.(?:startTree|mlTrees|lastTree|bestPartitionTrees|ancestralTree|bestModel|"
            r"ckp|rba|reduced\.\w+|rfDistances|siteLH|terrace\w*|\w+\.TMP)",
            Worth.NONE,
        ),
        PlainFile(r"RAxML_(?:parsimonyTree|randomTree|log|info|checkpoint)\.(.+)", Worth.NONE),
    ),
)
