// What the dialog shows: a family, one of its trees, some genes, a branch or a route. Each has its own address.
const LEAST_LISTED = 0.5;
// A family's picture has the routes of most of its histories, and rarer ones while it has few.
const [FEW_ARROWS, MOST_ARROWS] = [6, 16];
const heading = (words) => element("h3", {}, words);
const quiet = (words) => words && paragraph(words, "quiet");
const familyNumber = (name) => run.tables.families.values.family.indexOf(name);
const folderOf = (address) => (address.has("repair") ? "repair/" : run.main);
const afterRepair = (address) => (address.has("repair") ? ", after repair" : "");

function shellWord(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : "'" + word.replaceAll("'", "'\\''") + "'";
}

function commands(family, ...lines) {
  const typed = lines.map(([command, flags]) => `coeval ${command} . --family=${shellWord(family)}${flags}`);
  return [quiet("In this page's folder, for more:"), element("pre", {}, typed.join("\n"))];
}

function figures(values) {
  const pairs = Object.entries(values).map(([title, value]) => element("div", {}, element("dt", {}, title), element("dd", {}, value)));
  return element("dl", { className: "figures" }, pairs);
}

function tableOf(label, titles, rows, file, open, more = {}) {
  const values = Object.fromEntries(Object.keys(titles).map((key) => [key, rows.map((row) => row[key] ?? null)]));
  return rows.length ? new Table({ titles, values, file, ...more }, { label, open: (i) => open(rows[i]) }).node : quiet("None.");
}

// A family's means by branch and by route, from its FamilyEvents of histories.py.
function meansOf([samples, branches, routes], onlyBranch) {
  const found = { branches: [], routes: [] };
  for (let i = 0; i < branches.length; i += run.counted.length + 1) {
    if ((onlyBranch ?? branches[i]) !== branches[i]) continue;
    found.branches.push({ x: branches[i], ...Object.fromEntries(run.counted.map((key, k) => [key, branches[i + 1 + k] / samples])) });
  }
  for (let i = 0; i < routes.length && !(onlyBranch >= 0); i += 4) {
    found.routes.push({ donor: routes[i], recipient: routes[i + 1], weight: routes[i + 2] / samples, share: routes[i + 3] / samples });
  }
  return found;
}

function aboutFamily(i) {
  const { family, description, categories } = run.tables.families.values;
  return { family: family[i], description: description?.[i], categories: categories?.[i] };
}

function familyTitles(more) {
  const { description, categories } = run.tables.families.titles;
  return { family: "Family", ...(description && { description }), ...(categories && { categories }), ...more };
}

function presence(events) {
  const { branches, routes } = meansOf(events);
  const share = new Map(branches.map((row) => [row.x, row.presence]));
  routes.sort((a, b) => b.share - a.share || b.weight - a.weight);
  const main = routes.filter((route, i) => route.share >= (i < FEW_ARROWS ? 0.1 : 0.5)).slice(0, MOST_ARROWS);
  const arrows = main.map(({ donor, recipient, weight, share }) => ({ donor, recipient, heading: weight.toFixed(1), colour: BLUE, dashed: share < 0.5 }));
  const present = branches.filter((row) => row.presence >= 0.1).map((row) => row.x);
  const folded = run.tree.name.length < 60 ? new Set() : foldedBesides([...present, ...main.flatMap((route) => [route.donor, route.recipient])]);
  const bar = { title: "Presence", colour: GREEN, most: 1, value: (x) => share.get(x), words: (x) => (share.get(x) ? percent(share.get(x)) : "") };
  const key = [
    "Presence is the share of the histories with a copy at the end of the branch.",
    main.length && "An arrow stands under its mean number of transfers, and is dashed if fewer than half of the histories have it.",
    routes.length > main.length && `Not drawn: ${counted(routes.length - main.length, "rarer route", "rarer routes")}.`,
  ];
  return fitting((width) => ladder({ width, label: "Where the family was present", folded, bar, arrows }), key.filter(Boolean).join(" "));
}

