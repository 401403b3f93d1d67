// Ties the input, the list of proteins, the constraints and the view together.

const NOTHING_KNOWN = { constraints: [], segments: null, signal: null };

let items = []; // {sequences, record, protein, known} for each protein of the input
let chosen = null;
let pending = Promise.resolve();

const editor = constraintEditor(change, () => view);
const view = new ProteinView(byId("protein"), editor);

/** Questions take turns, so that each builds on the answer before. It tells whether `work` succeeded. */
function inTurn(busy, errors, work) {
  pending = pending.then(async () => {
    busy.setAttribute("aria-busy", true);
    errors.textContent = "";
    try {
      await work();
      return true;
    } catch (error) {
      errors.textContent = error.message;
      errors.scrollIntoView({ block: "nearest" });
      return false;
    } finally {
      busy.removeAttribute("aria-busy");
    }
  });
  return pending;
}

function change(edit) {
  const [item, shown] = [chosen, chosen.known];
  return inTurn(byId("protein"), byId("editor-error"), async () => {
    if (!items.includes(item)) return; // other sequences were loaded meanwhile
    const known = edit(item.known, shown);
    const { sequences, record } = item;
    const [protein] = (await ask({ sequences, record, ...known })).proteins;
    if (protein.status === "out-of-range") throw new Error((await loadDetails(protein)).sentence.replace(/^.*?: /, ""));
    Object.assign(item, { known, protein });
    byId("choices").children[record].replaceWith(choice(item));
    if (item === chosen) await choose(item);
  });
}

function choice(item) {
  const { id, description, type, segments, confidence, failed, status, length } = item.protein;
  return html(
    "div",
    { id: `choice${item.record}`, role: "option", "aria-selected": false, on: { click: () => choose(item) } },
    html("span", {}, html("b", {}, id), " ", html("span", { class: "muted" }, description)),
    html("span", {}, [type, segments].filter(Boolean).join(" ")),
    failed ? html("i", { class: "muted" }, status) : strip(item.protein, length),
    html("span", {}, confidence?.toFixed(2)),
  );
}

async function choose(item) {
  const list = byId("choices");
  const option = list.children[item.record];
  editor.show(item.known, item !== chosen);
  if (item !== chosen) byId("editor-error").textContent = "";
  chosen = item;
  for (const each of list.children) each.setAttribute("aria-selected", each === option);
  list.setAttribute("aria-activedescendant", option.id);
  const atBottom = option.offsetTop + option.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, atBottom), option.offsetTop); // and the page stays put
  byId("commands").textContent = item.protein.commands.join("\n");
  byId("reproduce").hidden = false;
  await view.show(item.protein);
  const said = byId("protein").querySelectorAll(".sentence, .confidence b");
  byId("news").textContent = Array.from(said, (each) => each.textContent).join(" ");
}

/** `read` gives the text. */
function load(read) {
  byId("input").open = true;
  return inTurn(byId("input"), byId("input-error"), async () => {
    const sequences = (byId("text").value = await read());
    const { proteins, warnings } = await ask({ sequences });
    items = proteins.map((protein, record) => ({ sequences, record, protein, known: NOTHING_KNOWN }));
    byId("choices").replaceChildren(...items.map(choice));
    byId("choices").hidden = items.length === 1;
    byId("warnings").replaceChildren(...warnings.map((text) => html("li", {}, html("b", {}, "Warning: "), text)));
    byId("warnings").hidden = !warnings.length;
    byId("loaded").textContent = counted(items.length, "protein");
    byId("input").open = false;
    byId("input").querySelector("summary").focus();
    await choose(items[0]);
  });
}

function loadFiles([...files]) {
  if (files.length) load(async () => (await Promise.all(files.map(textOf))).join("\n"));
}

byId("sequences").addEventListener("submit", (event) => {
  event.preventDefault();
  load(() => byId("text").value);
});
byId("text").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("sequences").requestSubmit();
});
byId("example").addEventListener("click", ({ target }) => load(() => `>example a made-up protein\n${target.dataset.sequence}\n`));
byId("choose").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", ({ target }) => {
  loadFiles(target.files);
  target.value = ""; // so that the same file can be chosen again
});
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") loadFiles(event.dataTransfer.files);
  });
}
byId("choices").addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity }[event.key];
  if (!step) return;
  event.preventDefault();
  choose(items[Math.min(Math.max(chosen.record + step, 0), items.length - 1)]);
});
