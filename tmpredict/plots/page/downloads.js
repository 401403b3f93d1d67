// Files of one protein, made in the browser.

const PNG_SCALE = 2.5;
const MOST_PIXELS = 16000; // along one side of a canvas

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

const svgText = (details) => new XMLSerializer().serializeToString(snakePicture(details));

async function pngBlob(details) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(svgText(details))}` });
  await image.decode();
  const scale = Math.min(PNG_SCALE, MOST_PIXELS / image.height);
  const canvas = html("canvas", { width: Math.round(image.width * scale), height: Math.round(image.height * scale) });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

const lines = (rows) => rows.map((row) => `${row}\n`).join("");
const tabbed = (rows) => lines(rows.map((row) => row.join("\t")));
const oneWord = (id) => id.replaceAll(" ", "_");

function fastaText({ id, description, sequence }) {
  return lines([`>${oneWord(id)} ${description}`.trim(), ...sequence.match(/.{1,60}/g)]);
}

function threeLineText({ id, type, sequence, runs }) {
  const labelling = spans(runs).map(({ label, start, end }) => label.symbol.repeat(end - start));
  return lines([`>${oneWord(id)} | ${type ?? "NA"}`, sequence, labelling.join("")]);
}

function segmentsText({ drawn }) {
  const rows = segmentsOf(drawn).map(({ label, start, end, mean }) => [start + 1, end, label.symbol, label.name, mean]);
  return tabbed([["start", "end", "label", "name", "probability"], ...rows]);
}

function posteriorsText({ sequence, drawn }) {
  const row = (letter, at) => [at + 1, letter, ...drawn.curves.map((curve) => (curve[at] / 100).toFixed(2))];
  return tabbed([["position", "residue", ...curveLabels.map(({ name }) => name)], ...Array.from(sequence, row)]);
}

function downloadButtons(details) {
  const text = (make) => () => new Blob([make(details)]);
  const predicted = !details.failed;
  const files = [
    predicted && details.snake && ["Snake plot, SVG", ".svg", text(svgText)],
    predicted && details.snake && ["Snake plot, PNG", ".png", pngBlob],
    predicted && ["Segments", ".segments.tsv", text(segmentsText)],
    predicted && ["Posteriors", ".posteriors.tsv", text(posteriorsText)],
    predicted && ["3line", ".3line", text(threeLineText)],
    details.sequence && ["FASTA", ".fasta", text(fastaText)],
  ];
  return files.filter(Boolean).map(([name, suffix, make]) => {
    const click = async () => save(details.stem + suffix, await make(details));
    return html("button", { class: "button", on: { click } }, name);
  });
}