// The picture of all of a family's histories.
async function histories(i, family) {
  const events = await item(`${run.main}events`, i);
  if (!events && !family.consensus) {
    return run.tree && quiet(run.complete[run.main] ? "It has no history on the species tree." : "This run is too large for the page to draw this family; use coeval draw.");
  }
  const sum = (key) => meansOf(events).branches.reduce((total, row) => total + row[key], 0);
  const totals = { Duplications: "duplications", ...(run.hasTransfers && { Transfers: "transfers_in" }), Losses: "losses" };
  const key = "Each node has its commonest event. A red number is a support below 95%. Point at a node for its branch and shares.";
  const newick = family.consensus;
  return [
    events && figures({ Histories: number(events[0]), ...Object.fromEntries(Object.entries(totals).map(([title, own]) => [title, number(sum(own))])) }),
    events && sum("transfers_in") >= 0.5 && quiet(run.caveats.transfers),
    element(
      "div",
      { className: "pair" },
      events && element("section", {}, heading("Where it was present"), presence(events)),
      element("section", {}, heading(events?.[0] === 1 ? "Its tree" : "Its consensus tree"), newick ? fitting((width) => consensusTree(newick, width), key) : quiet("Not on this page; use coeval draw --consensus.")),
    ),
  ];
}

async function familyView(address) {
  const [name, i] = [address.get("family"), familyNumber(address.get("family"))];
  if (i < 0) return null;
  const [family, { description, categories }] = [await item("families", i), aboutFamily(i)];
  const trees = family.trees.map((values, k) => ({
    ...Object.fromEntries(run.listed.map((key, column) => [key, values[column]])),
    sample: family.numbers?.[k],
    picture: family.pictures?.[k],
  }));
  if (address.has("sample")) {
    const tree = trees.find(({ sample }) => `${sample}` === address.get("sample"));
    return tree && [`${name}, sample ${tree.sample}`, treeParts(name, tree)];
  }
  const about = (description || categories) && paragraph([description, categories && `Categories: ${categories.join(", ")}`].filter(Boolean).join(". "));
  const all = await histories(i, family);
  if (trees.length && !(family.size > 1)) return [name, [about, treeParts(name, trees[0], all)]];
  const flag = run.main && " --repaired";
  const more = commands(name, ["explain", flag], ["draw", `${flag} --output family.svg`], ["export", `${flag} --output family.nwk`]);
  if (!trees.length) return [name, [about, all, more]];
  const samples = sampleList(name, trees, family.size, address.has("repaired"));
  return [name, [about, address.has("repaired") ? [samples, all] : [all, samples], more]];
}

// The samples that repair changed come first, and then those with a conflict.
function sampleList(name, trees, size, onlyRepaired) {
  const rows = trees.map((tree) => ({ ...tree, outcome: tree.repair?.outcome })).filter((row) => !onlyRepaired || row.outcome === "repaired");
  const urgency = (row) => 2 * (row.outcome === "repaired") + Object.keys(run.statuses).some((key) => /conflict/.test(row[key]));
  rows.sort((a, b) => urgency(b) - urgency(a) || a.sample - b.sample);
  const titles = { sample: "Sample", ...Object.fromEntries(Object.entries(run.statuses).map(([key, title]) => [key, capital(title)])) };
  Object.assign(titles, trees[0].repair && { outcome: "Repair" }, { duplications: "Duplications", transfers: "Transfers", losses: "Losses", message: "Message" });
  const table = tableOf("Samples", titles, rows, "families.tsv", ({ sample }) => go({ family: name, sample }), { left_out: size - trees.length });
  return element("section", { id: "samples" }, heading(onlyRepaired ? "The samples that repair changed" : "Its samples"), table);
}

