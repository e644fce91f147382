// Shows how the file was read, and lets the organiser correct each guess.

import {
  byId,
  counted,
  el,
  fill,
  listItems,
  option,
  redraw,
  setText,
  settings,
  show,
  tickList,
} from "./dom.js";
import { editDraft, live, onChange, saved } from "./state.js";

const WIDEST_SAMPLE = 100; // columns

const correct = (name, value) => editDraft((draft) => (draft.corrections[name] = value));

function drawWarnings(warnings) {
  redraw(byId("warnings"), warnings, (box) => {
    box.hidden = !warnings.length;
    box.querySelector("h3").textContent = counted(warnings.length, "warning");
    fill(box.querySelector("ul"), listItems(warnings));
  });
}

function drawSample({ columns, rows, row_numbers: numbers, row_count: count, guesses }) {
  const titles = columns.slice(0, WIDEST_SAMPLE);
  const role = (title) =>
    guesses.name_columns?.includes(title) ? "names" : guesses.ignore?.includes(title) && "ignored";
  const header = (title) =>
    el("th", { scope: "col", title, class: role(title) }, title, role(title) && el("small", {}, role(title)));
  const line = (row, at) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, String(numbers[at])),
      ...titles.map((title, column) => el("td", { class: role(title) }, row[column])),
    );
  const top = el("tr", {}, el("th", { scope: "col" }, "Row"), ...titles.map(header));
  byId("sample")
    .querySelector("table")
    .replaceChildren(el("thead", {}, top), el("tbody", {}, ...rows.map(line)));
  byId("sample-title").textContent =
    `${count > rows.length ? `The first ${rows.length} of ` : ""}${counted(count, "row")}`;
}

function drawCorrections(file) {
  const { corrections } = saved.draft;
  const guesses = file?.guesses ?? {};
  const sheets = [...new Set([...(file?.sheets ?? []), corrections.sheet])].filter(Boolean);
  redraw(byId("sheet"), sheets, (select) =>
    fill(select, [option(""), ...sheets.map((name) => option(name))]),
  );
  byId("sheet").value = corrections.sheet;
  byId("sheet").parentElement.hidden = !sheets.length;

  for (const name of ["sheet", "layout", "kind", "separator", "decimal"]) {
    const [automatic, ...others] = byId(name).options;
    const guess = !corrections[name] && others.find(({ value }) => value === guesses[name]);
    setText(automatic, guess ? `${guess.text} (automatic)` : "Automatic");
  }
  for (const name of ["points", "header_row", "encoding"])
    byId(name).placeholder = guesses[name] ?? "Automatic";

  const columns = [...new Set(file?.columns)];
  byId("column-roles").hidden = !columns.length;
  for (const name of ["name_columns", "ignore"]) {
    const guessed = name === "name_columns" ? (guesses[name] ?? []) : [];
    const ticked = corrections[name].length ? corrections[name] : guessed;
    if (!live.pending) tickList(byId(name), columns, ticked, (names) => correct(name, names));
  }
}

/** Whether an error is more likely to come from a wrong guess than from a field further down. */
const mayBeMisread = (file) =>
  file.columns.length > 0 && !file.needs.includes("kind") && !saved.draft.rounds && !saved.draft.minimum;

function draw() {
  const { file, problem, error } = live.outline ?? {};
  const isReading = !live.outline && !live.draftError;
  const size = isReading ? ["Reading…"] : (problem?.size ?? []);
  setText(byId("answers-name"), saved.fileNames.answers ?? "");
  for (const list of document.querySelectorAll(".size")) {
    redraw(list, size, () =>
      fill(
        list,
        size.map((text) => el("li", { class: "chip" }, text)),
      ),
    );
  }
  show(byId("reading-error"), error);
  const asksKind = Boolean(file?.needs.includes("kind"));
  byId("kind-question").hidden = !asksKind;
  drawWarnings(file && !asksKind ? file.warnings : []); // until that is answered, they rest on a guess

  const description = error ? [] : (file?.description ?? []);
  byId("description").parentElement.hidden = !description.length;
  byId("sample").hidden = !file?.rows.length;
  byId("as-read").hidden = !description.length && !file?.rows.length;
  redraw(byId("description"), description, (list) => fill(list, listItems(description)));
  if (file) redraw(byId("sample"), file, () => drawSample(file));
  drawCorrections(file);
  redraw(byId("corrections"), error, (box) => (box.open ||= Boolean(error) && mayBeMisread(file)));
}

export function setUpReading() {
  for (const button of document.querySelectorAll("[data-kind]")) {
    button.addEventListener("click", () => {
      correct("kind", button.dataset.kind);
      byId("wishes").querySelector("h2").focus();
    });
  }
  byId("reset-corrections").addEventListener("click", () =>
    editDraft((draft) => (draft.corrections = structuredClone(settings.blank.corrections))),
  );
  onChange(draw);
}
