// The pictures: the species tree with a value on each branch, and a family's consensus tree.
const [INK, GREY, BLUE, ORANGE, GREEN, PINK, RED] = ["#222", "#777", "#0072b2", "#c98500", "#007f5c", "#b85c92", "#b84d00"];
const [ROW, FONT] = [17, "12px system-ui, sans-serif"];

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}

const line = (d, stroke, more = {}) => svgNode("path", { d, stroke, fill: "none", ...more });
const text = (x, y, words, more = {}) => svgNode("text", { x, y, dy: "0.35em", ...more }, words);
const pen = element("canvas").getContext("2d");

function widthOf(words) {
  pen.font = `bold ${FONT}`;
  return pen.measureText(words).width;
}

function shortened(words, width) {
  const excess = widthOf(words) / Math.max(width, 30);
  if (excess <= 1) return words;
  const half = Math.floor(words.length / excess / 2);
  return `${words.slice(0, half)}…${words.slice(-Math.max(half - 1, 1))}`;
}

function picture(width, height, label, parts, role = "img") {
  const size = { width: Math.ceil(width), height, viewBox: `0 0 ${Math.ceil(width)} ${height}` };
  return svgNode("svg", { ...size, role, "aria-label": label, style: `font: ${FONT}`, fill: INK }, parts);
}

// The run's tree, with the children of each node, the end of its subtree, and the node of each name.
function indexed({ parent, name }) {
  const [children, end] = [parent.map(() => []), parent.map((_, x) => x + 1)];
  for (let x = parent.length - 1; x > 0; x--) {
    children[parent[x]].unshift(x);
    end[parent[x]] = Math.max(end[parent[x]], end[x]);
  }
  const speciesBelow = (x) => name.slice(x, end[x]).filter((_, i) => end[x + i] === x + i + 1);
  return { parent, name, children, end, speciesBelow, node: new Map(name.map((own, x) => [own, x])) };
}

// The inner nodes with none of these below them, whose clades can be folded away.
function foldedBesides(wanted) {
  const open = new Set([0]);
  for (const x of wanted) for (let y = run.tree.parent[x]; y > 0 && !open.has(y); y = run.tree.parent[y]) open.add(y);
  return new Set([...run.tree.name.keys()].filter((x) => run.tree.children[x].length && !open.has(x)));
}

// The visible nodes with a row each, a node between its children, and the tips in one column.
function ladderRows(folded) {
  const [rows, height, stack] = [[], new Map(), [[0, false]]];
  const below = (x) => (folded.has(x) ? [] : run.tree.children[x]);
  while (stack.length) {
    const [x, isDue] = stack.pop();
    const [first, ...others] = isDue ? [] : below(x);
    if (first === undefined) rows.push(x);
    else stack.push(...others.reverse().map((y) => [y, false]), [x, true], [first, false]);
  }
  for (const x of rows.toSorted((a, b) => b - a)) height.set(x, 1 + Math.max(-1, ...below(x).map((y) => height.get(y))));
  return { rows, height };
}

