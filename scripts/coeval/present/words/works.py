"""The works that coeval's methods rest on, by the way that a sentence cites them."""

CONSISTENCY = "Lafond and Hellmuth 2020"
SNAKEMAKE = "Mölder et al. 2021"
JOINING = "Saitou and Nei 1987"
BALANCED_LENGTH = "Desper and Gascuel 2002"
AMALGAMATION = "Szöllősi et al. 2013"
RANKING = "Chauve et al. 2017"
WEIGHTS = "Strimmer and Rambaut 2002"
SLICES = "Doyon et al. 2010"

WORKS = {
    RANKING: "MaxTiC: fast ranking of a phylogenetic tree by maximum time consistency with "
    "lateral gene transfers. bioRxiv. doi:10.1101/127548",
    BALANCED_LENGTH: "Fast and accurate phylogeny reconstruction algorithms based on the "
    "minimum-evolution principle. Journal of Computational Biology 9:687-705",
    SLICES: "An efficient algorithm for gene/species trees parsimonious reconciliation with "
    "losses, duplications and transfers. RECOMB Comparative Genomics, 93-108",
    CONSISTENCY: "Reconstruction of time-consistent species trees. Algorithms for Molecular "
    "Biology. doi:10.1186/s13015-020-00175-0",
    SNAKEMAKE: "Sustainable data analysis with Snakemake. F1000Research 10:33",
    JOINING: "The neighbor-joining method: a new method for reconstructing phylogenetic trees. "
    "Molecular Biology and Evolution 4:406-425",
    WEIGHTS: "Inferring confidence sets of possibly misspecified gene trees. Proceedings of the "
    "Royal Society B 269:137-142. doi:10.1098/rspb.2001.1862",
    AMALGAMATION: "Efficient exploration of the space of reconciled gene trees. Systematic "
    "Biology 62:901-912. doi:10.1093/sysbio/syt054",
}
