// Paints the scene of a snake plot, as snake/drawing.py does in a figure. All of its layout is in the scene.

const SCALE = 16; // pixels a bead at full size; browsers set very small type badly
const scaled = (length) => Math.round(length * SCALE * 100) / 100;
const pathThrough = (points, left = 0, top = 0) =>
  `M${points.map(([x, y]) => `${scaled(left + x)} ${scaled(top + y)}`).join("L")}`;

function strokeOf(style, d) {
  return svg("path", {
    d,
    fill: "none",
    stroke: style.stroke,
    "stroke-width": scaled(style.width),
    "stroke-linecap": style.rounded ? "round" : null,
    "stroke-dasharray": style.dashes.map(scaled).join(" ") || null,
  });
}

/** With several places, `text` has a letter for each. */
function wordOf(style, places, text) {
  const attributes = {
    x: places.map(({ x }) => scaled(x)).join(" "),
    y: places.map(({ y }) => scaled(y + look.baseline * style.size)).join(" "),
    fill: style.ink,
    "font-size": scaled(style.size),
    "font-weight": style.bold ? "bold" : null,
    "font-style": style.italic ? "italic" : null,
    "text-anchor": style.centred ? "middle" : null,
  };
  return svg("text", attributes, text);
}

/** {residue, x, y} of those that are shown, from N to C. */
function shownResidues(scene, tiles) {
  return scene.pieces.flatMap(([name, left, middle, , ranges]) =>
    ranges.flatMap(([place, first, last]) =>
      tiles[name][0]
        .slice(place, place + last - first + 1)
        .map(([x, y], offset) => ({ residue: first + offset, x: left + x, y: middle + y })),
    ),
  );
}

function circleAt({ x, y }) {
  const radius = scaled(look.radius);
  const half = (across) => `a${radius} ${radius} 0 0 0 ${across} 0`;
  return `M${scaled(x - look.radius)} ${scaled(y)}${half(2 * radius)}${half(-2 * radius)}z`;
}

/** Round beads of one style share their elements, which a browser draws far sooner than one for each. */
function beadsOf(scene, shown, sequence) {
  const nameOf = Array(sequence.length + 1);
  for (const [name, first, last] of scene.beads) nameOf.fill(name, first, last + 1);
  const [rounds, others, letters] = [[], [], []];
  for (const name of new Set(shown.map(({ residue }) => nameOf[residue]))) {
    const style = look.styles[name];
    const beads = shown.filter(({ residue }) => nameOf[residue] === name);
    const shape = (d, width) => svg("path", { d, fill: style.fill, stroke: style.stroke, "stroke-width": scaled(width) });
    const circles = (isTenth) => beads.filter(({ residue }) => (residue % 10 === 0) === isTenth).map(circleAt).join("");
    const polygon = ({ x, y }) => shape(`${pathThrough(style.corners, x, y)}z`, style.width);
    if (style.corners.length) others.push(beads.map(polygon));
    else rounds.push(shape(circles(false), style.width), shape(circles(true), style.width * look.tenth));
    letters.push(wordOf(style, beads, beads.map(({ residue }) => sequence[residue - 1]).join("")));
  }
  return [rounds, others, letters];
}

/** An SVG element that needs no style sheet. */
function snakePicture({ snake: scene, tiles, sequence }) {
  const [width, height] = [scaled(scene.width), scaled(scene.height)];
  const strokes = (list) => list.map(([name, points]) => strokeOf(look.styles[name], pathThrough(points)));
  const pieces = scene.pieces.map(([tile, x, y, name]) => {
    const [, line, outline] = tiles[tile];
    const style = look.styles[name];
    return [
      outline.length > 0 && svg("path", { d: `${pathThrough(outline, x, y)}z`, fill: style.fill }),
      strokeOf(style, pathThrough(line, x, y)),
    ];
  });
  return svg(
    "svg",
    {
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      "font-family": "Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif",
      "stroke-linejoin": "round",
    },
    strokes(scene.under),
    pieces,
    beadsOf(scene, shownResidues(scene, tiles), sequence),
    strokes(scene.over),
    scene.words.map(([name, x, y, text]) => wordOf(look.styles[name], [{ x, y }], text)),
  );
}

/** The picture, with a cursor that follows the pointer or the arrow keys. */
class SnakePlot {
  #details;
  #shown;
  #at = null; // among the shown residues
  #held = null; // where a click or a key left it
  #cursor = svg("circle", { class: "ring", r: scaled(0.72), visibility: "hidden" });

  /** `pick(residue, event, box)`, if given, is called on a click or Enter. */
  constructor(details, pick) {
    this.#details = details;
    this.#shown = shownResidues(details.snake, details.tiles);
    this.readout = html("output");
    const picked = (event) => {
      if (this.#at !== null) pick?.(this.residue, event, this.#cursor.getBoundingClientRect());
    };
    const on = {
      pointermove: (event) => this.#pointAt(this.#nearest(event) ?? this.#held),
      pointerleave: () => this.#pointAt(this.#held),
      click: (event) => {
        this.#hold(this.#nearest(event));
        picked(event);
      },
      keydown: (event) => {
        const step = residueStep(event, this.#shown.length);
        if (step) this.#hold(Math.min(Math.max((this.#at ?? -1) + step, 0), this.#shown.length - 1));
        if (step) this.#cursor.scrollIntoView({ block: "nearest", inline: "nearest" });
        if (event.key !== "Enter") return;
        event.preventDefault(); // or the key would also press the button that takes the focus
        picked(event);
      },
    };
    const name = `Snake plot. ${details.sentence} Arrow keys read out residues${pick ? ", and Enter picks one" : ""}.`;
    const attributes = { class: pick ? "snake picking" : "snake", role: "img", "aria-label": name, tabindex: 0, on };
    this.picture = fill(snakePicture(details), attributes, [this.#cursor]);
  }

  get residue() {
    return this.#shown[this.#at]?.residue;
  }

  focusOn(residue) {
    this.picture.focus({ preventScroll: true });
    this.#hold(Math.max(this.#shown.findLastIndex((bead) => bead.residue <= residue), 0));
  }

  /** A finger need not hit a bead. */
  #nearest({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.picture.getScreenCTM().inverse());
    const distances = this.#shown.map(({ x, y }) => Math.hypot(x - point.x / SCALE, y - point.y / SCALE));
    const least = Math.min(...distances);
    return least < 1.5 ? distances.indexOf(least) : null;
  }

  #hold(at) {
    this.#held = at;
    this.#pointAt(at);
  }

  #pointAt(at) {
    this.#at = at;
    this.#cursor.setAttribute("visibility", at === null ? "hidden" : "visible");
    if (at === null) return this.readout.replaceChildren();
    const { residue, x, y } = this.#shown[at];
    const { sequence, drawn } = this.#details;
    const label = labelAt(spans(drawn.runs), residue);
    const probability = (drawn.curves[label.curve][residue - 1] / 100).toFixed(2);
    fill(this.#cursor, { cx: scaled(x), cy: scaled(y) }, []);
    this.readout.value = `${sequence[residue - 1]}${residue} · ${label.name} ${probability}`;
  }
}
