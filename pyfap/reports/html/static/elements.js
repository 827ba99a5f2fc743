// The page's data, and the elements that both kinds of report build. Text is never parsed as HTML.

const INK = "#1b2733", BLUE = "#1f6fb2", ORANGE = "#e08a00", RED = "#d1242f", GREY = "#c3cad2";
const PAGE_ROWS = 12, MOST_MATCHES = 10;
const ARRAYS = {
  uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array,
  int32: Int32Array, float32: Float32Array, float64: Float64Array,
};

const byId = (id) => document.getElementById(id);
const indices = (list) => Array.from(list.keys());
const largest = (list) => list.reduce((most, value) => (value > most ? value : most), -Infinity);
const smallest = (list) => list.reduce((least, value) => (value < least ? value : least), Infinity);
const collator = new Intl.Collator("en", { numeric: true });

function unpack(key, value) {
  if (!value?.packed) return value;
  const text = atob(value.bytes), bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ARRAYS[value.packed](bytes.buffer);
}

const data = JSON.parse(byId("data").textContent, unpack);

function figure(value) {
  if (!Number.isFinite(value)) return "–";
  if (value && Math.abs(value) < 1e-4) return value.toExponential(2);
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en", digits);
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const link = (text, onclick) => element("button", { className: "link", onclick }, text);
const quiet = (text) => element("p", { className: "quiet" }, text);

function swatch(background, text, className = "") {
  const mark = element("i", { className });
  mark.style.background = background;
  return element("span", {}, mark, text);
}

// A table that sorts by any column and holds one page of rows at a time.
// A column has a title, value(row), and perhaps show(row) and isNumber.
function pagedTable(columns, rows, whenEmpty) {
  if (!rows.length) return quiet(whenEmpty);
  const body = element("tbody"), count = element("span");
  const classOf = (column) => ({ className: column.isNumber ? "number" : "" });
  const back = element("button", { onclick: () => turnTo(first - PAGE_ROWS) }, "Previous");
  const next = element("button", { onclick: () => turnTo(first + PAGE_ROWS) }, "Next");
  const headings = columns.map((column, at) =>
    element("th", classOf(column), element("button", { onclick: () => sortBy(at) }, column.title)));
  let first = 0;

  function content(column, row) {
    if (column.show) return column.show(row);
    return column.isNumber ? figure(column.value(row)) : column.value(row);
  }

  function turnTo(row) {
    first = row;
    const page = rows.slice(first, first + PAGE_ROWS);
    body.replaceChildren(...page.map((row) =>
      element("tr", {}, ...columns.map((column) => element("td", classOf(column), content(column, row))))));
    count.textContent = `${figure(first + 1)} to ${figure(first + page.length)} of ${figure(rows.length)}`;
    back.disabled = first === 0;
    next.disabled = first + PAGE_ROWS >= rows.length;
  }

  function sortBy(at) {
    const { value, isNumber } = columns[at], was = headings[at].getAttribute("aria-sort");
    const descends = was ? was === "ascending" : isNumber;
    const compare = isNumber ? (one, other) => one - other : collator.compare;
    rows.sort((one, other) => (descends ? -1 : 1) * compare(value(one), value(other)));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[at].setAttribute("aria-sort", descends ? "descending" : "ascending");
    turnTo(0);
  }

  turnTo(0);
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body);
  const pager = element("div", { className: "pager", hidden: rows.length <= PAGE_ROWS }, count, back, next);
  return element("div", {}, element("div", { className: "scroll" }, table), pager);
}

// A column of names that lead to their cell or node.
function nameColumn(title, placeOf, choose) {
  const value = (row) => data.names[placeOf(row)];
  const show = (row) => link(value(row), () => {
    choose(placeOf(row));
    byId("explorer").scrollIntoView({ block: "nearest" });
  });
  return { title, value, show };
}

// Whole names come first, then beginnings, then any part of a name or of its site's.
function enableSearch(sites, choose) {
  const input = byId("search"), list = byId("matches");
  const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const names = data.names.map(folded), siteNames = sites?.map(folded);

  function matches(query) {
    const ranks = [[], [], [], []];
    names.forEach((name, at) => {
      if (name === query) ranks[0].push(at);
      else if (name.startsWith(query)) ranks[1].push(at);
      else if (name.includes(query)) ranks[2].push(at);
      else if (siteNames?.[at].includes(query)) ranks[3].push(at);
    });
    return ranks.flat();
  }

  function pick(at) {
    list.hidden = true;
    choose(at);
  }

  input.oninput = input.onfocus = () => {
    const query = folded(input.value), found = query ? matches(query) : [];
    list.hidden = !query;
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map((at) =>
      element("button", { onclick: () => pick(at) }, data.names[at])));
    const more = found.length - MOST_MATCHES;
    if (!found.length) list.append(element("span", { className: "quiet" }, "No such name"));
    if (more > 0) list.append(element("span", { className: "quiet" }, `and ${figure(more)} more`));
  };
  byId("finder").onkeydown = (event) => {
    const buttons = [...list.querySelectorAll("button")], at = buttons.indexOf(event.target);
    if (event.key === "Enter" && at < 0) buttons[0]?.click();
    else if (event.key === "ArrowDown") buttons[at + 1]?.focus();
    else if (event.key === "ArrowUp") (buttons[at - 1] ?? input).focus();
    else if (event.key === "Escape") list.hidden = true;
    else return;
    event.preventDefault();
  };
  document.addEventListener("pointerdown", (event) => {
    if (!byId("finder").contains(event.target)) list.hidden = true;
  });
}