// The species tree in this width. `bar` has a `title`, a `colour`, and the `value` and `words` of a
// node. An arrow has a `donor`, which is -1 for outside the tree, a `recipient`, a `heading` and a
// `colour`. `marks` has words for some nodes, and `row` may add to the element of each.
function ladder({ width, label, folded, bar, arrows = [], marks = new Map(), bold = new Set(), row }) {
  const { parent, name, children, speciesBelow } = run.tree;
  const { rows, height } = ladderRows(folded);
  const title = (x) => named(name[x]) + (folded.has(x) ? `: ${speciesBelow(x).length} species` : "");
  const lane = Math.min(Math.max(16, ...arrows.map(({ heading }) => widthOf(heading) + 3)), (0.3 * width) / arrows.length);
  const barWidth = bar ? Math.min(110, Math.max(0.2 * width, 86)) : 0;
  const room = width - barWidth - lane * arrows.length - 12;
  const nameWidth = Math.min(0.6 * room, 26 + Math.max(...rows.filter((x) => !height.get(x)).map((x) => widthOf(title(x)))));
  const step = Math.min(60, (room - nameWidth) / (height.get(0) + 1));
  const at = new Map(rows.map((x, i) => [x, [step * (height.get(0) - height.get(x) + 1), ROW * (i + 2)]]));
  const barLeft = step * (height.get(0) + 1) + nameWidth + 4;
  const right = barLeft + barWidth;
  const most = bar && (bar.most ?? Math.max(...rows.map((x) => bar.value(x) ?? 0)));
  const stems = [];
  const parts = [bar && text(barLeft, ROW / 2 + 1, bar.title, { fill: GREY })];
  for (const [i, x] of rows.entries()) {
    const [[end, y], [start, top]] = [at.get(x), at.get(parent[x]) ?? [0, at.get(x)[1]]];
    const share = bar && most ? Math.min(1, (bar.value(x) ?? 0) / most) : 0;
    const colour = bar?.colourOf?.(x) ?? bar?.colour;
    const weight = bold.has(x) ? "bold" : "normal";
    const gap = children[x].length && row ? 10 : folded.has(x) ? 14 : 5;
    const own = shortened(title(x), barLeft - end - gap - 2);
    const group = svgNode(
      "g",
      {},
      svgNode("rect", { x: 0, y: y - ROW / 2, width: right, height: ROW, fill: "#222", "fill-opacity": i % 2 ? 0 : 0.035 }),
      svgNode("title", {}, [title(x), children[x].length && listing(speciesBelow(x).sort(), 8), marks.get(x)].filter(Boolean).join("\n")),
      line(`M${start} ${y}H${end}`, GREY),
      share && line(`M${start} ${y}H${end}`, colour, { "stroke-width": 1 + 6 * share }),
      bold.has(x) && !bar && line(`M${start} ${y}H${end}`, INK, { "stroke-width": 3 }),
      folded.has(x) && !row && svgNode("path", { d: `M${end} ${y}l10 -5v10z`, fill: GREY }),
      marks.has(x) && svgNode("path", { d: `M${(start + end) / 2} ${y - 7}l6 7l-6 7l-6 -7z`, fill: "white", stroke: RED, "stroke-width": 2 }),
      text(end + gap, y, own, { "font-weight": weight, fill: children[x].length && !bold.has(x) ? "#555" : INK }),
      share && svgNode("rect", { x: barLeft, y: y - 6, width: (barWidth - 4) * share, height: 12, fill: colour, "fill-opacity": 0.3 }),
      bar && text(barLeft + 2, y, bar.words(x), { class: "value" }),
    );
    row?.(group, x, end, y);
    stems.push(`M${start} ${top}V${y}`);
    parts.push(group);
  }
  const heightOf = (x) => (x < 0 ? ROW * 1.2 : at.has(x) ? at.get(x)[1] : heightOf(parent[x]));
  arrows.forEach(({ donor, recipient, heading, colour, dashed, tip, onclick }, i) => {
    const [x, to] = [right + lane * (i + 0.5) + 4, heightOf(recipient)];
    const from = heightOf(donor) === to ? to - ROW * 0.7 : heightOf(donor);
    const back = from < to ? -8 : 8;
    const arrow = svgNode(
      "g",
      { class: "arrow", cursor: onclick ? "pointer" : "auto" },
      svgNode("title", {}, tip ?? `From ${donor < 0 ? "outside the tree" : named(name[donor])} to ${named(name[recipient])}`),
      line(`M${right} ${donor < 0 ? to : heightOf(donor)}H${x}M${right} ${to}H${x}`, "#aaa", { "stroke-dasharray": "1 3" }),
      line(`M${x} ${from}V${to}`, "transparent", { "stroke-width": 12 }),
      line(`M${x} ${from}V${to + back}`, colour, { "stroke-width": 2, "stroke-dasharray": dashed ? "4 3" : "none" }),
      svgNode("path", { d: `M${x} ${to}l4 ${back}h-8z`, fill: colour }),
      svgNode("circle", { cx: x, cy: from, r: 3, fill: donor < 0 ? "white" : colour, stroke: colour }),
      text(x, widthOf(heading) > lane && i % 2 ? ROW + 3 : ROW / 2, heading, { "text-anchor": "middle", fill: colour, "font-size": 11 }),
    );
    arrow.onclick = onclick;
    parts.push(arrow);
  });
  return picture(right + lane * arrows.length + 10, ROW * (rows.length + 2), label, [line(stems.join(""), GREY), ...parts], row ? "group" : "img");
}

