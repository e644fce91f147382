// The grid of seats. It shows the numbers as they were read, with the draft's edits laid over them.

import { byId, byName, counted, el, redraw, show } from "./dom.js";
import { editDraft, live, onChange, saved } from "./state.js";

const MOST_CELLS = 1500;
const panel = byId("seats");
let cells = []; // {item, round, row, column, input}; a null round is the item's minimum

const keyOf = ({ item, round }) => JSON.stringify([item, round]);

function setSeats(item, rounds, seats) {
  editDraft((draft) => {
    draft.seats = draft.seats.filter((edit) => edit.item !== item || !rounds.includes(edit.round));
    if (seats.trim()) draft.seats.push(...rounds.map((round) => ({ item, round, seats })));
  });
}

function seatInput(label, item, rounds) {
  const oninput = ({ target }) => setSeats(item, rounds, target.value);
  const onblur = ({ target }) => {
    if (rounds.length > 1) target.value = "";
    setTimeout(draw);
  };
  return el("input", { "aria-label": label, inputmode: "numeric", autocomplete: "off", oninput, onblur });
}

function line(item, row, rounds) {
  const cell = (round, column) => {
    const input = seatInput(round === null ? `Fewest in ${item}` : `Seats for ${item} in ${round}`, item, [
      round,
    ]);
    cells.push({ item, round, row, column, input });
    return el("td", {}, input);
  };
  const all = rounds.length > 1 && el("td", {}, seatInput(`Seats for ${item} throughout`, item, rounds));
  return el("tr", {}, el("th", { scope: "row" }, item), all, ...rounds.map(cell), cell(null));
}

function drawGrid(table, { items, rounds }, wanted) {
  const most = Math.ceil(MOST_CELLS / rounds.length);
  const rows = [...items.keys()].filter((row) => items[row].toLowerCase().includes(wanted));
  rows.sort((a, b) => byName(items[a], items[b]));
  const titles = ["Item", ...(rounds.length > 1 ? ["Set all"] : []), ...rounds, "Minimum"];
  cells = [];
  table.replaceChildren(
    el("thead", {}, el("tr", {}, ...titles.map((title) => el("th", { scope: "col" }, title)))),
    el("tbody", {}, ...rows.slice(0, most).map((row) => line(items[row], row, rounds))),
  );
  byId("seats-finder").hidden = items.length <= Math.min(most, 15) && !wanted;
  byId("seats-shown").textContent =
    `Showing ${Math.min(rows.length, most)} of ${counted(items.length, "item")}`;
}

function draw() {
  const problem = live.outline?.problem;
  const { seats } = saved.draft;
  panel.hidden = !problem;
  show(byId("seats-edited"), seats.length ? `${seats.length} edited` : null);
  byId("reset-seats").hidden = !seats.length;
  if (!problem || !panel.open) return;

  const wanted = byId("seats-filter").value.trim().toLowerCase();
  redraw(panel.querySelector("table"), [problem.items, problem.rounds, wanted], (table) =>
    drawGrid(table, problem, wanted),
  );
  const edits = new Map(seats.map((edit) => [keyOf(edit), edit.seats]));
  for (const cell of cells) {
    const { input, round, row, column } = cell;
    input.placeholder = round === null ? problem.minimum[row] : problem.capacity[row][column];
    input.classList.toggle("edited", edits.has(keyOf(cell)));
    if (input !== document.activeElement) input.value = edits.get(keyOf(cell)) ?? input.placeholder;
  }
}

export function setUpSeats() {
  panel.addEventListener("toggle", draw);
  byId("seats-filter").addEventListener("input", draw);
  byId("reset-seats").addEventListener("click", () => {
    editDraft((draft) => (draft.seats = []));
    panel.querySelector("summary").focus();
  });
  onChange(draw);
}
