// The report of a channel plan: the controls, the selected cell and the tables.

const channelsText = (own) => own.join(" ") || "none";
const changed = new Set(data.changes.map(([cell]) => cell));
const state = { audit: data.after, colours: [], selected: null, lines: [], hidden: new Set() };
const hint = [...byId("detail").childNodes];
const view = data.shapes && new Viewport(data.shapes, new SectorScene(state, select));
const palette = colourings(changed, (cell) => !state.hidden.has(cell));

// The cell's breaks, worst first, as seen from the cell.
function breaksOf(audit, cell) {
  const found = [];
  audit.ones.forEach((one, at) => {
    if (one !== cell && audit.others[at] !== cell) return;
    const side = one === cell ? 0 : 1;
    found.push({
      other: side ? one : audit.others[at],
      rule: data.rules[audit.rules[at]],
      own: audit.channels[2 * at + side],
      theirs: audit.channels[2 * at + 1 - side],
      cost: audit.costs[at],
    });
  });
  return found;
}

// One line to each other cell, with its weight beside the dearest.
function linesOf(breaks, cell) {
  const lines = new Map();
  for (const { other, rule, cost } of breaks.filter((entry) => entry.other !== cell)) {
    if (!lines.has(other)) lines.set(other, { other, isHard: false, cost: 0 });
    if (rule.hard) lines.get(other).isHard = true;
    else lines.get(other).cost += cost;
  }
  const most = largest([...lines.values()].map((line) => line.cost)) || 1;
  return [...lines.values()].map((line) => ({ ...line, weight: line.cost / most }));
}

function beforeAndAfter(cell) {
  const audits = data.before ? [data.before, data.after] : [data.after];
  const row = (tag, title, values) => element("tr", {}, element("th", {}, title),
    ...values.map((value) => element(tag, { className: "number wraps" }, value)));
  return element("table", { id: "standing" },
    ...(data.before ? [row("th", "", ["Before", "After"])] : []),
    row("td", data.hasRoles ? "Channels, control first" : "Channels", audits.map((it) => channelsText(it.plan[cell]))),
    row("td", "Share of the cost", audits.map((it) => figure(it.cellCosts[cell]))),
    row("td", "Breaks of hard rules", audits.map((it) => figure(it.cellHardBreaks[cell]))),
    ...(data.after.reuse ? [row("td", "Nearest reuse", audits.map((it) => reuseText(it.reuse, cell)))] : []));
}

const [unitName, unitMetres] = data.distanceUnit;
const reuseDistance = (reuse, cell) => (reuse.others[cell] < 0 ? Infinity : reuse.metres[cell] / unitMetres);
const distanceText = (value) => (value === Infinity ? "none" : `${figure(Number(value.toPrecision(3)))} ${unitName}`);

function reuseText(reuse, cell) {
  const other = reuse.others[cell];
  return other < 0 ? "none" : `${data.names[other]}, ${distanceText(reuseDistance(reuse, cell))}`;
}

function reuseTable() {
  const cells = indices(data.names).filter((cell) => [data.before, data.after].some((it) => it && it.reuse.others[cell] >= 0));
  const distance = (reuse, cell) => Math.min(reuseDistance(reuse, cell), Number.MAX_VALUE);
  cells.sort((one, other) => distance(data.after.reuse, one) - distance(data.after.reuse, other));
  const stage = (when, { reuse }) => [
    { title: `Nearest${when}`, value: (cell) => data.names[reuse.others[cell]] ?? "" },
    {
      title: `Distance${when}`,
      isNumber: true,
      value: (cell) => distance(reuse, cell),
      show: (cell) => distanceText(reuseDistance(reuse, cell)),
    },
  ];
  const stages = data.before ? [...stage(" before", data.before), ...stage(" after", data.after)] : stage("", data.after);
  return pagedTable([nameColumn("Cell", (cell) => cell, goTo), ...stages], cells, "No channel is used twice.");
}

function breaksTable(breaks) {
  const price = ({ rule, cost }) => (rule.hard ? element("b", { className: "bad" }, "hard") : figure(cost));
  return pagedTable([
    nameColumn("Cell", (entry) => entry.other, goTo),
    { title: "Rule", value: (entry) => entry.rule.name },
    { title: "Own, theirs", isNumber: true, value: (it) => it.own, show: (it) => `${it.own}, ${it.theirs}` },
    { title: "Cost", isNumber: true, value: (it) => (it.rule.hard ? Number.MAX_VALUE : it.cost), show: price },
  ], breaks, "Nobody.");
}

function describe(cell, breaks) {
  const azimuth = data.shapes?.azimuths[cell], total = state.audit.cellBreaks[cell];
  const facts = [
    data.sites?.[cell] && `site ${data.sites[cell]}`,
    ...Object.keys(data.layers).map((kind) => `${kind.toLowerCase()} ${layersOf(kind, cell).join(" and ")}`),
    data.widths?.[cell],
    Number.isFinite(azimuth) && `azimuth ${figure(azimuth)}°`,
    view && !view.has(cell) && "not on the map",
    !data.planned[cell] && "kept: only its breaks with planned cells count",
    changed.has(cell) && "changed",
  ];
  const when = !data.before ? "" : state.audit === data.before ? ", before" : ", after";
  return [
    element("h3", {}, data.names[cell]),
    quiet(facts.filter(Boolean).join(" · ")),
    beforeAndAfter(cell),
    element("h4", {}, `Whom it hurts${when}`),
    ...(breaks.length < total ? [quiet(`${figure(breaks.length)} of its ${figure(total)} breaks are listed, the worst among them.`)] : []),
    Object.assign(breaksTable(breaks), { id: "breaks" }),
    ...[...new Set(breaks.map((entry) => entry.rule))].map((rule) => quiet(`${rule.name}: ${rule.requirement}.`)),
  ];
}