// The nodes of a tree from gene_trees.tsv, in preorder.
function parseConsensus(newick) {
  const nodes = [];
  let above = -1;
  const label = /(\(*)('(?:[^']|'')*'|[^:[]*)(?::[^[]*)?\[&&NHX:([^\]]*)\]([,);])/gy;
  let closed = -1;
  for (const [, opening, name, tags, mark] of newick.matchAll(label)) {
    for (const _ of opening) above = nodes.push({ parent: above }) - 1;
    const node = closed >= 0 ? nodes[closed] : nodes[nodes.push({ parent: above }) - 1];
    node.name = name.replace(/^'(.*)'$/s, (_, inside) => inside.replaceAll("''", "'"));
    node.tags = Object.fromEntries(tags.split(":").map((tag) => tag.split("=")));
    closed = mark === ")" ? above : -1;
    if (closed >= 0) above = nodes[closed].parent;
  }
  return nodes;
}

const EVENT_MARKS = {
  speciation: (x, y) => svgNode("circle", { cx: x, cy: y, r: 2.5 }),
  duplication: (x, y) => svgNode("rect", { x: x - 4, y: y - 4, width: 8, height: 8, fill: PINK }),
  transfer: (x, y) => svgNode("path", { d: `M${x} ${y - 6}l5.5 10h-11z`, fill: BLUE }),
};

// A cladogram with the commonest event of each node, and its support where that is not full.
function consensusTree(newick, width) {
  const nodes = parseConsensus(newick);
  const genes = nodes.filter((node) => "S" in node.tags);
  genes.forEach((gene, i) => {
    const title = gene.name.includes(gene.tags.S) ? gene.name : `${gene.name} (${gene.tags.S})`;
    Object.assign(gene, { title, height: 0, first: ROW * (i + 2), last: ROW * (i + 2) });
  });
  for (const node of nodes.toReversed()) {
    node.y = (node.first + node.last) / 2;
    const above = nodes[node.parent] ?? {};
    Object.assign(above, { height: Math.max(above.height ?? 0, node.height + 1), first: node.y, last: above.last ?? node.y });
  }
  const nameWidth = Math.min(0.55 * width, genes.reduce((most, gene) => Math.max(most, widthOf(gene.title)), 0));
  const step = Math.min(50, (width - nameWidth - 30) / Math.max(nodes[0].height, 1));
  const x = (node) => 24 + step * (nodes[0].height - node.height);
  const edges = nodes.map((node, v) => (v ? `M${x(nodes[node.parent])} ${nodes[node.parent].y}V${node.y}` : `M0 ${node.y}`) + `H${x(node)}`);
  const parts = [line(edges.join(""), GREY)];
  let left = 6;
  for (const [event, mark] of Object.entries(EVENT_MARKS)) {
    if (!nodes.some((node) => node.tags.event === event)) continue;
    parts.push(mark(left, ROW / 2), text(left + 9, ROW / 2, event, { fill: GREY }));
    left += 22 + widthOf(event);
  }
  for (const node of nodes) {
    const { B, event, event_share, branch, branch_share } = node.tags;
    if (!node.height) {
      parts.push(text(x(node) + 4, node.y, [shortened(node.title, nameWidth), svgNode("title", {}, node.title)]));
      continue;
    }
    const told = [`Support ${percent(B)}`, event && `${event} in ${percent(event_share)}`, branch && `on ${named(branch)} in ${percent(branch_share)}`];
    const support = +B < run.sure && text(x(node) - 4, node.y - 7, `${Math.round(100 * B)}`, { "text-anchor": "end", "font-size": 10, fill: RED });
    parts.push(svgNode("g", {}, svgNode("title", {}, told.filter(Boolean).join("; ")), EVENT_MARKS[event]?.(x(node), node.y), support));
  }
  return picture(Math.max(left, x(genes[0]) + nameWidth + 6), ROW * (genes.length + 2), "The consensus tree", parts);
}

// A figure that is drawn for the width that it gets, so that its names stay in view.
function fitting(draw, caption) {
  const [room, figure] = [element("div"), element("figure", {}, element("figcaption", {}, caption))];
  let width = 0;
  figure.redraw = () => width && room.replaceChildren(draw(width));
  figure.fit = () => {
    if (!room.clientWidth || room.clientWidth === width || isPrinting) return;
    width = room.clientWidth;
    figure.redraw();
  };
  figure.className = "fitting";
  figure.prepend(room);
  return figure;
}

const fitFigures = () => document.querySelectorAll(".fitting").forEach((figure) => figure.fit());
