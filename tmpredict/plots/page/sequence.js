// The sequence in numbered blocks of ten. The numbers are not text, so a copy has the residues alone.

const BLOCK = 10;

function residueStyle(label) {
  const style = { boxShadow: `inset 0 -2px ${label.colour}` };
  return isFilled(label) ? { ...style, background: `${label.colour}40`, fontWeight: 700 } : style;
}

/** `pick(residue, event, box)`, if given, is called on a click. */
function numberedSequence({ sequence, drawn }, pick) {
  const blocks = Array.from({ length: Math.ceil(sequence.length / BLOCK) }, (_, index) => {
    const end = (index + 1) * BLOCK;
    return html("span", { "data-end": end <= sequence.length ? end : null });
  });
  for (const { label, start, end } of drawn ? spans(drawn.runs) : [{ start: 0, end: sequence.length }]) {
    const attributes = label && { style: residueStyle(label), title: `${label.name} ${start + 1}–${end}` };
    for (let from = start; from < end; from += BLOCK - (from % BLOCK)) {
      const to = Math.min(end, from + BLOCK - (from % BLOCK));
      blocks[Math.floor(from / BLOCK)].append(html("span", attributes, sequence.slice(from, to)));
    }
  }
  function click(event) {
    const block = event.target.closest(".sequence > span");
    if (!block || (!event.shiftKey && !getSelection().isCollapsed)) return;
    const box = block.getBoundingClientRect();
    const size = block.textContent.length;
    const offset = Math.min(Math.floor((size * (event.clientX - box.left)) / box.width), size - 1);
    pick(blocks.indexOf(block) * BLOCK + Math.max(offset, 0) + 1, event, box);
  }
  const paragraph = html("p", pick ? { class: "sequence picking", on: { click } } : { class: "sequence" });
  return fill(paragraph, {}, blocks);
}
