// What the dialog shows: a family, one of its trees, a branch or a route.
const [RED, BLUE] = ["#b84d00", "#0072b2"];
const views = [];

function show(title, ...parts) {
  views.push({ title, parts: parts.flat().filter(Boolean), opener: document.activeElement });
  showLast();
}

function showLast() {
  const dialog = document.querySelector("dialog");
  byId("title").textContent = views.at(-1).title;
  byId("detail").replaceChildren(...views.at(-1).parts);
  byId("back").hidden = views.length < 2;
  if (dialog.open) byId("back").focus();
  else dialog.showModal();
  dialog.scrollTop = 0;
}

function goBack() {
  const { opener } = views.pop();
  showLast();
  opener.focus();
}

function shellWord(text) {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : "'" + text.replaceAll("'", "'\\''") + "'";
}

function commands(family, ...lines) {
  const text = lines.map(([command, flags]) => `coeval ${command} . --family=${shellWord(family)}${flags}`);
  return [paragraph("In this page's folder, for the whole story and a picture:", "quiet"), element("pre", {}, text.join("\n"))];
}

async function openFamily(name) {
  const family = await item("families", run.tables.families.values.family.indexOf(name));
  const trees = family.trees.map((values, i) => ({
    ...Object.fromEntries(run.listed.map((key, k) => [key, values[k]])),
    sample: family.numbers?.[i],
    picture: family.pictures?.[i],
  }));
  if (!trees.length) return openDrawn(name, family);
  if (!(family.size > 1)) return openTree(name, trees[0]);
  trees.sort((a, b) => a.sample - b.sample);
  const titles = { sample: "Sample" };
  for (const [key, title] of Object.entries(run.statuses)) titles[key] = capital(title);
  if (trees[0].repair && !run.redrawn) titles.outcome = "Repair";
  Object.assign(titles, { duplications: "Duplications", transfers: "Transfers", losses: "Losses", message: "Message" });
  const cell = (tree, key) => (key === "outcome" ? tree.repair.outcome : tree[key]);
  const values = Object.fromEntries(Object.keys(titles).map((key) => [key, trees.map((tree) => cell(tree, key))]));
  const data = { titles, values, file: "families.tsv", left_out: family.size - trees.length };
  const table = new Table(data, { label: "Samples", open: (i) => openTree(name, trees[i]) });
  const repaired = run.redrawn ? " --repaired" : "";
  show(name, table.node, commands(name, ["explain", ""], ["draw", `${repaired} --output family.svg`]));
}

function openDrawn(name, family) {
  const { values } = run.tables.families;
  const i = values.family.indexOf(name);
  const means = ["duplications", "transfers", "losses"].map((key) => `${key}: ${number(values[key][i])}`);
  show(
    name,
    byId(`picture${family.pictures?.[0]}`)?.querySelector(".picture").cloneNode(true) ??
      paragraph(`Drawn for the gene trees of ${values.source[i]}. Means over its histories of ${means.join(", ")}.`),
    commands(name, ["explain", ""], ["draw", " --output family.svg"]),
  );
}

function openTree(name, tree) {
  const statuses = Object.entries(run.statuses).filter(([key]) => tree[key]);
  const verdicts = statuses.map(([key, title]) => `${title}: ${tree[key]}`).join("; ");
  const counts = ["genes", "species", "duplications", "transfers", "losses"].map((key) => `${key}: ${tree[key]}`);
  const sample = tree.sample === undefined ? "" : ` --sample ${tree.sample}`;
  // Without --given, a feasible tree would be drawn on a species tree of its own.
  const isTested = tree.status === "feasible" && /feasible|conflict/.test(tree.given_status);
  const given = isTested && !(tree.given_status === "feasible" && tree.chain);
  const lines = [["explain", sample], ["draw", `${sample}${given ? " --given" : ""} --output family.svg`]];
  if (tree.repair?.outcome === "redrawn") lines.push(["draw", `${sample} --repaired --output redrawn.svg`]);
  const origin = run.drawn ? `Drawn for the gene trees of ${tree.source}.` : `From ${tree.source}, tree ${tree.tree}.`;
  if (tree.repair?.outcome === "repaired") lines.push(["explain", `${sample} --repaired`]);
  const example = byId(`picture${tree.picture}`)?.querySelector(".picture").cloneNode(true);
  const amount = tree.unique ? "only one binary species tree fits" : "several species trees fit";
  show(
    sample ? `${name}, sample ${tree.sample}` : name,
    paragraph(`${capital(verdicts)}.`),
    paragraph(origin + (tree.verified ? ` Verified. Counts of ${counts.join(", ")}.` : ""), "quiet"),
    example ?? [tree.message && paragraph(capital(tree.message)), tree.chain && conflict(tree.chain)].flat(),
    !example && tree.unique !== null && paragraph(`Alone, ${amount}; see species_trees.tsv.`, "quiet"),
    tree.repair && repair(tree.repair),
    tree.genes && commands(name, ...lines),
  );
}

