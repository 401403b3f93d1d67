// The panel of the chosen protein: plots, alternative topologies and sequence.

/** A line may break before a loop, but not within a range. */
const loopsAndSegments = (topology) => (topology ?? "").split(/(?=[^\d/-])/).map((part) => html("span", {}, part));

function plotFigure(plot, sequence, width) {
  const phrases = plot.phrases.map((phrase, index) => [index > 0 && " · ", html("span", {}, phrase)]);
  const caption = html(
    "figcaption",
    {},
    html("div", {}, plot.heading && html("b", {}, plot.heading), phrases),
    plot.runs.length > 2 && html("div", { class: "topology" }, loopsAndSegments(plot.topology)),
  );
  return html("figure", {}, caption, plot.curves && posteriorPlot(plot, sequence, width));
}

function alternativesTable(alternatives, protein) {
  const rows = alternatives.map(({ probability, type, n_segments, nterm, cterm, topology, runs, reported }) => {
    const kind = [type, n_segments].filter(Boolean).join(" ");
    const facts = [kind, nterm && `N ${nterm}`, cterm && `C ${cterm}`].filter(Boolean).join(" · ");
    return html(
      "tr",
      { title: topology },
      html(
        "td",
        {},
        html("b", {}, probability < 0.001 ? "<0.001" : probability.toFixed(3)),
        reported && html("span", { class: "badge" }, "reported"),
      ),
      html("td", {}, facts),
      html("td", {}, strip(runs, protein.length)),
    );
  });
  const headings = ["Probability", "Summary", "Topology"].map((name) => html("th", { scope: "col" }, name));
  return [
    html("h3", {}, "Most probable topologies", protein.dual > 0 && dualBadge()),
    html("table", { id: "alternatives" }, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)),
  ];
}

function colouredSequence(sequence, runs) {
  const parts = spans(runs).map(({ label, start, end }) => {
    const style = { boxShadow: `inset 0 -2px ${label.colour}` };
    if (isFilled(label)) Object.assign(style, { background: `${label.colour}40`, fontWeight: 700 });
    return html("span", { style, title: `${label.name} ${start + 1}–${end}` }, sequence.slice(start, end));
  });
  return [html("h3", {}, "Sequence"), html("p", { class: "sequence" }, parts.length ? parts : sequence)];
}

let latestRequest = 0;

async function showProtein(protein) {
  const panel = byId("protein");
  const request = ++latestRequest;
  const details = protein && (await loadDetails(protein));
  if (request !== latestRequest) return; // another protein was chosen meanwhile
  const content = html("div");
  panel.hidden = !protein;
  panel.replaceChildren(content);
  if (!protein) return;
  const { sequence, plots, alternatives } = details;
  fill(content, {}, [
    html("h2", {}, protein.id),
    html("p", { class: "muted" }, [counted(protein.length, "residue"), protein.description].filter(Boolean).join(" · ")),
    plots.map((plot) => plotFigure(plot, sequence, content.clientWidth)),
    alternatives.length > 0 && alternativesTable(alternatives, protein),
    sequence && colouredSequence(sequence, protein.runs),
  ]);
}
