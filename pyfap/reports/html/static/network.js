// The report of a tree or a subset network.

const NEAR_ENOUGH = 12, MOST_NAMED = 200;
const state = { selected: null, members: null };
const hint = [...byId("detail").childNodes];
const faulty = new Set(data.faulty);
const linksAt = data.names.map(() => []);
data.ones.forEach((one, edge) => {
  linksAt[one].push(edge);
  linksAt[data.others[edge]].push(edge);
});

const otherEnd = (edge, node) => (data.ones[edge] === node ? data.others[edge] : data.ones[edge]);
const isFull = (node) => data.mostLinks?.[node] === linksAt[node].length;
const isShown = (node) => !state.members || state.members.has(node);
const totalCost = (edges) => edges.reduce((sum, edge) => sum + data.costs[edge], 0);
const costColumn = { title: "Cost", isNumber: true, value: (edge) => data.costs[edge] };

function linksWithin(nodes) {
  const members = new Set(nodes);
  return nodes.flatMap((node) => linksAt[node].filter((edge) => data.ones[edge] === node && members.has(data.others[edge])));
}

function nodeColour(node) {
  if (faulty.has(node)) return RED;
  if (!isShown(node)) return GREY;
  return isFull(node) ? ORANGE : BLUE;
}

function draw(view) {
  const { context } = view, { selected, members } = state;
  const nodes = view.placed.filter((node) => view.sees(view.left(node), view.top(node), 10));
  const radius = Math.min(Math.max(70 / Math.sqrt(nodes.length), 1.5), 6);
  data.ones.forEach((one, edge) => {
    const other = data.others[edge], isInside = isShown(one) && isShown(other);
    if (one === selected || other === selected) view.line(one, other, INK, 3);
    else view.line(one, other, isInside ? BLUE : GREY, members && isInside ? 3 : Math.max(radius / 4, 1));
  });
  for (const node of nodes) {
    context.beginPath();
    context.arc(view.left(node), view.top(node), node === selected ? 8 : radius, 0, 2 * Math.PI);
    context.fillStyle = nodeColour(node);
    context.fill();
    if (node === selected) Object.assign(context, { strokeStyle: INK, lineWidth: 3 }).stroke();
  }
  const named = [selected === null ? [] : [selected], nodes.filter(isShown), nodes];
  for (const node of new Set(named.filter((group) => group.length <= MOST_NAMED).flat())) {
    view.label(data.names[node], view.left(node), view.top(node) - radius - 10);
  }
}

function find(view, x, y) {
  let nearest = null, least = NEAR_ENOUGH;
  for (const node of view.placed) {
    const distance = Math.hypot(view.left(node) - x, view.top(node) - y);
    if (distance < least) [nearest, least] = [node, distance];
  }
  return nearest;
}

function describe(node) {
  const subsets = data.subsets.filter((subset) => subset.nodes.includes(node)).map((subset) => subset.name);
  const limit = data.mostLinks?.[node] < data.names.length - 1 ? ` of at most ${data.mostLinks[node]}` : "";
  return [
    element("h3", {}, data.names[node]),
    quiet(`Links: ${linksAt[node].length}${limit}`),
    quiet(subsets.length ? `Subsets: ${subsets.join(", ")}` : ""),
    pagedTable([nameColumn("Linked to", (edge) => otherEnd(edge, node), goTo), costColumn], [...linksAt[node]], ""),
  ];
}

function select(node) {
  state.selected = node;
  byId("detail").replaceChildren(...(node === null ? hint : describe(node)));
  view.redraw();
}

function goTo(node) {
  select(node);
  const near = [node, ...linksAt[node].map((edge) => otherEnd(edge, node))];
  view.fit(near);
  view.zoom(Math.max(0.4, view.widest / view.scale));
}

function showSubset(at) {
  const subset = data.subsets[at];
  byId("subset").value = at;
  state.members = subset ? new Set(subset.nodes) : null;
  select(null);
  view.fit(subset?.nodes ?? view.placed);
  if (!subset) return;
  byId("detail").replaceChildren(
    element("h3", {}, `Subset ${subset.name}`),
    quiet(`Nodes: ${figure(subset.nodes.length)}. Its own links must connect them.`),
    linksTable(linksWithin(subset.nodes)));
}

function linksTable(edges) {
  edges.sort((one, other) => data.costs[other] - data.costs[one]);
  const end = (title, nodes) => nameColumn(title, (edge) => nodes[edge], goTo);
  return pagedTable([end("From", data.ones), end("To", data.others), costColumn], edges, "No links.");
}

function subsetsTable() {
  const rows = data.subsets.map((subset, at) => ({ ...subset, at, edges: linksWithin(subset.nodes) }));
  const show = (row) => link(row.name, () => {
    showSubset(row.at);
    byId("explorer").scrollIntoView({ block: "nearest" });
  });
  return pagedTable([
    { title: "Subset", value: (row) => row.name, show },
    { title: "Nodes", isNumber: true, value: (row) => row.nodes.length },
    { title: "Links", isNumber: true, value: (row) => row.edges.length },
    { title: "Their cost", isNumber: true, value: (row) => totalCost(row.edges) },
  ], rows, "No subsets.");
}

function nodesTable() {
  const nodes = indices(data.names).sort((one, other) => linksAt[other].length - linksAt[one].length);
  return pagedTable([
    nameColumn("Node", (node) => node, goTo),
    { title: "Links", isNumber: true, value: (node) => linksAt[node].length },
    { title: "Their cost", isNumber: true, value: (node) => totalCost(linksAt[node]) },
  ], nodes, "No nodes.");
}

const scene = { draw, find, select, reach: () => 0, describe: (node) => data.names[node] };
const view = byId("map") && new Viewport(data.ground, scene);

byId("legend")?.append(
  swatch(BLUE, "node"),
  swatch(BLUE, "link", "line"),
  ...(indices(data.names).some(isFull) ? [swatch(ORANGE, "at its most links")] : []),
  ...(faulty.size ? [swatch(RED, "breaks a rule")] : []),
  ...(data.subsets.length ? [swatch(GREY, "outside the chosen subset")] : []));
if (byId("subset")) {
  data.subsets.forEach((subset, at) => byId("subset").append(element("option", { value: at }, subset.name)));
  byId("subset").onchange = (event) => showSubset(event.target.value);
}
byId("links").append(linksTable(indices(data.ones)));
byId("subsets")?.append(subsetsTable());
byId("nodes")?.append(nodesTable());
enableSearch(null, goTo);
