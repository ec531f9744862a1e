// Some transfers as arrows on the part of the species tree that they touch.
const [ROW, STEP, LANE] = [22, 26, 24];

function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function ancestry(x) {
  const path = [];
  for (; x >= 0; x = run.tree.parent[x]) path.push(x);
  return path;
}

// The branches and their common ancestors in preorder, each with the row of the one above it.
function rowsFor(branches) {
  const inOrder = (vertices) => [...new Set(vertices)].sort((a, b) => a - b);
  const ends = inOrder(branches);
  const forks = ends.slice(1).map((x, i) => ancestry(x).find((y) => y <= ends[i]));
  const rows = new Map();
  for (const x of inOrder([...ends, ...forks])) {
    const above = rows.get(ancestry(x).find((y) => rows.has(y)));
    rows.set(x, { x, above, depth: above ? above.depth + 1 : 1, y: ROW * (rows.size + 1.5) });
  }
  return rows;
}

// An arrow has `donor`, which is null for outside the tree, `recipient`, `heading` and `colour`.
function sketch(arrows, caption) {
  const vertex = (name) => run.tree?.name.indexOf(name) ?? -1;
  const branches = arrows.flatMap((arrow) => [arrow.donor ?? arrow.recipient, arrow.recipient]).map(vertex);
  if (!arrows.length || branches.includes(-1)) return null;
  const rows = rowsFor(branches);
  const pen = element("canvas").getContext("2d");
  pen.font = `bold 12px ${getComputedStyle(document.body).fontFamily}`;
  const parts = [];
  for (const row of rows.values()) {
    const [from, to, name] = [STEP * (row.depth - 1) + 2, STEP * row.depth + 2, run.tree.name[row.x]];
    const isEnd = branches.includes(row.x);
    if (row.above) {
      const skips = row.above.x !== run.tree.parent[row.x];
      const stem = `M${from} ${row.above.y}V${row.y}`;
      parts.push(shape("path", { d: stem, stroke: "#8a8a8a", "stroke-dasharray": skips ? "2 3" : "none" }));
    }
    parts.push(shape("path", { d: `M${from} ${row.y}H${to}`, stroke: isEnd ? "#222" : "#8a8a8a", "stroke-width": isEnd ? 3 : 1 }));
    parts.push(shape("text", { x: to + 5, y: row.y, "font-weight": isEnd ? "bold" : "normal" }, name));
    row.end = to + 10 + pen.measureText(name).width;
  }
  const left = Math.max(...[...rows.values()].map((row) => row.end));
  arrows.forEach(({ donor, recipient, heading, colour }, i) => {
    const x = left + LANE * (i + 1);
    const [start, end] = [rows.get(vertex(donor)), rows.get(vertex(recipient))];
    const from = !start ? ROW * 0.8 : start === end ? end.y - ROW * 0.6 : start.y;
    const back = from < end.y ? -8 : 8;
    for (const row of [start ?? end, end]) {
      parts.unshift(shape("path", { d: `M${row.end} ${row.y}H${x}`, stroke: "#bbb", "stroke-dasharray": "1 3" }));
    }
    parts.push(shape("path", { d: `M${x} ${from}V${end.y + back}`, stroke: colour, "stroke-width": 2 }));
    parts.push(shape("path", { d: `M${x} ${end.y}l4 ${back}h-8z`, fill: colour }));
    parts.push(shape("circle", { cx: x, cy: from, r: 3, fill: start ? colour : "white", stroke: colour }));
    parts.push(shape("text", { x, y: 7, "text-anchor": "middle", fill: colour, "font-weight": "bold" }, heading));
  });
  const size = { width: Math.ceil(left + LANE * (arrows.length + 1)), height: ROW * (rows.size + 1) };
  const svg = shape("svg", { ...size, role: "img", "aria-label": caption });
  svg.append(...parts);
  const key = `${caption} Only these branches and their common ancestors are drawn; a dotted line skips others.`;
  return element("figure", {}, scrolling(caption, svg), element("figcaption", {}, key));
}