function treeParts(name, tree, all) {
  const statuses = Object.entries(run.statuses).filter(([key]) => tree[key]);
  const verdicts = statuses.map(([key, title]) => `${title}: ${tree[key]}`).join("; ");
  const counts = ["genes", "species", "duplications", "transfers", "losses"].map((key) => `${key}: ${tree[key]}`);
  const sample = tree.sample === undefined ? "" : ` --sample ${tree.sample}`;
  // Without --given, a feasible tree would be drawn on a species tree of its own.
  const isTested = tree.status === "feasible" && /feasible|conflict/.test(tree.given_status);
  const given = isTested && !(tree.given_status === "feasible" && tree.chain);
  const lines = [["explain", sample], ["draw", `${sample}${given ? " --given" : ""} --output family.svg`]];
  if (tree.repair?.outcome === "repaired") lines.push(["explain", `${sample} --repaired`]);
  const origin = run.drawn ? `Drawn for the gene trees of ${tree.source}.` : `From ${tree.source}, tree ${tree.tree}.`;
  const example = byId(`picture${tree.picture}`)?.querySelector("figure").cloneNode(true);
  const amount = tree.unique ? "only one binary species tree fits" : "several species trees fit";
  return [
    verdicts && paragraph(`${capital(verdicts)}.`),
    quiet(origin + (tree.verified ? ` Verified. Counts of ${counts.join(", ")}.` : "")),
    tree.message && element("p", {}, element("strong", {}, capital(tree.message))),
    conflict(tree, example),
    !tree.story && tree.unique !== null && quiet(`Alone, ${amount}; see species_trees.tsv.`),
    tree.repair && repair(tree.repair),
    all,
    tree.genes && commands(name, ...lines),
  ];
}

// Some transfers, and some species in bold, on the part of the species tree that they touch.
function sketch(routes, caption, species = []) {
  const node = (name) => (name === null ? -1 : run.tree?.node.get(name));
  const arrows = routes.map((route) => ({ ...route, donor: node(route.donor), recipient: node(route.recipient) }));
  const touched = [...species.map(node), ...arrows.flatMap((arrow) => [arrow.donor, arrow.recipient])].filter((x) => x !== -1);
  if (!touched.length || touched.includes(undefined)) return null;
  const [folded, bold] = [foldedBesides(touched), new Set(touched)];
  return fitting((width) => ladder({ width: Math.min(width, 560), label: caption, folded, arrows, bold }), caption);
}

// The conflict that the message names comes first, and each has its own picture beside its reasons.
function conflict({ story, chain, status, given_status }, example) {
  const isOfLabels = /conflict/.test(`${status} ${given_status}`);
  const beside = (title, paragraphs, drawn) => [heading(title), element("div", { className: "pair" }, element("div", {}, paragraphs.map((words) => paragraph(words))), drawn)];
  const parts = [];
  if (isOfLabels && story) {
    const arrows = story.transfers.map(([donor, recipient, step]) => ({ donor, recipient, heading: `${step}`, colour: RED }));
    const caption = `The species of this conflict.${arrows.length ? " An arrow is the transfer of that step, between the youngest branches that it can have joined." : ""}`;
    parts.push(beside("The conflict in the labels", story.labels, example ?? sketch(arrows, caption, story.species)));
  }
  if (chain) {
    const arrows = chain.map(([donor, recipient], i) => ({ donor, recipient, heading: `${i + 1}`, colour: RED }));
    const steps = chain.map(([donor, recipient, why], i) => `${i + 1}. A gene goes from ${donor ?? "outside the tree"} to ${recipient}, but ${why}.`);
    const title = isOfLabels ? "Also, the conflict as recorded" : "The conflict as recorded";
    parts.push(beside(title, story?.recorded ?? steps, sketch(arrows, "The transfers of the conflict as recorded.")));
  }
  return parts.length ? parts : example;
}

function repair({ outcome, cost = 0, message, changes, more, removed = [], added = [] }) {
  const told = {
    unchanged: "Unchanged: it can happen in the run's order of speciations.",
    repaired: `Repaired at a cost of ${number(cost)}. The repaired history is possible, not thereby true.`,
    not_repaired: "Not repaired.",
  };
  const arrows = (routes, sign, colour) => routes.map(([donor, recipient]) => ({ donor, recipient, heading: sign, colour }));
  const lines = changes.map(([, where, part, before, after]) => {
    if (part === "dropped") return `Dropped: ${before}.`;
    const what = part === "edge" ? `The edge above ${where}` : capital(where);
    return before === after ? `${what} takes the same steps between new ends.` : `${what}. Before: ${before}. After: ${after}.`;
  });
  if (more) lines.push(`${more} more in repair/changes.tsv.`);
  return [
    heading("Its repair"),
    paragraph(told[outcome] + (message ? ` ${capital(message)}.` : "")),
    sketch([...arrows(removed, "−", RED), ...arrows(added, "+", BLUE)], "Transfers that the repair removed (−) and added (+)."),
    lines.length && element("ul", {}, lines.map((words) => element("li", {}, words))),
  ];
}

