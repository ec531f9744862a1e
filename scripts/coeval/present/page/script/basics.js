// Elements, the page's data, and its memory. Users' text only ever goes in as a text node.
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

const paragraph = (text, className = "") => element("p", { className }, text);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const TWO_DECIMALS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const number = (value) => (value && Math.abs(value) < 0.005 ? value.toPrecision(1) : TWO_DECIMALS.format(value));

function scrolling(label, content) {
  return element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: label }, content);
}

async function unpack(node) {
  if (!("packed" in node.dataset)) return JSON.parse(node.textContent);
  const binary = atob(node.textContent);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

// What html.py calls `start`.
let run;

const unpacked = new Map();

function part(list, number) {
  const id = `data-${list}-${number}`;
  if (!unpacked.has(id)) unpacked.set(id, unpack(byId(id)));
  return unpacked.get(id);
}

async function item(list, i) {
  return (await part(list, i % run.parts[list]))[Math.floor(i / run.parts[list])];
}

async function allItems(list) {
  const parts = await Promise.all(Array.from({ length: run.parts[list] }, (_, number) => part(list, number)));
  return run.tables.families.values.family.map((_, i) => parts[i % parts.length][Math.floor(i / parts.length)]);
}

// A branch as the user calls it.
const named = (branch) => (Object.hasOwn(run.labels, branch) ? `${run.labels[branch]} (${branch})` : branch);
const counted = (amount, one, many) => `${number(amount)} ${amount === 1 ? one : many}`;
const percent = (share) => `${Math.round(100 * share)}%`;

function listing(names, most = 4) {
  return names.length > most ? `${names.slice(0, most - 1).join(", ")} and ${names.length - most + 1} more` : names.join(", ");
}

// The rows of a Table of tables.py, as objects.
function records(name) {
  const columns = Object.entries(run.tables[name]?.values ?? {});
  return (columns[0]?.[1] ?? []).map((_, i) => Object.fromEntries(columns.map(([key, values]) => [key, values[i]])));
}

// The choices in each table. They are kept with the browser's history, and so outlast Back.
const memory = history.state?.memory ?? {};

function remember() {
  try {
    history.replaceState({ ...history.state, memory }, "");
  } catch {
    // Some browsers limit how often this may be done.
  }
}