function select(cell) {
  const breaks = cell === null ? [] : breaksOf(state.audit, cell);
  Object.assign(state, { selected: cell, lines: linesOf(breaks, cell) });
  byId("detail").replaceChildren(...(cell === null ? hint : describe(cell, breaks)));
  view?.redraw();
}

const layersOf = (kind, cell) => Object.keys(data.layers[kind]).filter((name) => data.layers[kind][name].includes(cell));
const pickers = new Map();

// Floors lie on top of each other, so the map shows one at a time.
function layerPicker(kind) {
  const names = Object.keys(data.layers[kind]);
  if (kind === "Floor") names.sort((one, other) => one - other);
  const options = [...(kind === "Floor" ? [] : [""]), ...names].map((value) => element("option", { value }, value || "all"));
  pickers.set(kind, element("select", { id: `layer-${kind.toLowerCase()}`, onchange: showLayers }, ...options));
  return element("label", {}, `${kind} `, pickers.get(kind));
}

function showLayers() {
  const chosen = [...pickers].filter(([, it]) => it.value).map(([kind, it]) => new Set(data.layers[kind][it.value]));
  state.hidden = new Set(indices(data.names).filter((cell) => !chosen.every((cells) => cells.has(cell))));
  recolour();
}

function goTo(cell) {
  if (state.hidden.has(cell)) {
    for (const [kind, picker] of pickers) picker.value &&= layersOf(kind, cell)[0] ?? "";
    showLayers();
  }
  select(cell);
  if (view?.has(cell)) view.fit([cell, ...state.lines.slice(0, PAGE_ROWS).map((line) => line.other)], 4);
}

function recolour() {
  if (!view) return;
  const { colour, legend } = palette.get(byId("colouring").value)(state.audit);
  const unplaced = data.names.length - view.placed.length;
  state.colours = data.names.map((name, cell) => colour(cell));
  if (data.planned.includes(0)) legend.push(swatch(`${BLUE}4d`, "pale: kept"));
  if (state.audit.cellHardBreaks.some(Boolean)) legend.push(swatch(RED, "breaks a hard rule", "line"));
  if (unplaced) legend.push(element("span", { className: "quiet" }, `Without a place: ${figure(unplaced)}`));
  byId("legend").replaceChildren(...legend);
  view.redraw();
}

function showPlan(audit) {
  state.audit = audit;
  byId("show-before").setAttribute("aria-pressed", audit === data.before);
  byId("show-after").setAttribute("aria-pressed", audit === data.after);
  recolour();
  select(state.selected);
}

function cellColumns(cellOf) {
  const site = { title: "Site", value: (row) => data.sites[cellOf(row)] };
  return [nameColumn("Cell", cellOf, goTo), ...(data.sites ? [site] : [])];
}

function worstTable() {
  const { cellCosts, cellHardBreaks, plan } = data.after;
  const cells = indices(data.names).filter((cell) => cellCosts[cell] || cellHardBreaks[cell]);
  cells.sort((one, other) => cellHardBreaks[other] - cellHardBreaks[one] || cellCosts[other] - cellCosts[one]);
  const numbers = (title, values) => ({ title, isNumber: true, value: (cell) => values[cell] });
  return pagedTable([
    ...cellColumns((cell) => cell),
    { title: "Channels", value: (cell) => channelsText(plan[cell]) + (data.planned[cell] ? "" : " (kept)") },
    ...(cellHardBreaks.some(Boolean) ? [numbers("Hard breaks", cellHardBreaks)] : []),
    ...(data.before ? [numbers("Cost before", data.before.cellCosts)] : []),
    numbers(data.before ? "Cost after" : "Cost", cellCosts),
  ], cells, "No cell breaks a rule or pays a cost.");
}

function changesTable() {
  const channel = (title, at) => ({
    title, isNumber: true, value: (change) => change[at] ?? -1, show: (change) => String(change[at] ?? "none"),
  });
  const isControl = ([cell, old, now]) =>
    (data.before.plan[cell][0] ?? null) === old && (data.after.plan[cell][0] ?? null) === now;
  const role = { title: "Role", value: (change) => (isControl(change) ? "control" : "traffic") };
  return pagedTable([
    ...cellColumns(([cell]) => cell), ...(data.hasRoles ? [role] : []), channel("Old", 1), channel("New", 2),
  ], data.changes, "No channel changes.");
}

if (view) {
  byId("colouring").append(...[...palette.keys()].map((name) => element("option", {}, name)));
  Object.assign(byId("colouring"), { value: data.colouring, onchange: recolour });
  byId("layers").append(...Object.keys(data.layers).map(layerPicker));
  showLayers();
  view.fit(view.placed.filter((cell) => data.planned[cell]));
}
if (data.before) {
  byId("show-before").onclick = () => showPlan(data.before);
  byId("show-after").onclick = () => showPlan(data.after);
  byId("changes").append(changesTable());
}
if (data.after.reuse) byId("reuse").append(reuseTable());
byId("worst").append(worstTable());
enableSearch(data.sites, goTo);
