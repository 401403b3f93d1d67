// The posterior plot, and the strip that shows a labelling.

const STRIP_HEIGHT = 14;
const FAMILY_HEIGHT = 15;
const CROSS = "l3-3l2 2l-3 3l3 3l-2 2l-3-3l-3 3l-2-2l3-3l-3-3l2-2z";
const inMembrane = ({ role }) => role === "helix" || role === "strand";
const isFilled = (label) => inMembrane(label) || label.role === "signal";
const swatch = (label) => html("i", { class: isFilled(label) ? "swatch filled" : "swatch", style: { background: label.colour } });

/** How many residues a key moves a cursor; 0 if it is for something else. */
function residueStep(event, length) {
  const step = { ArrowLeft: -1, ArrowRight: 1, Home: -length, End: length }[event.key];
  if (!step || event.altKey || event.metaKey) return 0;
  event.preventDefault();
  return step * (event.shiftKey ? 10 : 1);
}

/** Loops are thin bars on their side of the membrane, so the strip reads without colour. */
function stripBars({ runs, reentrant, transit }, x) {
  const parts = spans(runs);
  const barrel = parts.some(({ label }) => label.role === "strand");
  const boxes = { outside: [0, 3], inside: [11, 3], periplasm: [barrel ? 11 : 0, 3], signal: [3, 8] };
  const outlines = new Map();
  for (const { label, start, end } of parts) {
    const [top, height] = boxes[label.role] ?? [0, STRIP_HEIGHT];
    const width = Math.max(x(end) - x(start), inMembrane(label) ? 0.8 : 0);
    outlines.set(label, `${outlines.get(label) ?? ""}M${x(start)} ${top}h${width}v${height}h${-width}z`);
  }
  const dips = reentrant.map(([first, last]) => {
    const label = labelAt(parts, first);
    const [edge, depth] = boxes[label.role][0] ? [STRIP_HEIGHT, -10] : [0, 10];
    const width = Math.max(x(last) - x(first - 1), 1.5);
    const d = `M${x(first - 1)} ${edge}l${0.3 * width} ${depth}h${0.4 * width}l${0.3 * width} ${-depth}z`;
    return svg("path", { class: "dip", d, fill: label.colour }, svg("title", {}, `re-entrant ${first}–${last}`));
  });
  const outline = { fill: "#fff", stroke: look.transit, "vector-effect": "non-scaling-stroke" };
  return [
    Array.from(outlines, ([label, d]) => svg("path", { d, fill: label.colour })),
    dips,
    transit && svg("path", { d: `M${x(0) + 0.5} 3.5H${x(transit[1])}v6H${x(0) + 0.5}z`, ...outline }),
  ];
}

function strip(labelling, length) {
  const attributes = { class: "strip", viewBox: `0 0 200 ${STRIP_HEIGHT}`, preserveAspectRatio: "none" };
  return svg("svg", { ...attributes, "aria-hidden": true }, stripBars(labelling, (at) => (at / length) * 200));
}

/** Path commands through each pixel's lowest and highest value, so that no peak is lost. */
function trace(curve, pixels, x, y) {
  const size = Math.ceil(curve.length / pixels);
  let path = "";
  for (let start = 0; start < curve.length; start += size) {
    let low = start;
    let high = start;
    for (let at = start; at < Math.min(start + size, curve.length); at++) {
      if (curve[at] < curve[low]) low = at;
      if (curve[at] > curve[high]) high = at;
    }
    for (const at of new Set(low < high ? [low, high] : [high, low])) {
      path += `L${x(at + 0.5).toFixed(1)} ${y(curve[at]).toFixed(1)}`;
    }
  }
  return `${x(0)} ${y(curve[0])}${path}L${x(curve.length)} ${y(curve.at(-1))}`;
}

function ticks(length, most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(length / most, 1)));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => length / size <= most);
  return Array.from({ length: Math.floor(length / step) }, (_, index) => (index + 1) * step);
}

function constraintMarks(marks, x, bottom, width) {
  const taken = [];
  const conflictsFirst = [...marks].sort((a, b) => b.conflicts - a.conflicts);
  return conflictsFirst.map(({ start, end, text, soft, conflicts }) => {
    const [left, right] = [x(start - 1), x(end)];
    const middle = (left + right) / 2;
    const half = 3.4 * text.length;
    const centre = Math.min(Math.max(middle, half), width - half);
    const fits = taken.every((other) => Math.abs(centre - other.centre) > half + other.half + 4);
    if (fits) taken.push({ centre, half });
    const outline = conflicts ? `M${middle} 17${CROSS}` : `M${middle} 15l4 4l-4 4l-4-4z`;
    return svg(
      "g",
      { class: conflicts ? "conflict" : null },
      svg("rect", { class: "range", x: left, y: 19, width: right - left, height: bottom - 19 }),
      svg("path", { class: "pointer", d: `M${middle} 19V${bottom}` }),
      svg("path", { class: soft ? "mark soft" : "mark", d: outline }),
      fits && svg("text", { class: "constraint", x: centre, y: 10, "text-anchor": "middle" }, text),
    );
  });
}

