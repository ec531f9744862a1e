# The keys, their defaults and the help of their flags. "expected" words the error message.
$schema: "https://json-schema.org/draft/2020-12/schema"
description: The config of coeval
type: object
additionalProperties: false
properties:
  input:
    description: The gene trees. Without it, the bundled example.
    type: [string, array, "null"]
    minLength: 1
    minItems: 1
    items: {type: string, minLength: 1}
    default: null
    expected: a file, a folder, a glob, or a list of them
  outdir:
    description: The folder for the results.
    type: string
    minLength: 1
    default: results
    expected: a folder
  relative_to:
    description: The folder that relative paths in the config start from.
    type: string
    minLength: 1
    default: .
    expected: a folder
  format:
    description: The format of the gene trees; auto detects it from the content.
    enum:
      [auto, nhx, recphyloxml, generax, notung, ranger, ale, orthofinder, ensembl, treebest,
       phyldog, ete3, asymmetree, tc-recon, phyloxml, panther, newick, orthoxml, proteinortho,
       orthologues, pairs]
    default: auto
  species_tree:
    description: A file, none, infer, or auto for the tree that the tool stored; under reconcile, auto infers one if none is stored.
    type: string
    minLength: 1
    default: auto
    expected: a file, auto, infer or none
  candidates:
    description: A file of species trees to compare with the given or inferred one.
    type: [string, "null"]
    default: null
    expected: a file
  outgroup:
    description: Root the species tree on the branch above these species, separated by commas.
    type: [string, array, "null"]
    minItems: 1
    items: {type: string, minLength: 1}
    default: null
    expected: a species, or several separated by commas
  species_synonyms:
    description: A table of other names for the species of the species tree.
    type: [string, "null"]
    default: null
    expected: a file
  species_map:
    description: A table of gene and species, or a folder or glob of such tables.
    type: [string, "null"]
    default: null
    expected: a file, a folder or a glob
  species_pattern:
    description: A regular expression whose first group is the species in a gene's name.
    type: [string, "null"]
    default: null
    expected: a regular expression, in quotes
  family_pattern:
    description: A regular expression whose first group is the family in a tree file's name.
    type: [string, "null"]
    minLength: 1
    default: null
    expected: a regular expression with one group
  species_overlap:
    description: Label trees that have no events by species overlap.
    type: boolean
    default: false
    expected: true or false
  reconcile:
    description: Root and label plain gene trees, by drawing histories on the species tree.
    type: boolean
    default: false
    expected: true or false
  time_consistent:
    description: Under reconcile, order the speciations first, and draw only histories that fit that order.
    type: boolean
    expected: true or false
    default: false
  samples:
    description: How many histories reconcile draws for each family.
    type: integer
    minimum: 1
    maximum: 10000
    default: 50
    expected: a whole number from 1 to 10000
  reconcile_model:
    description: The events of the model. dtl has duplication, transfer and loss, and dl has no transfer.
    enum: [dtl, dl]
    default: dtl
  gene_table:
    description: A table of all families, which adds those without a tree. An OrthoFinder folder supplies its own, unless this is none.
    type: [string, "null"]
    minLength: 1
    default: null
    expected: a file, an OrthoFinder folder, or none
  reconcile_seed:
    description: The random seed for reconcile.
    type: integer
    minimum: 0
    default: 1
    expected: a whole number, 0 or more
  file_holds:
    description: Whether a file of plain gene trees holds a bootstrap or posterior sample of one family, or many families; auto decides from names and content.
    enum: [auto, sample, families]
    default: auto
  burn_in:
    description: The share or number of first trees to drop from each sample. Without it, a quarter of a posterior sample.
    type: [number, "null"]
    minimum: 0
    default: null
    expected: a share below 1, or a whole number of trees
  completeness:
    description: A table of species and the share of their genes that was sequenced.
    type: [string, "null"]
    default: null
    expected: a file
  dates:
    description: Take the branch lengths of the given species tree as dates.
    type: boolean
    default: false
    expected: true or false
  date_tolerance:
    description: How far a dated tree may be from ultrametric, as a share of its height.
    type: number
    minimum: 0
    maximum: 1
    default: 0.001
    expected: a number from 0 to 1
  transfers:
    description: Whether a transferred gene may pass through an extinct or unsampled lineage (indirect); auto follows the model of the tool that reconciled each family. Without it, direct, and auto under reconcile.
    enum: [direct, indirect, auto, null]
    default: null
    expected: one of direct, indirect, auto
  suspects:
    description: Find the transfers whose cutting removes each conflict.
    type: boolean
    default: true
    expected: true or false
  least_resolved:
    description: Find a least-resolved species tree for each family, and whether the binary tree is unique.
    type: boolean
    default: true
    expected: true or false
  by_family:
    description: Also write the events by branch and the transfers of each family.
    type: boolean
    default: false
    expected: true or false
  by_gene:
    description: Also write how each gene came to its species, and each family's consensus tree.
    type: boolean
    default: false
    expected: true or false
  annotations:
    description: A table of families or genes with a description, categories or both, such as eggNOG-mapper's.
    type: [string, "null"]
    minLength: 1
    default: null
    expected: a file
  branch_names:
    description: A table of names for ancestors, each with the species whose MRCA it is, for the page and the figures.
    type: [string, "null"]
    minLength: 1
    default: null
    expected: a file
  genome:
    description: Also build one dated species tree for all families.
    type: boolean
    default: false
    expected: true or false
  dating:
    description: Also order the speciations of the given tree by all transfers, with posterior probabilities.
    type: boolean
    default: false
    expected: true or false
  dating_sweeps:
    description: The length of each MCMC chain of dating, in sweeps; auto depends on the size of the tree.
    type: [integer, string]
    minimum: 10
    pattern: ^auto$
    default: auto
    expected: auto or a whole number, 10 or more
  constraint_probability:
    description: The minimum posterior probability at which an order of two speciations is exported as a constraint.
    type: number
    exclusiveMinimum: 0.5
    maximum: 1
    default: 0.99
    expected: a number above 0.5, up to 1
  dating_seed:
    description: The random seed for dating's MCMC chains.
    type: integer
    minimum: 0
    default: 1
    expected: a whole number, 0 or more
  repair:
    description: Also find the cheapest change that makes each history time-consistent. Without dates, it turns on dating.
    type: boolean
    default: false
    expected: true or false
  change_cost:
    description: The cost in a repair of each edge that is not as recorded.
    type: number
    minimum: 0.001
    maximum: 1000
    default: 1
    expected: a number from 0.001 to 1000
  duplication_cost:
    description: The cost in a repair of each duplication that is not as recorded.
    type: number
    minimum: 0
    maximum: 1000
    default: 2
    expected: a number from 0 to 1000
  transfer_cost:
    description: The cost in a repair of each transfer on a changed edge.
    type: number
    minimum: 0
    maximum: 1000
    default: 3
    expected: a number from 0 to 1000
  loss_cost:
    description: The cost in a repair of each loss on a changed edge.
    type: number
    minimum: 0
    maximum: 1000
    default: 1
    expected: a number from 0 to 1000
  pictures:
    description: How many families the report draws.
    type: integer
    minimum: 0
    default: 12
    expected: a whole number, 0 or more
  batches:
    description: The number of batches; auto depends on the size of the input, and per_family makes one for each family.
    type: [integer, string]
    minimum: 1
    pattern: ^(auto|per_family)$
    default: auto
    expected: auto, per_family or a whole number, 1 or more
  after:
    description: In a module, the files that other rules must make before the input is complete.
    type: [string, array, "null"]
    minLength: 1
    items: {type: string, minLength: 1}
    default: null
    expected: a file or a list of files
