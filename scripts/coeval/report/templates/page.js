"use strict";
// Only one page of rows is in the document at a time, and users' text goes in as text nodes.
const PAGE = 25;
const STATUSES = ["status", "given_status", "recorded_status"];
const byId = (id) => document.getElementById(id);

function element(tag, text, className) {
  const node = document.createElement(tag);
  node.textContent = text ?? "";
  if (className) node.className = className;
  return node;
}

async function load() {
  const node = byId("data");
  if (!("packed" in node.dataset)) return JSON.parse(node.textContent);
  const binary = atob(node.textContent);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function shellWord(text) {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : "'" + text.replaceAll("'", "'\\''") + "'";
}

function openFamily(data, i) {
  const row = Object.fromEntries(Object.entries(data.columns).map(([key, all]) => [key, all[i]]));
  const given = row.given_status ? `; on the given tree: ${row.given_status}` : "";
  const recorded = row.recorded_status ? `; as recorded: ${row.recorded_status}` : "";
  const where = `Tree ${row.tree} of ${row.source}.`;
  const parts = [element("p", `Alone: ${row.status}${given}${recorded}. ${where}`)];
  if (row.verified) {
    const counts = ["genes", "species", "duplications", "transfers", "losses"];
    const text = counts.map((key) => `${key}: ${row[key]}`).join(", ");
    parts.push(element("p", `Verified by the checker. Counts of ${text}.`, "quiet"));
  }
  if (i in data.pictures) {
    parts.push(byId("picture" + data.pictures[i]).querySelector(".picture").cloneNode(true));
  } else {
    if (row.message) parts.push(element("p", row.message));
    if (row.unique !== null) {
      const amount = row.unique ? "Only one binary species tree fits" : "Several species trees fit";
      parts.push(element("p", `${amount}; see species_trees.tsv.`));
    }
    if (row.genes) {
      const outdir = shellWord(data.outdir.replace(/^-/, "./-"));
      const which = `${outdir} --family=${shellWord(row.source)} --tree ${row.tree}`;
      parts.push(element("p", "For the whole story and a picture:", "quiet"));
      parts.push(element("pre", `coeval explain ${which}\ncoeval draw ${which} --output family.svg`));
    }
  }
  byId("title").textContent = row.family;
  byId("detail").replaceChildren(...parts);
  byId("family").showModal();
}

function start(data) {
  const { columns } = data;
  const headers = [...document.querySelectorAll("#families th")];
  const collator = new Intl.Collator("en", { numeric: true });
  let order = columns.family.map((_, i) => i);
  let shown = order;
  let page = 0;
  let haystack;

  function cell(header, i) {
    const { column } = header.dataset;
    if (column !== "family") return element("td", columns[column][i], header.className);
    const td = element("td");
    td.append(element("button", columns.family[i]));
    return td;
  }

  function draw() {
    const rows = shown.slice(page * PAGE, (page + 1) * PAGE).map((i) => {
      const tr = element("tr");
      tr.append(...headers.map((header) => cell(header, i)));
      tr.addEventListener("click", () => openFamily(data, i));
      return tr;
    });
    document.querySelector("#families tbody").replaceChildren(...rows);
    const [first, last, all] = [page * PAGE + 1, page * PAGE + rows.length, shown.length];
    byId("count").textContent = all
      ? `${first.toLocaleString("en")} to ${last.toLocaleString("en")} of ${all.toLocaleString("en")}`
      : "No family matches.";
    byId("previous").disabled = page === 0;
    byId("next").disabled = last >= all;
  }

  function filter() {
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length && !haystack) {
      const text = (name, i) => `${name} ${columns.source[i]} ${columns.message[i]}`.toLowerCase();
      haystack = columns.family.map(text);
    }
    const wanted = STATUSES.map((key) => [columns[key], byId(key)?.value]);
    const drawnOnly = byId("drawn")?.checked;
    shown = order.filter(
      (i) =>
        wanted.every(([values, status]) => !status || values[i] === status) &&
        (!drawnOnly || i in data.pictures) &&
        words.every((word) => haystack[i].includes(word)),
    );
    page = 0;
    draw();
  }

  function sort(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const values = columns[header.dataset.column];
    let keys = values.map((value) => value ?? -1);
    if (header.className !== "n") {
      const distinct = [...new Set(values)].sort((a, b) => collator.compare(a ?? "", b ?? ""));
      const rank = new Map(distinct.map((value, i) => [value, i]));
      keys = values.map((value) => rank.get(value));
    }
    order = values.map((_, i) => i).sort((a, b) => sign * (keys[a] - keys[b]));
    filter();
  }

  headers.forEach((header) => header.addEventListener("click", () => sort(header)));
  for (const id of ["search", ...STATUSES, "drawn"]) {
    byId(id)?.addEventListener("input", filter);
  }
  for (const [id, step] of [["previous", -1], ["next", 1]]) {
    byId(id).addEventListener("click", () => {
      page += step;
      draw();
    });
  }
  filter();
}

load().then(start);
