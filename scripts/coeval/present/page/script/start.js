// Fills in the tables that the sections leave room for.
function opener(name) {
  const { values } = run.tables[name];
  if (values.family) return (i) => openFamily(values.family[i]);
  if (values.branch) return (i) => openBranch(name, i);
  return values.donor && ((i) => openRoute(name, i));
}

unpack(byId("data-start")).then((start) => {
  run = start;
  for (const room of document.querySelectorAll("[data-table]")) {
    const { table: name, label } = room.dataset;
    const options = { label, id: name.replace("/", "-"), open: opener(name), state: (memory[name] ??= {}) };
    room.append(new Table(run.tables[name], { ...options, filters: name === "families" ? run.statuses : {} }).node);
  }
  for (const row of document.querySelectorAll(".row")) {
    const i = run.tables[row.dataset.opens].values.branch.indexOf(row.dataset.branch);
    if (i < 0) row.remove();
    row.onclick = () => openBranch(row.dataset.opens, i);
  }
  byId("back").onclick = goBack;
  document.querySelector("dialog").onclose = () => (views.length = 0);
  addEventListener("hashchange", remember);
});
