// Ties each control that has `data-bind="path.in.the.draft"` to the draft.

import { byId, counted, show } from "./dom.js";
import { editDraft, live, onChange, saved } from "./state.js";

const controls = [...document.querySelectorAll("[data-bind]")];

function place(control) {
  const [first, second] = control.dataset.bind.split(".");
  return second ? [saved.draft[first] ?? {}, second] : [saved.draft, first];
}

function store(control) {
  const [owner, key] = place(control);
  editDraft(() => (owner[key] = control.type === "checkbox" ? control.checked : control.value));
}

function draw(control) {
  const [owner, key] = place(control);
  if (control.type === "checkbox") control.checked = Boolean(owner[key]);
  else if (control.type === "radio") control.checked = owner[key] === control.value;
  else if (control !== document.activeElement) control.value = owner[key] || suggestion(key);
}

const suggestion = (key) => String(live.outline?.suggested[key] ?? "");

function drawPlaceholders() {
  const problem = live.outline?.problem;
  const fromFile = {
    rounds: problem && `${problem.rounds.length}, from the file`,
    capacity: problem && "From the file",
    minimum: problem?.minimum.some(Boolean) ? "From the file" : "0",
  };
  for (const [key, text] of Object.entries(fromFile)) {
    byId(key).placeholder = suggestion(key) || (live.pending && key !== "minimum" ? "" : (text ?? ""));
    byId(key).parentElement.classList.toggle("suggested", Boolean(suggestion(key) && !saved.draft[key]));
  }
}

/** So that "three" is seen to be the name of one round. */
function drawRoundNames() {
  const rounds = /[^\d\s]/.test(saved.draft.rounds) && !live.draftError && live.outline?.problem?.rounds;
  show(
    byId("round-names"),
    rounds ? `That is ${counted(rounds.length, "round")}, called “${rounds.join("”, “")}”.` : null,
  );
}

export function setUpFields() {
  for (const control of controls) {
    control.addEventListener("input", () => store(control));
    control.addEventListener("blur", () => setTimeout(draw, 0, control));
  }
  onChange(() => {
    controls.forEach(draw);
    drawPlaceholders();
    drawRoundNames();
  });
}
