// The interactive species tree: its branches show one measure, fold, and open on a click.
const [MOST_TIPS_AT_FIRST, MOST_HIGHWAYS] = [40, 8];

// The row of branches.tsv of each node, with its gains.
function branchRows(folder) {
  const zeros = { originations: 0, duplications: 0, transfers_in: 0, transfers_out: 0, losses: 0, copies: 0, families: 0 };
  const rows = run.tree.name.map(() => ({ ...zeros }));
  for (const row of records(`${folder}branches`)) Object.assign(rows[run.tree.node.get(row.branch)], row);
  return rows.map((row) => ({ ...row, gains: row.originations + row.transfers_in }));
}

function measures() {
  const rows = branchRows(run.main);
  const rounded = (value) => number(value < 10 ? Math.round(10 * value) / 10 : Math.round(value));
  const of = (key, title, colour) => ({ title, colour, value: (x) => rows[x][key], words: (x) => rounded(rows[x][key]) });
  const found = {
    copies: of("copies", "Genome size", BLUE),
    // Every family of the root counts as its gain, which would dwarf all others.
    gains: { ...of("gains", "Gains", GREEN), most: Math.max(...rows.slice(1).map((row) => row.gains)) },
    losses: of("losses", "Losses", ORANGE),
    duplications: of("duplications", "Duplications", PINK),
  };
  if (run.hasTransfers) {
    Object.assign(found, { transfers_in: of("transfers_in", "Transfers in", BLUE), transfers_out: of("transfers_out", "Transfers out", BLUE) });
  }
  if (Object.keys(run.supports).length) {
    const [value, words] = [(x) => run.supports[x], (x) => run.supports[x]?.toFixed(2) ?? ""];
    found.support = { title: "Support", value, words, most: 1, colourOf: (x) => (value(x) < run.sure ? RED : BLUE) };
  }
  return found;
}

// Opens the largest clade until there are enough tips.
function foldedAtFirst() {
  const { children, end } = run.tree;
  const folded = new Set([...children.keys()].filter((x) => children[x].length));
  const tips = [0];
  while (tips.length < MOST_TIPS_AT_FIRST && tips.some((x) => folded.has(x))) {
    const largest = tips.sort((a, b) => end[a] - a - (end[b] - b)).pop();
    folded.delete(largest);
    tips.push(...children[largest]);
  }
  return folded;
}

