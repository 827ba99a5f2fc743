// The ways to colour cells. Each takes a plan's audit, and gives colour(cell) and a legend.

const DISTINCT = [
  "#1f6fb2", "#f0a020", "#1b9e77", "#8e5bb5", "#56b4e9", "#a6611a",
  "#e377c2", "#9aab20", "#14375a", "#f4d03f", "#7fd8be", "#6b6b6b",
];
const SPECTRUM = ["#46327e", "#2f6fd0", "#22b5c9", "#3dbb61", "#d9d02c", "#f08c1e", "#8c4510"];
const HEAT = ["#fdeeb3", "#fdb44b", "#ec6a2c", "#a82255", "#46104f"];
const SHADES = 96, NO_CHANNEL = "#6f7b87";

function shade(stops, share) {
  const place = (Math.round(share * SHADES) / SHADES) * (stops.length - 1);
  const at = Math.min(Math.floor(place), stops.length - 2);
  const part = (stop, start) => parseInt(stop.slice(start, start + 2), 16);
  const mixed = [1, 3, 5].map((start) =>
    Math.round(part(stops[at], start) * (at + 1 - place) + part(stops[at + 1], start) * (place - at)));
  return `rgb(${mixed})`;
}

function rampLegend(stops, low, high) {
  const ramp = swatch(`linear-gradient(to right, ${stops})`, high, "ramp");
  ramp.prepend(low);
  return ramp;
}

// `levels` are the values in order. A few get a colour each, and many a ramp by rank, as bands leave gaps.
function byFirstChannel(audit, valueOf, levels, name) {
  const low = levels[0], high = levels.at(-1), isFew = levels.length <= DISTINCT.length;
  const ranks = new Map(levels.map((level, at) => [level, at])), rank = (value) => ranks.get(value) ?? 0;
  const colourOf = (value) => (isFew ? DISTINCT[rank(value)] : shade(SPECTRUM, rank(value) / (levels.length - 1)));
  const legend = isFew
    ? levels.map((level) => swatch(colourOf(level), String(level)))
    : [rampLegend(SPECTRUM, String(low), String(high))];
  if (audit.plan.some((own) => !own.length)) legend.push(swatch(NO_CHANNEL, "no channel"));
  return {
    colour: (cell) => (audit.plan[cell].length ? colourOf(valueOf(audit.plan[cell][0])) : NO_CHANNEL),
    legend: [element("b", {}, name), ...legend],
  };
}

function byCost(audit) {
  // Before and after share a scale. The root keeps a few dear cells from paling all the others.
  const most = Math.max(largest(data.after.cellCosts), largest(data.before?.cellCosts ?? [0]));
  return {
    colour: (cell) => (audit.cellCosts[cell] ? shade(HEAT, Math.sqrt(audit.cellCosts[cell] / most)) : GREY),
    legend: [
      element("b", {}, "Share of the cost"), swatch(GREY, "none"),
      ...(most ? [rampLegend(HEAT, "0", `${figure(most)} (square-root scale)`)] : []),
    ],
  };
}

function byChange(changed) {
  const green = DISTINCT[2], colourOfChanged = (cell) => (data.before.plan[cell].length ? ORANGE : green);
  return {
    colour: (cell) => (changed.has(cell) ? colourOfChanged(cell) : "#8fa6bc"),
    legend: [swatch(ORANGE, "changed"), swatch(green, "new"), swatch("#8fa6bc", "unchanged")],
  };
}

function colourings(changed, isShown) {
  const plans = [...data.after.plan, ...(data.before?.plan ?? [])];
  const firsts = () => plans.flatMap((own, at) => (isShown(at % data.names.length) ? own.slice(0, 1) : []));
  const several = plans.some((own) => own.length > 1);
  const name = data.hasRoles ? "Control channel" : several ? "First channel" : "Channel";
  const levels = (valueOf) => [...new Set(firsts().map(valueOf))].sort((one, other) => one - other);
  const by = (valueOf, title) => (audit) => byFirstChannel(audit, valueOf, levels(valueOf), title);
  const all = new Map([["channel", by((channel) => channel, name)]]);
  for (const modulus of data.moduli) {
    const residue = (channel) => ((channel % modulus) + modulus) % modulus;
    all.set(`modulo ${modulus}`, by(residue, `${name} modulo ${modulus}`));
  }
  all.set("cost", byCost);
  if (data.before) all.set("change", () => byChange(changed));
  return all;
}