function leadsTo(branch) {
  const species = run.tree.speciesBelow(run.tree.node.get(branch)).sort();
  if (species.length < 2) return null;
  if (species.length <= 20) return quiet(`${named(branch)} is the last common ancestor of ${species.join(", ")}.`);
  const summary = element("summary", {}, `${named(branch)} is the last common ancestor of ${number(species.length)} species`);
  return element("details", { className: "quiet" }, summary, species.join(", "));
}

// Each family that the page has the events of, with what `pick` takes of them.
async function familiesWith(folder, pick) {
  const all = `${folder}events` in run.parts ? await allItems(`${folder}events`) : [];
  const rows = all.flatMap((events, i) => (events ? pick(events).map((row) => ({ ...aboutFamily(i), ...row })) : []));
  const known = all.filter(Boolean).length;
  const where = `With by_family, ${folder}family_branches.tsv and family_transfers.tsv have all.`;
  const note = known ? `The page has room for only the first ${number(known)} families. ${where}` : "Run again with by_family to list the families here.";
  return { rows, known, note: (!known || !run.complete[folder]) && known < run.tables.families.values.family.length && quiet(note) };
}

const openFamily = ({ family }) => go({ family });

// The genes of the consensus trees that have the typed text in their names; one of that very name first.
async function geneView(address) {
  const word = address.get("gene").toLowerCase();
  const inNewick = word.replaceAll("'", "''");
  const rows = (await allItems("families")).flatMap(({ consensus }, i) => {
    const nodes = consensus?.toLowerCase().includes(inNewick) ? parseConsensus(consensus) : [];
    const genes = nodes.filter(({ name, tags }) => "S" in tags && name.toLowerCase().includes(word));
    return genes.map(({ name, tags }) => ({ ...aboutFamily(i), gene: name, species: tags.S }));
  });
  rows.sort((a, b) => a.gene.length - b.gene.length);
  const table = tableOf("Genes", familyTitles({ gene: "Gene", species: "Species" }), rows, `${run.main}genes.tsv`, openFamily);
  const note = !run.complete[run.main] && quiet("This run is too large for the page to have every gene; coeval explain finds any other.");
  return [`Genes with “${address.get("gene")}” in their names`, [note, table]];
}

