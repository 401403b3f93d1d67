// Reads the data that report.py wrote into the page.

const embedded = (name) =>
  Array.from(document.querySelectorAll(`script.${name}`), (script) => JSON.parse(script.textContent));

const [{ labels, types }] = embedded("model");

const proteins = embedded("block")
  .flatMap((block) => block.rows.map((row, slot) => readRow(row, block, slot)))
  .map((protein, index) => Object.assign(protein, { index }));

function readRow(row, block, slot) {
  const [id, description, length, status, type, segments, nterm, cterm, confidence, logP, p, dual, conflicts, runs] = row;
  return {
    id, description, length, type, segments, nterm, cterm, confidence, dual, conflicts, runs, block, slot,
    failed: status !== "ok",
    status,
    pConstraint: p,
    logPConstraint: p === null ? null : (logP ?? -Infinity),
    searchText: `${id} ${description}`.toLowerCase(),
  };
}

/** [label index, length, ...] as {label, start, end}, counted from 0 with the end left out. */
function spans(runs) {
  const found = [];
  for (let at = 0, start = 0; at < runs.length; start += runs[at + 1], at += 2) {
    found.push({ label: labels[runs[at]], start, end: start + runs[at + 1] });
  }
  return found;
}

async function inflate(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(reader).arrayBuffer());
}

/** The sequence, alternatives and plots of one protein. A plot has a curve in percent for each label. */
async function loadDetails({ block, slot, length }) {
  const [text, steps] = await Promise.all([inflate(block.details), inflate(block.posteriors)]);
  const details = JSON.parse(new TextDecoder().decode(text))[slot];
  for (const plot of details.plots.filter(({ runs }) => runs.length)) {
    const percent = steps.subarray(plot.offset, plot.offset + length * labels.length);
    for (let at = 1; at < percent.length; at++) percent[at] += percent[at - 1];
    plot.curves = labels.map((_, index) => percent.subarray(index * length, (index + 1) * length));
  }
  return details;
}
