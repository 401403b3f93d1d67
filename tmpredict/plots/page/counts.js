// The counts by type and by number of segments. Each count is a button that filters the table.

const NO_RESULT = "No result";
const TYPE_NAMES = {
  GLOB: "soluble",
  SP: "signal peptide",
  TM: "helical",
  "SP+TM": "helical, with signal",
  BETA: "β-barrel",
  dual: "either orientation",
};
const DUAL = { name: "dual", text: "dual", accepts: (protein) => protein.dual };
const LAST_BIN = 26;

const typeOf = (protein) => (protein.failed ? NO_RESULT : protein.type);
const binOf = (protein) => Math.min(protein.segments, LAST_BIN);
const binName = (bin) => (bin === LAST_BIN ? `${bin}+` : `${bin}`);
const roleColour = (role) => labels.find((label) => label.role === role)?.colour ?? "";

function tally(list, keyOf) {
  const counts = new Map();
  for (const item of list) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return counts;
}

/** `choose(filter)` is called with {name, text, accepts}. A filter replaces another of its name. */
function filterButton(filter, count, choose, ...children) {
  const attributes = {
    "data-filter": filter.text,
    "aria-label": `${filter.text}: ${counted(count, "protein")}`,
    "aria-pressed": false,
    disabled: count ? null : "",
    on: { click: () => choose(filter) },
  };
  return html("button", attributes, children);
}

function drawTypes(choose) {
  const counts = tally(proteins, typeOf);
  const most = Math.max(...counts.values());
  const roles = { SP: "signal", TM: "helix", "SP+TM": "helix", BETA: "strand" };
  const filters = [...types, ...(counts.has(NO_RESULT) ? [NO_RESULT] : [])].map((type) => ({
    name: "type",
    text: type,
    accepts: (protein) => typeOf(protein) === type,
  }));
  if (proteins.some(DUAL.accepts)) filters.push(DUAL);
  const rows = filters.map((filter) => {
    const count = proteins.filter(filter.accepts).length;
    const width = count && `max(1px, ${(100 * count) / most}%)`;
    return filterButton(
      filter,
      count,
      choose,
      html("span", {}, filter === DUAL ? dualBadge() : html("b", {}, filter.text)),
      html("span", { class: "muted" }, TYPE_NAMES[filter.text]),
      html("span", {}, html("span", { class: "bar", style: { width, background: roleColour(roles[filter.text]) } })),
      html("span", { class: "number" }, grouped(count)),
      html("span", { class: "number muted" }, `${((100 * count) / proteins.length).toFixed(1)}%`),
    );
  });
  byId("types").append(...rows);
}

function drawHistogram(choose) {
  const crossing = proteins.filter(({ segments }) => segments);
  const counts = tally(crossing, binOf);
  const barrels = tally(crossing.filter(({ type }) => type === "BETA"), binOf);
  const most = Math.max(...counts.values());
  const bar = (count, role) =>
    count > 0 &&
    html("span", { class: "bar", style: { height: `${Math.max(1, (86 * count) / most)}px`, background: roleColour(role) } });
  for (let bin = 1; bin <= Math.max(...counts.keys()); bin++) {
    const [count, strands] = [counts.get(bin) ?? 0, barrels.get(bin) ?? 0];
    const text = `${binName(bin)} segment${bin === 1 ? "" : "s"}`;
    const column = filterButton(
      { name: "segments", text, accepts: (protein) => binOf(protein) === bin },
      count,
      choose,
      html("span", { class: "count" }, count > 0 && grouped(count)),
      bar(strands, "strand"),
      bar(count - strands, "helix"),
      html("span", { class: "tick" }, binName(bin)),
    );
    byId("histogram").append(column);
  }
  if (!crossing.length) byId("histogram").append(html("p", { class: "muted" }, "None was found."));
}

function drawCounts(choose) {
  byId("counts").hidden = !proteins.some(({ type }) => type);
  drawTypes(choose);
  drawHistogram(choose);
}
