// A table to search, sort, page through and copy. Only one page of it is in the document.
const [PAGE, MOST_PRINTED] = [20, 2000];
const BRANCH_COLUMNS = /^(branch|donor|recipient|vertex|older|younger)$/;
const allTables = new Set();
let isPrinting = false;
const IN_FULL = /^(probability|prior|allowed_share|.*_age)$/;
const collator = new Intl.Collator("en", { numeric: true });

function shown(key, value) {
  if (value === null) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return listing(value);
  if (BRANCH_COLUMNS.test(key)) return named(value);
  if (typeof value === "string" || IN_FULL.test(key)) return String(value);
  if (/support$|au_p|q_value|deviation/.test(key) && value % 1) return value < 0.001 ? value.toExponential(1) : value.toFixed(3);
  return key.endsWith("_percent") ? `${number(100 * value)}%` : number(value);
}

// As in the run's files: a spreadsheet must not run a name as a formula.
function spreadsheetCell(value) {
  if (Array.isArray(value)) return spreadsheetCell(value.join(","));
  if (typeof value !== "string") return value ?? "";
  const text = /^'*\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return /[\t\n\r"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

// A number in a search stands for itself: b1 does not find b10, unless nothing else is found.
function wholeNumbers(word) {
  const literal = word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return new RegExp(`${/^\d/.test(word) ? "(?<!\\d)" : ""}${literal}${/\d$/.test(word) ? "(?!\\d)" : ""}`);
}

class Table {
  // `data` is a Table of tables.py. `open` takes a row's number. `filters` has a title by column.
  constructor(data, { label, id, open, filters = {}, state = {} }) {
    Object.assign(this, data, { open, state, keys: Object.keys(data.titles) });
    this.order = this.values[this.keys[0]].map((_, i) => i);
    this.isNumber = (key) => typeof this.values[key].find((value) => value !== null) === "number";
    this.classes = this.keys.map((key) => this.classOf(key));
    this.body = element("tbody");
    this.headers = this.keys.map((key, i) => this.header(key, i));
    const head = element("thead", {}, element("tr", {}, ...this.headers));
    const table = element("table", { ariaLabel: label, ...(id && { id }) }, head, this.body);
    this.filters = Object.keys(filters);
    this.node = element("div", {}, this.controls(label, filters), scrolling(label, table), this.foot());
    this.sort();
    allTables.add(this);
  }

  classOf(key) {
    if (this.isNumber(key)) return "n";
    if (key === "message") return "line";
    return this.values[key].some((value) => value && shown(key, value).length > 24) ? "words" : "";
  }

  header(key, i) {
    const onclick = () => {
      const first = this.isNumber(key) && !/rank|sample$|q_value|deviation/.test(key) ? -1 : 1;
      this.choose({ sort: key, sign: this.state.sort === key ? -this.state.sign : first }, "sort");
    };
    const header = element("th", { className: this.classes[i], onclick }, element("button", {}, this.titles[key]));
    Object.assign(header.dataset, { column: key, title: this.titles[key] });
    return header;
  }

  controls(label, filters) {
    if (this.order.length <= PAGE / 2 && !this.filters.length) return null;
    const field = (tag, name, properties, ...children) => {
      const oninput = (event) => this.choose({ [name]: event.target.value }, "filter");
      const node = element(tag, { name, autocomplete: "off", oninput, ...properties }, ...children);
      node.value = this.state[name] ?? "";
      return node;
    };
    const search = field("input", "search", { type: "search", ariaLabel: `Search: ${label}` });
    const selects = Object.entries(filters).map(([key, title]) => {
      const statuses = new Set([...new Set(this.values[key])].flatMap((text) => text.match(/\w+/g) ?? []));
      const options = [...statuses].sort().map((status) => new Option(status));
      return element("label", {}, `${capital(title)} `, field("select", key, {}, new Option("any status", ""), ...options));
    });
    return element("div", { className: "controls" }, element("label", {}, "Search ", search), ...selects);
  }

  foot() {
    const button = (text, onclick) => element("button", { name: text.toLowerCase(), onclick }, text);
    const turn = (step) => () => {
      const page = (this.state.page ?? 0) + step;
      if (page >= 0 && page * PAGE < this.rows.length) this.choose({ page }, "draw");
    };
    this.turners = this.order.length > PAGE ? [button("Previous", turn(-1)), button("Next", turn(1))] : [];
    this.count = element("span", { className: "count", role: "status" });
    const copy = button("Copy", () => (copy.textContent = this.copy() ? "Copied" : "Could not copy"));
    copy.onblur = () => (copy.textContent = "Copy");
    const key = run.needs[this.file.split("/").at(-1)];
    const rest = this.left_out ? `${number(this.left_out)} more rows are in ` : key ? `With ${key}, see ` : "See ";
    const file = element("span", { className: "quiet" }, rest, element("code", {}, this.file));
    return element("div", { className: "controls" }, ...this.turners, this.count, copy, file);
  }

  choose(choices, redo) {
    Object.assign(this.state, { page: 0 }, choices);
    remember();
    this[redo]();
  }

  sort() {
    const { sort, sign } = this.state;
    for (const header of this.headers) {
      header.ariaSort = header.dataset.column === sort ? (sign > 0 ? "ascending" : "descending") : null;
    }
    if (sort in this.titles) {
      let values = this.values[sort];
      if (!this.isNumber(sort)) {
        values = values.map((value) => shown(sort, value));
        const rank = new Map([...new Set(values)].sort(collator.compare).map((value, i) => [value, i]));
        values = values.map((value) => (value === "" ? null : rank.get(value)));
      }
      const blanksLast = (a, b) => (values[a] === null) - (values[b] === null);
      this.order.sort((a, b) => blanksLast(a, b) || sign * (values[a] - values[b]) || a - b);
    }
    this.filter();
  }

  filter() {
    const words = (this.state.search ?? "").toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length && !this.texts) {
      const columns = [...new Set([...this.keys, ...this.filters])].filter((key) => !this.isNumber(key));
      const inFull = (key, value) => (Array.isArray(value) ? value.join(" ") : shown(key, value));
      this.texts = this.order.map((_, i) => columns.map((key) => inFull(key, this.values[key][i])).join(" ").toLowerCase());
    }
    const wanted = this.filters.filter((key) => this.state[key]);
    const allowed = this.order.filter((i) => wanted.every((key) => this.values[key][i].includes(this.state[key])));
    const isSample = (word) => "sample" in this.titles && /^\d+$/.test(word);
    const matching = (tests) =>
      allowed.filter((i) => words.every((word, k) => (isSample(word) ? this.values.sample[i] === +word : tests[k](this.texts[i]))));
    this.rows = matching(words.map(wholeNumbers).map((pattern) => (text) => pattern.test(text)));
    if (!this.rows.length) this.rows = matching(words.map((word) => (text) => text.includes(word)));
    this.draw();
  }

  draw() {
    const all = this.rows.length;
    const first = (this.state.page ?? 0) * PAGE < all && !isPrinting ? (this.state.page ?? 0) * PAGE : 0;
    const rows = this.rows.slice(first, first + (isPrinting ? MOST_PRINTED : PAGE));
    this.body.replaceChildren(...rows.map((i) => this.row(i)));
    const chosen = ["search", ...this.filters].map((key) => this.state[key]).filter(Boolean);
    const range = all ? `${number(first + 1)} to ${number(first + rows.length)} of ${number(all)}` : "No row";
    this.count.textContent = chosen.length ? `${range} with ${chosen.join(", ")}` : range;
    // Not `disabled`, which would take the keyboard's focus away.
    this.turners.forEach((button, i) => (button.ariaDisabled = i ? first + PAGE >= all : !first));
  }

  row(i) {
    const cells = this.keys.map((key, column) => {
      const text = shown(key, this.values[key][i]);
      const title = Array.isArray(this.values[key][i]) ? this.values[key][i].join(", ") : key === "message" ? text : "";
      return element("td", { className: this.classes[column], title }, this.open && !column ? element("button", {}, text) : text);
    });
    const onclick = (event) => {
      event.currentTarget.querySelector("button").focus({ preventScroll: true });
      this.open(i);
    };
    return element("tr", this.open ? { className: "opens", onclick } : {}, ...cells);
  }

  // All rows that match, unrounded, as text that a spreadsheet takes.
  copy() {
    const lines = [this.keys.map((key) => this.titles[key]), ...this.rows.map((i) => this.keys.map((key) => this.values[key][i]))];
    const text = lines.map((line) => line.map(spreadsheetCell).join("\t")).join("\n");
    let copied = false;
    const oncopy = (event) => {
      event.clipboardData.setData("text/plain", `${text}\n`);
      event.preventDefault();
      copied = true;
    };
    // The newer navigator.clipboard is missing on a page served without TLS.
    document.addEventListener("copy", oncopy);
    document.execCommand("copy");
    document.removeEventListener("copy", oncopy);
    return copied;
  }
}
