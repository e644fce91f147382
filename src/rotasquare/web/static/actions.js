// The bar at the foot of the page: seats against need, the buttons, and a search's progress.

import { byId, setText, show, tickList } from "./dom.js";
import { startSearch, stopSearch } from "./search.js";
import { editDraft, fingerprint, live, onChange, saved } from "./state.js";

const PHASES = {
  waiting: "Waiting for another search to end",
  running: "Searching",
  reporting: "Writing the report",
};

/** What an update starts from: a schedule file added since the last plan, or else that plan. */
function previous() {
  const { schedule } = saved.draft.files;
  return schedule && schedule !== saved.plan?.schedule ? "file" : saved.plan?.id;
}

function drawCount() {
  const count = !live.draftError && live.outline?.count;
  setText(byId("count"), count ? count.text : "");
  if (count) byId("count").dataset.state = count.short ? "short" : "enough";
  else delete byId("count").dataset.state;
  const suggested = ["rounds", "capacity"].filter(
    (name) => count && live.outline.suggested[name] && !saved.draft[name],
  );
  show(
    byId("to-seats"),
    suggested.length && !saved.plan ? `Check the suggested ${suggested.join(" and ")}` : null,
  );
  byId("to-error").hidden = !live.outline?.error;
}

function drawUpdate() {
  const isDue = Boolean(previous()) && saved.plan?.draft !== fingerprint();
  byId("update").hidden = !isDue;
  byId("update").classList.toggle("primary", isDue);
  byId("plan").classList.toggle("primary", !isDue);
  byId("plan").title = previous() ? "Plans from nothing, and may move everyone" : "";

  const rounds = previous() ? (live.outline?.problem?.rounds ?? []) : [];
  const freeze = (names) => editDraft((draft) => (draft.frozen_rounds = names));
  byId("frozen").hidden = !rounds.length;
  tickList(byId("frozen").querySelector(".ticks"), rounds, saved.draft.frozen_rounds, freeze);
}

function drawProgress() {
  const { state, seconds, progress } = live.status ?? {};
  const { stopping } = saved.search;
  const phase = stopping && state !== "reporting" ? "Stopping" : (PHASES[state] ?? "Starting");
  const note = state === "running" && progress?.note ? `. ${progress.note}` : "";
  setText(byId("phase"), `${phase}${seconds >= 1 ? `, ${Math.floor(seconds)} s` : "…"}${note}`);
  for (const name of ["value", "bound", "gap"]) setText(byId(`progress-${name}`), progress?.[name] ?? "–");
  byId("figures").hidden = Boolean(saved.draft.design); // without preferences there is no score
  byId("stop").setAttribute("aria-disabled", Boolean(stopping));
}

function draw() {
  const [visible, other] = saved.search ? ["searching", "idle"] : ["idle", "searching"];
  const hadFocus = byId(other).contains(document.activeElement);
  byId(visible).hidden = false;
  byId(other).hidden = true;
  if (hadFocus) byId(saved.search ? "stop" : "plan").focus();
  const errors = new Set([live.error, live.draftError ?? live.outline?.edit_error]);
  show(byId("error"), [...errors].filter(Boolean).join("\n"));
  drawCount();
  drawUpdate();
  if (saved.search) drawProgress();
}

export function setUpActions() {
  byId("plan").addEventListener("click", () => startSearch(null));
  byId("update").addEventListener("click", () => startSearch(previous()));
  // The button takes the place of Plan, where the second half of a double click would land on it.
  byId("stop").addEventListener("click", ({ detail }) => detail < 2 && stopSearch());
  const makeRoom = () =>
    document.documentElement.style.setProperty("--bar-height", `${byId("actions").offsetHeight}px`);
  new ResizeObserver(makeRoom).observe(byId("actions"));
  onChange(draw);
}
