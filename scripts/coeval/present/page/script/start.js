// Fills in the page, and shows the view that the address names. `depth` counts the views above it.
const VIEWS = { family: familyView, gene: geneView, branch: branchView, donor: routeView };
const dialog = document.querySelector("dialog");
const depth = () => history.state?.depth ?? 0;
// The views that Back can return to, each as it was left, and the one that is open.
const opened = [];
let current;

function go(address) {
  if (location.hash === `#${new URLSearchParams(address)}`) return;
  history.pushState({ memory, depth: depth() + 1 }, "", `#${new URLSearchParams(address)}`);
  opened.length = depth();
  showView();
}

async function showView() {
  const { hash } = location;
  const address = new URLSearchParams(hash.slice(1));
  const kind = Object.keys(VIEWS).find((key) => address.has(key));
  if (current) Object.assign(current, { scroll: dialog.scrollTop, focus: document.activeElement });
  current = null;
  if (!kind) return dialog.close();
  if (opened[depth()]?.hash !== hash) {
    const [title, parts] = (await VIEWS[kind](address)) ?? ["Not in this run", [paragraph(`It has no ${kind} “${address.get(kind)}”.`)]];
    if (location.hash !== hash) return;
    opened[depth()] = { hash, title, node: element("div", {}, parts.flat(5)) };
  }
  current = opened[depth()];
  byId("title").textContent = current.title;
  byId("detail").replaceChildren(current.node);
  byId("back").hidden = !opened[depth() - 1];
  if (!dialog.open) dialog.showModal();
  fitFigures();
  (current.node.contains(current.focus) ? current.focus : byId("title")).focus({ preventScroll: true });
  dialog.scrollTop = current.scroll ?? 0;
}

// A view that a link led to has no page before it to go back to.
function closeViews() {
  if (depth() && !opened[0]) return history.go(-depth());
  opened.length = 0;
  history.pushState({ memory }, "", "#");
  showView();
}

function opener(name) {
  const { values } = run.tables[name];
  const more = name.startsWith("repair/") && !run.main && { repair: "" };
  if (values.family) return (i) => go({ family: values.family[i], ...(name === "mended" && { repaired: "" }) });
  if (values.branch && byId("about-tree")) return (i) => go({ branch: values.branch[i], ...more });
  return values.donor && ((i) => go({ donor: values.donor[i], recipient: values.recipient[i], ...more }));
}

// On paper a table has no pages to turn.
function setPrinting(printing) {
  isPrinting = printing;
  const shownPart = dialog.open ? dialog : document.querySelector("main");
  for (const table of allTables) if (!printing || shownPart.contains(table.node)) table.draw();
}

unpack(byId("data-start")).then((start) => {
  run = { ...start, tree: start.tree && indexed(start.tree) };
  byId("about-tree")?.append(new Explorer((memory.tree ??= {})).node);
  memory["species/splits"] ??= { sort: "support", sign: 1 };
  for (const room of document.querySelectorAll("[data-table]")) {
    const { table: name, label } = room.dataset;
    const options = { label, id: name.replace("/", "-"), open: opener(name), state: (memory[name] ??= {}) };
    room.append(new Table(run.tables[name], { ...options, filters: name === "families" ? run.statuses : {} }).node);
  }
  fitFigures();
  byId("find-gene")?.addEventListener("submit", (event) => {
    event.preventDefault();
    go({ gene: event.target.elements.gene.value.trim() });
  });
  byId("back").onclick = () => history.back();
  byId("close").onclick = closeViews;
  dialog.oncancel = (event) => (event.preventDefault(), closeViews());
  // The second click of a double click would land on whatever the first has opened.
  dialog.addEventListener("click", (event) => event.detail > 1 && !event.target.closest(".controls, th") && event.stopPropagation(), true);
  addEventListener("click", (event) => event.target.matches("figure img") && event.target.closest("figure").classList.toggle("fitted"));
  addEventListener("resize", fitFigures);
  addEventListener("popstate", () => (remember(), showView()));
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  showView();
});
