// Elements, the page's data, and its memory. Users' text only ever goes in as a text node.
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child || child === 0));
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

// What packing.py calls `start`.
let run;

async function item(list, i) {
  const parts = run.parts[list];
  return (await unpack(byId(`data-${list}-${i % parts}`)))[Math.floor(i / parts)];
}

// The choices in each table. They are kept with the browser's history, and so outlast Back.
const memory = history.state ?? {};

function remember() {
  try {
    history.replaceState(memory, "");
  } catch {
    // Some browsers limit how often this may be done.
  }
}