async function branchView(address) {
  const [branch, folder] = [address.get("branch"), folderOf(address)];
  const x = run.tree?.node.get(branch);
  if (x === undefined) return null;
  const own = branchRows(folder)[x];
  const { rows, known, note } = await familiesWith(folder, (events) => meansOf(events, x).branches);
  const list = (label, weigh, titles) => {
    const listed = rows.filter((row) => weigh(row) >= LEAST_LISTED - 1e-9).sort((a, b) => weigh(b) - weigh(a));
    const table = tableOf(label, familyTitles(titles), listed, `${folder}family_branches.tsv`, openFamily);
    const unsure = rows.filter((row) => weigh(row) > 0 && weigh(row) < LEAST_LISTED - 1e-9);
    const spread = unsure.reduce((total, row) => total + weigh(row), 0);
    const rest = `In ${counted(unsure.length, "other family", "other families")} it is less likely than not; together they add ${number(spread)} to the count above.`;
    return element("section", { className: "families" }, heading(`${label}: ${number(listed.length)}`), spread >= 0.5 && quiet(rest), table);
  };
  const partners = (label, end, other) => {
    const routes = records(`${folder}transfers`).filter((row) => row[end] === branch);
    const titles = { [other]: capital(other), weight: "Transfers", q_value: "q-value" };
    const open = ({ donor, recipient }) => go({ donor, recipient, ...(address.has("repair") && { repair: "" }) });
    return element("section", { className: "partners" }, heading(label), tableOf(label, titles, routes, `${folder}transfers.tsv`, open));
  };
  const categories = records(`${folder}categories`).filter((row) => row.branch === branch).sort((a, b) => b.gains - a.gains);
  const { branch: _, ...categoryTitles } = run.tables[`${folder}categories`]?.titles ?? {};
  const values = Object.fromEntries(Object.keys(categoryTitles).map((key) => [key, categories.map((row) => row[key])]));
  const transfers = run.hasTransfers && { "Transfers in": own.transfers_in, "Transfers out": own.transfers_out };
  const counts = { Genes: own.copies, Families: own.families, Gains: own.gains, Origins: own.originations, ...transfers, Duplications: own.duplications, Losses: own.losses };
  const remarks = [
    "A gain is an origin or an arriving transfer.",
    x in run.supports && `The support of this clade is ${run.supports[x].toFixed(2)}.`,
    Object.hasOwn(run.rivals, branch) && `The root may lie on this branch instead (${run.rivals[branch]}).`,
    !x && run.caveats.root,
    run.tree.children[x].length && run.caveats.genomes,
    !run.tree.children[x].length && run.hasTransfers && `With by_gene, ${folder}genes.tsv lists each transferred gene of this species and its donor.`,
    run.caveats.transfers,
  ];
  const parts = [
    leadsTo(branch),
    figures(Object.fromEntries(Object.entries(counts).map(([title, value]) => [title, number(value)]))),
    quiet(remarks.filter(Boolean).join(" ")),
    note,
    known && [
      quiet("The counts above sum the means over each family's histories. The lists have the families whose own mean is 0.5 or more; near 1, nearly all histories agree."),
      list("Families that it gained a copy of", (row) => row.originations + row.transfers_in, { originations: "Origin", ...(run.hasTransfers && { transfers_in: "Transfers in" }), presence: "Presence" }),
      list("Families that it lost a copy of", (row) => row.losses, { losses: "Losses", presence: "Presence" }),
      list("Families that it had", (row) => row.presence, { presence: "Presence", copies: "Genes", duplications: "Duplications" }),
    ],
    categories.length && [heading("By category"), new Table({ titles: categoryTitles, values, file: `${folder}categories.tsv` }, { label: "By category" }).node],
    run.hasTransfers && element("div", { className: "pair" }, partners("Its donors", "recipient", "donor"), partners("Its recipients", "donor", "recipient")),
  ];
  return [`${run.tree.children[x].length ? "Ancestor" : "Species"} ${named(branch)}${afterRepair(address)}`, parts];
}

async function routeView(address) {
  const [donor, recipient, folder] = [address.get("donor"), address.get("recipient"), folderOf(address)];
  const own = records(`${folder}transfers`).find((row) => row.donor === donor && row.recipient === recipient);
  if (!own) return null;
  const [from, to] = [donor, recipient].map((name) => run.tree.node.get(name));
  const pick = (events) => meansOf([events[0], [], events[2]]).routes.filter((row) => row.donor === from && row.recipient === to);
  const { rows, known, note } = await familiesWith(folder, pick);
  const listed = rows.map((row) => ({ ...row, share_percent: row.share })).sort((a, b) => b.share - a.share || b.weight - a.weight);
  const tested = own.expected > 0 && { Expected: number(own.expected), "q-value": shown("q_value", own.q_value) };
  const kind = own.to_descendant ? "It leads to a descendant of its donor, so it is not tested." : tested && (own.q_value < run.highway ? "It is a highway." : "It is not a highway.");
  const titles = familyTitles({ share_percent: "Histories with it", weight: "Transfers" });
  const parts = [
    [donor, recipient].map(leadsTo),
    figures({ Transfers: number(own.weight), "Families in a history": number(own.families), ...tested }),
    quiet([kind, run.caveats.transfers].filter(Boolean).join(" ")),
    note,
    known && heading(`Families that have it in any of their histories: ${number(listed.length)}`),
    known && tableOf("Families", titles, listed, `${folder}family_transfers.tsv`, openFamily),
  ];
  return [`Transfers from ${named(donor)} to ${named(recipient)}${afterRepair(address)}`, parts];
}
