// The table. Only one page of rows is in the document, however many proteins there are.

const PAGE_SIZE = 20;
const proteins = readProteins(embedded("block"), embedded("shapes")[0]);
const longestId = proteins.reduce((longest, { id }) => Math.max(longest, id.length), 0);
const ID_WIDTH = Math.min(Math.max(24 + 7.6 * longestId, 110), 196);
const NARROWEST_STRIP = 72;
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

function nameCell({ id, description }) {
  return [
    html("div", { title: id }, html("b", {}, id)),
    description && html("div", { class: "description muted", title: description }, description),
  ];
}

const confidenceCell = ({ confidence, dual }) => [dual > 0 && dualBadge(), " ", confidence?.toFixed(2)];

function constraintCell({ pConstraint, conflicts }) {
  const title = `${counted(conflicts, "constraint")} in conflict`;
  return [conflicts > 0 && html("span", { class: "conflict", title, role: "img", "aria-label": title }, "× "), pConstraint];
}

/** The sides of a barrel have long names. */
function sideColumn(name, value) {
  const longest = proteins.reduce((most, protein) => Math.max(most, value(protein)?.length ?? 0), 3);
  return { name, width: 14 + 7 * longest, minor: true, value };
}

// `value` sorts, with null last. `cell` is shown, where it differs from the value. A phone has no `minor` ones.
const COLUMNS = [
  { name: "Protein", width: ID_WIDTH, value: (p) => p.id, cell: nameCell },
  { name: "Length", width: 54, minor: true, number: true, value: (p) => p.length, cell: (p) => grouped(p.length) },
  { name: "Type", width: 74, minor: true, class: "type", value: (p) => p.type },
  { name: "Segments", width: 72, minor: true, number: true, value: (p) => p.segments },
  {
    name: "Topology",
    class: "type",
    cell: (p) => (p.failed ? html("i", { class: "muted" }, p.status) : strip(p, p.length)),
  },
  sideColumn("N", (p) => p.nterm),
  sideColumn("C", (p) => p.cterm),
  { name: "Confidence", width: 96, number: true, value: (p) => p.confidence, cell: confidenceCell },
  { name: "p_constraint", width: 112, minor: true, number: true, value: (p) => p.logPConstraint, cell: constraintCell },
].filter(({ value }) => !value || proteins.some((protein) => value(protein) !== null));

const columnClass = (column) => [column.number && "number", column.minor && "minor", column.class].filter(Boolean).join(" ");

function sortedBy({ value, number }, direction) {
  const compare = number ? (a, b) => (a > b) - (a < b) : naturalOrder;
  const known = proteins.filter((protein) => value(protein) !== null);
  known.sort((a, b) => direction * compare(value(a), value(b)));
  return known.concat(proteins.filter((protein) => value(protein) === null));
}

class ProteinTable {
  #order = proteins;
  #matches = proteins;
  #accepts = () => true;
  #position = 0; // of the chosen protein among the matches
  #body = byId("proteins").tBodies[0];
  #onChoice;

  /** `onChoice(protein, opened)`: `opened` is true after a click, Enter or a link. */
  constructor(onChoice) {
    this.#onChoice = onChoice;
    byId("proteins").tHead.append(html("tr", {}, COLUMNS.map((column) => this.#heading(column))));
    const fixed = COLUMNS.reduce((sum, { width }) => sum + (width ?? NARROWEST_STRIP), 0);
    byId("proteins").style.minWidth = `${fixed}px`;
    document.body.style.setProperty("--table", `${fixed + 2}px`); // with the card's border
    byId("previous").addEventListener("click", () => this.#moveTo(this.#pageStart - PAGE_SIZE));
    byId("next").addEventListener("click", () => this.#moveTo(this.#pageStart + PAGE_SIZE));
    this.#body.addEventListener("keydown", (event) => this.#onKey(event));
  }

  get chosen() {
    return this.#matches[this.#position];
  }

  get #pageStart() {
    return this.#position - (this.#position % PAGE_SIZE);
  }

  filter(accepts) {
    this.#accepts = accepts;
    this.#matches = this.#order.filter(accepts);
    this.#moveTo(0);
  }

  open(protein) {
    this.#moveTo(this.#matches.indexOf(protein), true);
  }

  focus() {
    this.#body.querySelector('[aria-selected="true"]')?.focus();
  }

  #heading(column) {
    const heading = html("th", { scope: "col", class: columnClass(column), style: { width: column.width && `${column.width}px` } });
    const sort = () => this.#sort(column, heading);
    heading.append(column.value ? html("button", { on: { click: sort } }, column.name) : column.name);
    return heading;
  }

  /** A heading steps through ascending, descending and input order. */
  #sort(column, heading) {
    const order = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    if (order) heading.setAttribute("aria-sort", order);
    this.#order = order ? sortedBy(column, order === "ascending" ? 1 : -1) : proteins;
    this.filter(this.#accepts);
  }

  #onKey(event) {
    const step = {
      ArrowUp: -1,
      ArrowDown: 1,
      ArrowLeft: -PAGE_SIZE,
      ArrowRight: PAGE_SIZE,
      PageUp: -PAGE_SIZE,
      PageDown: PAGE_SIZE,
      Home: -Infinity,
      End: Infinity,
      Enter: 0,
    }[event.key];
    if (step === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.#moveTo(this.#position + step, step === 0);
  }

  #moveTo(position, opened = false) {
    const total = this.#matches.length;
    const hadFocus = this.#body.contains(document.activeElement);
    this.#position = Math.max(0, Math.min(position, total - 1));
    const start = this.#pageStart;
    const page = this.#matches.slice(start, start + PAGE_SIZE);
    this.#body.replaceChildren(...page.map((protein, offset) => this.#row(protein, start + offset)));
    byId("range").textContent = total ? `${grouped(start + 1)}–${grouped(start + page.length)} of ${grouped(total)}` : "0 of 0";
    byId("no-match").hidden = total > 0;
    byId("previous").disabled = start === 0;
    byId("next").disabled = start + PAGE_SIZE >= total;
    if (hadFocus) this.focus();
    this.#onChoice(this.chosen, opened);
  }

  #row(protein, position) {
    const chosen = position === this.#position;
    return html(
      "tr",
      { "aria-selected": chosen, tabindex: chosen ? 0 : -1, on: { click: () => this.#moveTo(position, true) } },
      COLUMNS.map((column) => html("td", { class: columnClass(column) }, (column.cell ?? column.value)(protein))),
    );
  }
}
