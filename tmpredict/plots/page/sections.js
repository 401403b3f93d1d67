// The words and tables of the protein view. Each function gives a section's content, or nothing.

const VERDICT_SIGNS = { agrees: "✓", unexpected: "?", conflicts: "×" };
const CHANCE_NAMES = ["a membrane segment", "a signal peptide", "a barrel"];

const dualBadge = () => html("span", { class: "badge", title: "Both orientations are probable" }, "dual");
const rangeText = (first, last) => (first === last ? `${first}` : `${first}–${last}`);

function tableOf(id, headings, rows) {
  const head = html("thead", {}, html("tr", {}, headings.map((name) => html("th", { scope: "col" }, name))));
  return html("table", { id }, head, html("tbody", {}, rows));
}

function confidenceMeter({ confidence, dual, chances, conflicts }) {
  const doubts = chances.flatMap((chance, index) =>
    chance !== null && chance >= 0.05 && chance <= 0.95 ? [`${CHANCE_NAMES[index]} ${chance.toFixed(2)}`] : [],
  );
  return html(
    "p",
    { class: "confidence" },
    html("span", { class: "meter" }, html("span", { style: { width: `${100 * confidence}%` } })),
    html("b", { title: "The probability of these segments and sides, wherever their borders lie" },
      `Confidence ${confidence.toFixed(2)}`),
    dual > 0 && html("span", {}, "It may insert either way round."),
    conflicts > 0 && html("b", { class: "conflict" }, `× ${counted(conflicts, "constraint")} in conflict`),
    doubts.length > 0 && html("span", { class: "muted" }, `Chance of ${doubts.join("; of ")}`),
  );
}

function answerSection(details) {
  const about = [counted(details.length, "residue"), details.description].filter(Boolean).join(" · ");
  return [
    html("h2", {}, details.id),
    html("p", { class: "about muted", title: details.description }, about),
    html("p", { class: details.failed ? "sentence conflict" : "sentence" }, details.sentence),
    details.confidence !== null && confidenceMeter(details),
    details.failed && details.drawn && html("p", { class: "muted" }, "Below is the prediction without constraints."),
  ];
}

/** `control(index, name)`, if given, makes a button for the end of a row. */
function verdictsSection({ verdicts }, control) {
  const rows = verdicts.map(([range, where, verdict, alone, givenOthers, note], index) => {
    const differs = givenOthers !== alone && givenOthers !== "NA";
    const odds = `Probability ${alone}${differs ? ` alone, ${givenOthers} given the others` : ""}`;
    return html(
      "li",
      {},
      html("code", {}, `${range}=${where}`),
      html("b", { class: `verdict ${verdict}` }, verdict && `${VERDICT_SIGNS[verdict]} ${verdict}`),
      html("small", { class: "muted" }, alone !== "NA" && odds, note && `. Note: ${note}.`),
      control?.(index, `${range}=${where}`),
    );
  });
  return rows.length > 0 && html("ul", { id: "verdicts" }, rows);
}

/** `control(site)`, if given, makes buttons that enter the result. */
function fusionSection({ fusion }, control) {
  if (!fusion) return null;
  const { sentence, site, start, end, chances: [inside, outside] } = fusion;
  const facts = [
    `Chance of inside ${inside.toFixed(2)}, of outside ${outside.toFixed(2)}.`,
    start < end && `Any of ${rangeText(start, end)} will do.`,
  ];
  return [
    html("h3", {}, "The best next fusion"),
    html("p", { id: "fusion" }, `${sentence[0].toUpperCase()}${sentence.slice(1)}.`),
    facts.map((fact) => fact && html("p", { class: "hint" }, fact)),
    control?.(site === "loop" ? fusion.position : site),
  ];
}

function alternativesSection({ alternatives, dual, length }) {
  const rows = alternatives.map((each) => {
    const { probability, type, n_segments, nterm, cterm, topology, reported } = each;
    const kind = [type, n_segments].filter(Boolean).join(" ");
    const facts = [kind, nterm && `N ${nterm}`, cterm && `C ${cterm}`].filter(Boolean).join(" · ");
    return html(
      "li",
      { title: topology },
      html("b", {}, probability < 0.001 ? "<0.001" : probability.toFixed(3)),
      html("span", {}, facts),
      reported && html("span", { class: "badge" }, "reported"),
      strip(each, length),
    );
  });
  const heading = html("h3", {}, "Most probable topologies", dual > 0 && dualBadge());
  return rows.length > 0 && [heading, html("ol", { id: "alternatives" }, rows)];
}

function familiesSection({ families }) {
  const rows = families.map(([name, start, end, evalue, description]) =>
    html(
      "li",
      {},
      html("b", {}, name),
      description && ` ${description}`,
      html("small", { class: "muted" }, `Residues ${rangeText(start, end)} · E-value ${evalue}`),
    ),
  );
  const heading = html("h3", {}, rows.length > 1 ? "Matching families" : "Matching family");
  return rows.length > 0 && [heading, html("ul", { id: "families" }, rows)];
}

/** A line may break before a loop, but not within a range. */
const loopsAndSegments = (topology) => (topology ?? "").split(/(?=[^\d/-])/).map((part) => html("span", {}, part));

function posteriorsSection({ plots, sequence, families, drawn }, width) {
  const figures = plots.map((plot) => {
    const phrases = plot.phrases.map((phrase, index) => [index > 0 && " · ", html("span", {}, phrase)]);
    const caption = html(
      "figcaption",
      {},
      html("div", {}, plot.heading && html("b", {}, plot.heading), phrases),
      plot.runs.length > 2 && html("div", { class: "topology" }, loopsAndSegments(plot.topology)),
    );
    return html("figure", {}, caption, plot.curves && posteriorPlot(plot, sequence, families, width));
  });
  return drawn && [html("h3", {}, "Posterior probabilities"), figures];
}

/** The spans of a plot, each with the mean posterior of its label. */
function segmentsOf({ runs, curves }) {
  return spans(runs).map(({ label, start, end }) => {
    const total = curves[label.curve].subarray(start, end).reduce((sum, percent) => sum + percent, 0);
    return { label, start, end, mean: (total / (end - start) / 100).toFixed(2) };
  });
}

function segmentsSection({ drawn }) {
  if (!drawn) return null;
  const features = [
    ...(drawn.transit ? [["transit peptide", ...drawn.transit]] : []),
    ...drawn.reentrant.map((range) => ["re-entrant", ...range]),
  ];
  const cells = (first, last, mean) => [rangeText(first, last), last - first + 1, mean].map((cell) => html("td", {}, cell));
  let count = 0;
  const rows = segmentsOf(drawn).map(({ label, start, end, mean }) => [
    html(
      "tr",
      { class: inMembrane(label) ? "crossing" : null },
      html("td", {}, swatch(label), label.name, inMembrane(label) && ` ${++count}`),
      cells(start + 1, end, mean),
    ),
    features
      .filter(([, first]) => start < first && first <= end)
      .map(([name, first, last]) => html("tr", { class: "feature" }, html("td", {}, name), cells(first, last))),
  ]);
  return [html("h3", {}, "Segments"), tableOf("segments", ["Part", "Residues", "Length", "Probability"], rows)];
}
