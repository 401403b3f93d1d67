// The view of one protein, which the report and the served page share.

const SECTIONS = ["answer", "picture", "known", "fusion", "rivals", "family", "curves", "parts", "letters", "files"];
const LEGIBLE = 0.7; // of a snake plot's full size

class ProteinView {
  #root;
  #editor;
  #details = null;
  #width = 0;
  #latest = 0;
  #sections = Object.fromEntries(SECTIONS.map((name) => [name, html("section", { class: name })]));
  #verdicts = html("div");
  snake = null;

  /** An `editor` adds constraints. It has a `form`, which outlives each protein, `pick` for a residue,
   * and `removeButton` and `resultButtons`. */
  constructor(root, editor) {
    this.#root = root;
    this.#editor = editor;
    const { answer, picture, known, fusion, rivals, family, curves, parts, letters, files } = this.#sections;
    fill(known, {}, [html("h3", {}, "Constraints"), this.#verdicts, editor?.form]);
    const beside = html("aside", {}, known, fusion, rivals, family);
    root.append(html("div", { class: "view" }, answer, picture, beside, curves, parts, letters, files));
    const refit = () => this.#details && this.#width !== answer.clientWidth && this.#fit();
    new ResizeObserver(() => requestAnimationFrame(refit)).observe(root);
  }

  get sequence() {
    return this.#details.sequence;
  }

  async show(protein) {
    const request = ++this.#latest;
    const details = protein && (await loadDetails(protein));
    if (request !== this.#latest) return; // another protein was chosen meanwhile
    this.#root.hidden = !protein;
    this.#details = details;
    if (!protein) return;
    this.#fit(); // it measures, which is cheap before anything has changed
    const { pick, removeButton, resultButtons } = this.#editor ?? {};
    this.snake = details.snake && new SnakePlot(details, pick);
    this.#put("answer", answerSection(details));
    this.#put("picture", this.snake && this.#picture());
    this.#verdicts.replaceChildren(verdictsSection(details, removeButton) || "");
    this.#sections.known.hidden = !this.#editor && !details.verdicts.length;
    this.#put("fusion", fusionSection(details, resultButtons));
    this.#put("rivals", alternativesSection(details));
    this.#put("family", familiesSection(details));
    this.#put("parts", segmentsSection(details));
    this.#put("letters", details.sequence && [html("h3", {}, "Sequence"), numberedSequence(details, pick)]);
    const buttons = html("p", { class: "buttons" }, downloadButtons(details));
    this.#put("files", details.sequence && [html("h3", {}, "Download"), buttons]);
  }

  #put(name, content) {
    const section = this.#sections[name];
    section.replaceChildren();
    section.hidden = !content;
    fill(section, {}, [content]);
  }

  #picture() {
    const { classList } = this.#sections.picture;
    const click = () => enlarge.setAttribute("aria-pressed", classList.toggle("enlarged"));
    const pressed = classList.contains("enlarged");
    const enlarge = html("button", { class: "button", "aria-pressed": pressed, on: { click } }, "Enlarge");
    const hint = this.#editor && html("span", { class: "hint" }, "Click a residue to say where it is.");
    return [html("div", { class: "frame" }, this.snake.picture), html("p", {}, this.snake.readout, hint, enlarge)];
  }

  /** What depends on the width. */
  #fit() {
    const { answer, curves, picture, parts, family } = this.#sections;
    this.#width = answer.clientWidth;
    const hasTwoColumns = getComputedStyle(answer.parentNode).display === "grid";
    (hasTwoColumns ? family : curves).after(parts);
    this.#put("curves", posteriorsSection(this.#details, this.#width));
    picture.classList.toggle("small", this.#width < LEGIBLE * scaled(this.#details.snake?.width ?? 0));
  }
}