function conflict(chain) {
  const steps = chain.map(([donor, recipient, why], i) => {
    const route = `A gene goes from ${donor ?? "outside the tree"} to ${recipient}.`;
    return element("li", {}, `${route} That is before transfer ${((i + 1) % chain.length) + 1}, since ${why}.`);
  });
  const arrows = chain.map(([donor, recipient], i) => ({ donor, recipient, heading: i + 1, colour: RED }));
  return [
    element("h3", {}, "The conflict as recorded"),
    sketch(arrows, "The transfers of the conflict."),
    ...(steps.length > 1 ? [element("ol", {}, ...steps), paragraph("So transfer 1 would have to happen before itself.")] : []),
  ];
}

function repair({ outcome, cost = 0, message, changes, more, removed = [], added = [] }) {
  const told = {
    unchanged: "Unchanged: it can happen in the run's order of speciations.",
    repaired: `Repaired at a cost of ${number(cost)}. The repaired history is possible, not thereby true.`,
    not_repaired: "Not repaired.",
    redrawn: "It fits the run's order of speciations.",
  };
  const anew = run.redrawn ? "In repair/, this number is a new draw for the family, and no change of this one. " : "";
  const arrows = (routes, heading, colour) => routes.map(([donor, recipient]) => ({ donor, recipient, heading, colour }));
  const lines = changes.map(([, where, part, before, after]) => {
    if (part === "dropped") return `Dropped: ${before}.`;
    const what = part === "edge" ? `The edge above ${where}` : capital(where);
    return before === after ? `${what} takes the same steps between new ends.` : `${what}. Before: ${before}. After: ${after}.`;
  });
  if (more) lines.push(`${more} more in repair/changes.tsv.`);
  return [
    element("h3", {}, "Its repair"),
    paragraph(anew + told[outcome] + (message ? ` ${capital(message)}.` : "")),
    sketch([...arrows(removed, "−", RED), ...arrows(added, "+", BLUE)], "Transfers that the repair removed (−) and added (+)."),
    lines.length && element("ul", {}, ...lines.map((line) => element("li", {}, line))),
  ];
}

function speciesBelow(branch) {
  const { parent, name } = run.tree;
  const [top, species] = [name.indexOf(branch), []];
  for (let x = top; x === top || parent[x] >= top; x++) if (parent[x + 1] !== x) species.push(name[x]);
  const more = species.length > 40 ? ` and ${number(species.length - 40)} more` : "";
  return species.length > 1 && paragraph(`${branch} leads to ${species.sort().slice(0, 40).join(", ")}${more}.`, "quiet");
}

function familyList(label, list, titles, file) {
  const families = list.values.family;
  const table = families.length && new Table({ ...list, titles, file }, { label, open: (i) => openFamily(families[i]) });
  return element("section", {}, element("h3", {}, `${label}: ${number(families.length + list.left_out)}`), table && table.node);
}

const NO_LISTS = "Run again with by_family to list the families here.";
const afterRepair = (table) => (table.startsWith("repair/") ? ", after repair" : "");

async function openBranch(table, i) {
  const branch = run.tables[table].values.branch[i];
  const lists = table in run.parts && (await item(table, i));
  const list = (label, kind, ...keys) => {
    const titles = Object.fromEntries(keys.map((key) => [key, run.counts[key] ?? capital(key)]));
    return familyList(label, lists[kind], titles, table.replace("branches", "family_branches.tsv"));
  };
  const rule = "A family is listed if the mean over its samples is 0.5 or more. A gain is an origin or an arriving transfer.";
  show(
    `Branch ${branch}${afterRepair(table)}`,
    speciesBelow(branch),
    paragraph(lists ? rule : NO_LISTS, "quiet"),
    lists && list("Families that it had", "had", "family", "presence", "copies", "duplications"),
    lists && list("Families that it gained a copy of", "gained", "family", "originations", "transfers_in"),
    lists && list("Families that it lost a copy of", "lost", "family", "losses", "presence"),
  );
}

async function openRoute(table, i) {
  const [donor, recipient] = ["donor", "recipient"].map((key) => run.tables[table].values[key][i]);
  const [titles, file] = [{ family: "Family", weight: "Transfers" }, table.replace("transfers", "family_transfers.tsv")];
  show(
    `Transfers from ${donor} to ${recipient}${afterRepair(table)}`,
    [donor, recipient].map(speciesBelow),
    table in run.parts ? familyList("Families", await item(table, i), titles, file) : paragraph(NO_LISTS, "quiet"),
  );
}