/** Each match is a bar, with as much of its name as fits. The best is on top. */
function familyBars(families, x, top) {
  return [...families].reverse().map(([name, start, end]) => {
    const [left, width] = [x(start - 1), x(end) - x(start - 1)];
    const room = Math.floor(width / 7.5);
    const text = name.length <= room ? name : `${name.slice(0, room - 1)}…`;
    const bar = { x: left, y: top, width, height: FAMILY_HEIGHT, rx: 3, fill: look.family, stroke: "#fff" };
    return [
      svg("rect", bar, svg("title", {}, `family ${name}`)),
      room >= 4 && svg("text", { class: "match", x: left + width / 2, y: top + 11.5, "text-anchor": "middle" }, text),
    ];
  });
}

/** A plot `width` pixels wide, and a legend that reads out the residue under the pointer or the arrow keys. */
function posteriorPlot(plot, sequence, families, width) {
  const { length } = sequence;
  const [left, right] = [32, width - 14];
  const stripTop = plot.marks.length ? 27 : 2;
  const bottom = stripTop + STRIP_HEIGHT + 140;
  const x = (at) => left + (at / length) * (right - left);
  const y = (percent) => bottom - 1.3 * percent;
  const shown = plot.visible.map((index) => ({
    label: curveLabels[index],
    curve: plot.curves[index],
    value: html("output", { "aria-live": "off" }),
  }));
  const areasFirst = [...shown].sort((a, b) => isFilled(b.label) - isFilled(a.label));
  const residue = html("output");
  const cursor = svg("path", { class: "cursor" });

  let pointed = null;
  function point(at) {
    pointed = at === null ? null : Math.min(Math.max(at, 0), length - 1);
    cursor.setAttribute("d", at === null ? "" : `M${x(pointed + 0.5)} ${stripTop}V${bottom}`);
    residue.value = at === null ? "" : `${sequence[pointed]} ${pointed + 1}`;
    for (const { curve, value } of shown) value.value = at === null ? "" : (curve[pointed] / 100).toFixed(2);
  }
  const on = {
    pointermove(event) {
      const offset = event.clientX - event.currentTarget.getBoundingClientRect().left;
      point(Math.floor(((offset - left) / (right - left)) * length));
    },
    pointerleave: () => point(null),
    blur: () => point(null),
    keydown(event) {
      const step = residueStep(event, length);
      if (step) point((pointed ?? -1) + step);
    },
  };

  const name = `Posterior probabilities. ${plot.phrases.join(", ")}. Arrow keys read out residues.`;
  const picture = svg(
    "svg",
    { class: "plot", height: bottom + (families.length ? 26 + FAMILY_HEIGHT : 24), role: "img", "aria-label": name, tabindex: 0, on },
    [0, 50, 100].map((percent) => [
      svg("path", { class: percent ? "grid" : "axis", d: `M${left} ${y(percent) + 0.5}H${right}` }),
      svg("text", { x: left - 8, y: y(percent) + 4, "text-anchor": "end" }, percent / 100),
    ]),
    ticks(length, width / 64).map((position) => [
      svg("path", { class: "axis", d: `M${x(position - 0.5)} ${bottom}v5` }),
      svg("text", { x: x(position - 0.5), y: bottom + 17, "text-anchor": "middle" }, grouped(position)),
    ]),
    constraintMarks(plot.marks, x, bottom, width),
    svg("g", { transform: `translate(0 ${stripTop})` }, stripBars(plot, x)),
    familyBars(families, x, bottom + 22),
    areasFirst.map(({ label, curve }) => {
      const line = trace(curve, right - left, x, y);
      const [colour, filled] = [label.colour, isFilled(label)];
      return [
        filled && svg("path", { d: `M${left} ${bottom}L${line}V${bottom}z`, fill: colour, opacity: 0.3 }),
        svg("path", { d: `M${line}`, fill: "none", stroke: colour, "stroke-width": filled ? 1.2 : 1.7 }),
      ];
    }),
    cursor,
  );
  const keys = shown.map(({ label, value }) => html("span", {}, swatch(label), label.name, " ", value));
  return [picture, html("div", { class: "legend" }, keys, residue)];
}