// Acts on these keys, and leaves all others, and shortcuts such as Alt+Left, to the browser.
function onKeys(node, actions) {
  node.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

class Explorer {
  constructor(state) {
    Object.assign(this, { state, measures: measures(), folded: new Set(state.folded ?? foldedAtFirst()), current: 0 });
    const highways = records(`${run.main}transfers`).filter((row) => (row.q_value ?? 1) < run.highway);
    this.arrows = highways.slice(0, MOST_HIGHWAYS).map(({ donor, recipient, families }) => ({
      donor: run.tree.node.get(donor),
      recipient: run.tree.node.get(recipient),
      heading: number(Math.round(families)),
      colour: GREEN,
      onclick: () => go({ donor, recipient }),
    }));
    this.marks = new Map(Object.entries(run.rivals).map(([branch, why]) => [run.tree.node.get(branch), `Rival root: ${why}`]));
    const which = highways.length > MOST_HIGHWAYS ? `the ${MOST_HIGHWAYS} heaviest of ${highways.length} highways` : "highways";
    this.key = [
      "Genome size is the number of genes at the end of a branch. A gain is an origin or an arriving transfer.",
      run.caveats.root,
      this.marks.size && "A red diamond marks a rival root.",
      highways.length && `Green arrows are ${which}, under their number of families.`,
      "Branch lengths are not to scale.",
    ].filter(Boolean);
    this.figure = fitting((width) => this.draw(width), this.key.join(" "));
    const hint = paragraph("Click a branch for that ancestor's families, or a circle to fold its clade.", "quiet");
    this.node = element("div", {}, this.controls(), hint, this.figure);
  }

  controls() {
    const options = Object.entries(this.measures).map(([key, { title }]) => new Option(title, key));
    const measure = element("select", { name: "measure", oninput: () => this.change({ measure: measure.value }) }, options);
    measure.value = this.state.measure ?? "copies";
    const names = element("datalist", { id: "names" }, run.tree.name.map((name) => new Option(named(name))));
    const find = element("input", { name: "find", type: "search", size: 12, oninput: () => this.find(find.value) });
    find.setAttribute("list", "names");
    find.onfocus = () => (this.foldedBeforeFind = [...this.folded]);
    onKeys(find, { Enter: () => this.focusOn(this.current) });
    this.status = element("span", { className: "quiet", role: "status" });
    const button = (name, title, onclick) => element("button", { name, onclick }, title);
    return element(
      "div",
      { className: "controls" },
      element("label", {}, "Show ", measure),
      element("label", {}, "Find ", find, names),
      button("unfold", "Unfold all", () => (this.folded.clear(), this.change())),
      button("save", "Save as SVG", () => this.save()),
      this.status,
    );
  }

  change(choices) {
    Object.assign(this.state, choices, { folded: [...this.folded] });
    remember();
    this.figure.redraw();
  }

  find(typed) {
    const word = typed.trim().toLowerCase();
    const names = run.tree.name.map((name) => named(name).toLowerCase());
    const having = (test) => [...names.keys()].filter((x) => word && test(names[x]));
    const exact = having((name) => name === word);
    this.found = new Set(exact.length ? exact : having((name) => name.includes(word)));
    this.folded = new Set(this.foldedBeforeFind ?? this.folded); // or the first letter would unfold all
    for (const x of this.found) for (let y = run.tree.parent[x]; y >= 0; y = run.tree.parent[y]) this.folded.delete(y);
    this.current = [...this.found][0] ?? 0;
    this.status.textContent = word && (this.found.size ? `${number(this.found.size)} found; Enter goes to the first` : "None found");
    this.change();
  }

  draw(width) {
    const bar = this.measures[this.state.measure ?? "copies"];
    const { folded, arrows, marks, found: bold } = this;
    return ladder({ width, label: "The species tree", folded, bar, arrows, marks, bold, row: (...at) => this.activate(...at) });
  }

  // One row takes the Tab key. The arrow keys move, fold and unfold.
  activate(row, x, end, y) {
    const [branch, isInner] = [run.tree.name[x], run.tree.children[x].length > 0];
    const attributes = { class: "row", role: "button", "data-branch": branch, tabindex: x === this.current ? 0 : -1 };
    for (const [key, value] of Object.entries(attributes)) row.setAttribute(key, value);
    if (this.found?.has(x)) for (const [key, value] of Object.entries({ fill: "#ffd400", "fill-opacity": 0.35 })) row.firstChild.setAttribute(key, value);
    const fold = (folds) => {
      if (!isInner) return;
      this.folded[folds ? "add" : "delete"](x);
      this.change();
      this.focusOn(x);
    };
    const move = (other) => other?.matches(".row") && this.focusOn(run.tree.node.get(other.dataset.branch));
    row.onclick = () => (this.focusOn(x), go({ branch }));
    onKeys(row, {
      Enter: row.onclick,
      ArrowLeft: () => fold(true),
      ArrowRight: () => fold(false),
      ArrowUp: () => move(row.previousSibling),
      ArrowDown: () => move(row.nextSibling),
    });
    if (!isInner) return;
    const sign = `M${end - 3} ${y}h6${this.folded.has(x) ? `M${end} ${y - 3}v6` : ""}`;
    const toggle = svgNode("g", { class: "fold" }, svgNode("circle", { cx: end, cy: y, r: 6, fill: "white", stroke: GREY }), line(sign, INK));
    toggle.onclick = (event) => (event.stopPropagation(), fold(!this.folded.has(x)));
    row.append(toggle);
  }

  focusOn(x) {
    this.current = x;
    for (const row of this.figure.querySelectorAll(".row")) {
      row.tabIndex = row.dataset.branch === run.tree.name[x] ? 0 : -1;
      if (row.tabIndex) continue;
      row.focus();
      row.scrollIntoView({ block: "nearest" }); // Firefox does not scroll to a focused part of an SVG
    }
  }

  save() {
    const svg = this.draw(900);
    const [width, height] = [Math.max(svg.width.baseVal.value, 640), svg.height.baseVal.value];
    const notes = this.key.map((words, i) => text(0, height + ROW * i, words, { fill: GREY, "font-size": 11 }));
    const whole = picture(width, height + ROW * notes.length, "The species tree", [...svg.childNodes, ...notes]);
    const file = new Blob([new XMLSerializer().serializeToString(whole)], { type: "image/svg+xml" });
    element("a", { href: URL.createObjectURL(file), download: "species_tree.svg" }).click();
  }
}
