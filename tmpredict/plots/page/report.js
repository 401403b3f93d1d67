// Ties the search box, the counts, the table and the panel together.

const isLone = proteins.length === 1;
const filters = new Map();
const view = new ProteinView(byId("protein"));
const table = new ProteinTable(async (protein, opened) => {
  if (opened) history.replaceState(null, "", `#${encodeURIComponent(protein.id)}`);
  await view.show(protein);
  const panelIsBelow = byId("protein").offsetLeft === byId("list").offsetLeft;
  if (opened && panelIsBelow) byId("protein").scrollIntoView();
});

function applyFilters() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const active = [...filters.values()];
  table.filter(
    (protein) =>
      active.every(({ accepts }) => accepts(protein)) && words.every((word) => protein.searchText.includes(word)),
  );
  for (const button of document.querySelectorAll("[data-filter]")) {
    button.setAttribute("aria-pressed", active.some(({ text }) => text === button.dataset.filter));
  }
  byId("filters").replaceChildren(...active.map(filterChip));
}

function toggleFilter(filter) {
  if (filters.get(filter.name) === filter) filters.delete(filter.name);
  else filters.set(filter.name, filter);
  applyFilters();
}

function filterChip(filter) {
  const click = () => {
    toggleFilter(filter);
    byId("search").focus();
  };
  return html("button", { "aria-label": `Remove the filter ${filter.text}`, on: { click } }, `${filter.text} ×`);
}

function followLink() {
  byId("search").value = "";
  filters.clear();
  applyFilters();
  const wanted = new URLSearchParams(`id=${location.hash.slice(1).replace(/[+&]/g, encodeURIComponent)}`).get("id");
  if (!wanted || isLone) return;
  const exact = proteins.find(({ id }) => id === wanted);
  const found = exact ?? proteins.find(({ id }) => id.split("|").includes(wanted)); // P12345, of sp|P12345|NAME
  if (found) return table.open(found);
  byId("search").value = wanted; // or the first protein would pass for the one that was linked to
  applyFilters();
}

byId("search").addEventListener("input", applyFilters);
byId("search").addEventListener("keydown", (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  table.focus();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || isLone || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
  byId("search").select();
});
window.addEventListener("hashchange", followLink);

const residues = proteins.reduce((sum, { length }) => sum + length, 0);
if (!isLone) byId("totals").textContent = `${counted(proteins.length, "protein")} · ${counted(residues, "residue")} · `;
document.body.classList.toggle("lone", isLone);
byId("list").hidden = isLone;
byId("loading").hidden = true;
document.querySelector("main").hidden = false;
if (isLone) byId("counts").hidden = true;
else drawCounts(toggleFilter);
followLink();
