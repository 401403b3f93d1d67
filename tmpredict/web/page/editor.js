// The ways to add and remove a constraint: a form, a picker at a residue, and buttons in the view.

const SOFT = "@0.9";
const hasRole = (...roles) => labels.some(({ role }) => roles.includes(role));

// What to show, and the word of a constraint. A model without sides has its labels instead.
const PLACES = hasRole("inside", "outside", "periplasm")
  ? [
      hasRole("inside") && ["inside", "in"],
      ["outside", "out"],
      hasRole("helix", "strand") && ["membrane", "membrane"],
      hasRole("signal") && ["signal", "signal"],
      hasRole("periplasm") && ["periplasm", "periplasm"],
      hasRole("periplasm") && ["cell surface", "extracellular"],
    ].filter(Boolean)
  : labels.map(({ name, symbol }) => [name, symbol]);

/** So that "c" and "C", or "40 – 55" and "40-55", are one range. */
const plainRange = (range) => range.toUpperCase().replace(/\s/g, "").replace(/\p{Dash}+|\.\./gu, "-");

/** `change(edit)` sends what `edit` makes of {constraints, segments, signal}, and says whether it was taken. */
function constraintEditor(change, view) {
  const picker = byId("picker");
  let picked = null; // {anchor, residue, range, onSnake}

  /** A new constraint takes the place of one on the same residues. */
  function add(ranges, where) {
    const added = new Map(ranges.map((range) => [plainRange(range), `${range}=${where}`]));
    return change((known) => {
      const kept = known.constraints.filter((text) => !added.has(plainRange(text.split("=")[0])));
      return { ...known, constraints: [...kept, ...added.values()] };
    });
  }

  function closePicker() {
    picker.hidden = true;
    if (picked?.onSnake) view().snake?.focusOn(picked.residue);
  }

  function pick(residue, event, box) {
    const anchor = event.shiftKey && picked ? picked.anchor : residue;
    const range = [...new Set([Math.min(anchor, residue), Math.max(anchor, residue)])].join("-");
    picked = { anchor, residue, range, onSnake: event.currentTarget.matches(".snake") };
    getSelection().removeAllRanges();
    byId("picked").textContent = anchor === residue ? `${view().sequence[residue - 1]}${residue} is` : `Residues ${range} are`;
    picker.hidden = false;
    const left = Math.min(box.left - 20, document.documentElement.clientWidth - picker.offsetWidth - 8);
    const fitsBelow = box.bottom + picker.offsetHeight + 8 < innerHeight;
    const top = fitsBelow ? box.bottom + 8 : box.top - picker.offsetHeight - 8;
    Object.assign(picker.style, { left: `${scrollX + Math.max(left, 8)}px`, top: `${scrollY + top}px` });
    picker.querySelector("button").focus({ preventScroll: true });
  }

  for (const [name, where] of PLACES) {
    async function click() {
      closePicker();
      const isTaken = await add([picked.range], where + (byId("picked-soft").checked ? SOFT : ""));
      if (isTaken && picker.hidden) closePicker(); // the focus was on the picture that has been replaced
    }
    byId("places").append(html("button", { class: "button", on: { click } }, name));
    byId("where").append(html("option", { value: where }, name));
  }
  picker.addEventListener("keydown", (event) => event.key === "Escape" && closePicker());
  for (const name of ["pointerdown", "focusin"]) {
    document.addEventListener(name, (event) => (picker.hidden ||= !picker.contains(event.target)));
  }

  byId("add").addEventListener("submit", async (event) => {
    event.preventDefault();
    const typed = byId("range").value;
    const ranges = typed.split(/[,;]/).map((range) => range.trim()).filter(Boolean);
    const isTaken = await add(ranges, byId("where").value + (byId("soft").checked ? SOFT : ""));
    if (isTaken && byId("range").value === typed) byId("range").value = "";
  });
  byId("whole").hidden = !hasRole("helix", "strand");
  byId("signal").parentNode.hidden = !hasRole("signal");
  byId("whole").addEventListener("change", () => {
    const segments = byId("count").value.trim() || null;
    const signal = { yes: true, no: false }[byId("signal").value] ?? null;
    change((known) => ({ ...known, segments, signal }));
  });

  /** The button is about to go, so the focus moves on to the form. */
  const passingOn = (action) => () => {
    byId("range").focus({ preventScroll: true });
    action();
  };

  return {
    form: byId("editor"),
    pick,

    show({ segments, signal }, isAnotherProtein) {
      byId("count").value = segments ?? "";
      byId("signal").value = { true: "yes", false: "no" }[signal] ?? "";
      if (!isAnotherProtein) return;
      picked = null;
      picker.hidden = true;
    },

    /** Verdicts come in the order of the constraints, and then those on the whole protein. */
    removeButton(index, name) {
      const [field] = name.split("=");
      const click = passingOn(() =>
        change((known, shown) => {
          const text = shown.constraints[index];
          if (text === undefined) return { ...known, [field]: null };
          return { ...known, constraints: known.constraints.filter((other) => other !== text) };
        }),
      );
      return html("button", { class: "remove", "aria-label": `Remove ${name}`, on: { click } }, "Remove");
    },

    /** A fusion can mislead, so its result is soft. */
    resultButtons(site) {
      const button = (name, where) =>
        html("button", { class: "button", on: { click: passingOn(() => add([`${site}`], where + SOFT)) } }, name);
      return html("p", { class: "buttons" }, "Its result was", button("inside", "in"), button("outside", "out"));
    },
  };
}
