// Reads the data that packing.py wrote.

const embedded = (name) =>
  Array.from(document.querySelectorAll(`script.${name}`), (script) => JSON.parse(script.textContent));

const [{ labels, types, look }] = embedded("model");
const curveLabels = labels.filter(({ curve }, index) => labels.findIndex((other) => other.curve === curve) === index);

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(reader).arrayBuffer());
}

const inflateJson = async (base64) => JSON.parse(new TextDecoder().decode(await inflate(base64)));

/** The proteins of some blocks, whose snake plots are made of these packed shapes. */
function readProteins(blocks, packedShapes) {
  let unpacked;
  const loadShapes = () => (unpacked ??= inflateJson(packedShapes));
  return blocks.flatMap((block) => block.rows.map((row, slot) => readRow(row, { block, slot, loadShapes })));
}

function readRow(row, source) {
  const [
    id, description, length, status, type, segments, nterm, cterm, confidence, logP, p, dual, conflicts,
    runs, reentrant, transit, family,
  ] = row;
  return {
    id, description, length, type, segments, nterm, cterm, confidence, dual, conflicts, runs, reentrant, transit, source,
    failed: status !== "ok",
    status,
    pConstraint: p,
    logPConstraint: p === null ? null : (logP ?? -Infinity),
    searchText: `${id} ${description} ${family ?? ""}`.toLowerCase(),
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

/** The label of a residue, counted from 1. */
const labelAt = (parts, residue) => parts.find(({ end }) => residue <= end).label;

/** All about one protein. A plot has its curves in percent; `drawn` is the last that has a prediction. */
async function loadDetails(protein) {
  const { block, slot, loadShapes } = protein.source;
  const [all, steps, shapes] = await Promise.all([inflateJson(block.details), inflate(block.posteriors), loadShapes()]);
  const { length } = protein;
  const predicted = all[slot].plots.filter(({ runs }) => runs.length);
  for (const plot of predicted) {
    const percent = steps.subarray(plot.offset, plot.offset + length * curveLabels.length);
    for (let at = 1; at < percent.length; at++) percent[at] += percent[at - 1];
    plot.curves = curveLabels.map((_, index) => percent.subarray(index * length, (index + 1) * length));
  }
  const snake = typeof all[slot].snake === "string" ? JSON.parse(shapes[all[slot].snake]) : all[slot].snake;
  const tiles = Object.fromEntries((snake?.pieces ?? []).map(([name]) => [name, JSON.parse(shapes[name])]));
  return { ...protein, ...all[slot], snake, tiles, drawn: predicted.at(-1) };
}
