// Adds Pin, Ban and Move to each placement in the report. Each makes a rule, for the next update to keep.

import { announce, byId, byName, el, fill, option, setText } from "./dom.js";
import { addRule, removeRule, rulesInForce, sameRule } from "./rule-rows.js";
import { live, onChange, saved } from "./state.js";

let places = []; // of the people on show: {element, who, item, round}

const rulesOf = (who) => rulesInForce().filter((row) => row.who === who);
const inForce = (row) => rulesOf(row.who).some((other) => sameRule(other, row));

/** Whether a rule says what someone has in this round, or keeps them from what they have now. */
const decides = (row, { item, round }) =>
  row.rule === "pin"
    ? row.round === round
    : row.rule === "ban" && (!row.item || row.item === item) && (!row.round || row.round === round);

/** The new rule takes the place of those that it would contradict. */
function decide(row, place) {
  const overrules = (other) =>
    row.rule === "pin"
      ? decides(other, { item: row.item, round: place.round }) ||
        (other.rule === "pin" && other.item === row.item)
      : other.rule === "pin" && decides(row, { item: other.item, round: other.round || row.round });
  rulesOf(place.who).filter(overrules).forEach(removeRule);
  addRule(row);
  announce("Rule added. It takes effect when you update.");
}

function toggle(rule, title, place) {
  const row = { rule, who: place.who, item: place.item, round: place.round };
  const onclick = () => (inForce(row) ? removeRule(row) : decide(row, place));
  return el(
    "button",
    { type: "button", "data-rule": rule, "aria-label": `${title} ${describe(place)}`, onclick },
    title,
  );
}

const describe = ({ who, item, round }) => `${who}: ${item ?? "nothing"} in ${round}`;

function askWhere(place, button) {
  const { who, item, round } = place;
  const others = (live.outline?.problem?.items ?? []).filter((other) => other !== item).sort(byName);
  const choices = [
    ...(item ? [[`Anything but ${item}, in any round`, { rule: "ban", who, item }]] : []),
    ...others.map((other) => [other, { rule: "pin", who, item: other, round }]),
    [`Away in ${round}`, { rule: "ban", who, round }],
  ];
  const dialog = byId("move");
  setText(byId("move-title"), describe(place));
  fill(
    byId("move-to"),
    choices.map(([text], at) => option(at, text)),
  );
  dialog.returnValue = "";
  dialog.onclose = () => {
    if (dialog.returnValue) decide(choices[byId("move-to").value][1], place);
    button.focus();
  };
  dialog.showModal();
}

function addButtons(place) {
  const onclick = ({ target }) => askWhere(place, target);
  const move = el("button", { type: "button", "aria-label": `Move ${describe(place)}`, onclick }, "Move");
  const toggles = place.item ? [toggle("pin", "Pin", place), toggle("ban", "Ban", place)] : [];
  place.element.append(el("div", { class: "edit no-print" }, ...toggles, move, el("p")));
}

function draw() {
  const byPerson = new Map(places.map(({ who }) => [who, []]));
  for (const row of rulesInForce()) byPerson.get(row.who)?.push(row);
  for (const place of places) {
    const { element, who, item, round } = place;
    const rules = byPerson.get(who).filter((row) => decides(row, place));
    for (const button of element.querySelectorAll("[data-rule]")) {
      button.setAttribute(
        "aria-pressed",
        rules.some((row) => sameRule(row, { rule: button.dataset.rule, who, item, round })),
      );
    }
    const elsewhere = rules.find((row) => row.rule === "pin" && row.item !== item);
    const isBanned = Boolean(item) && rules.some((row) => row.rule === "ban");
    const change = elsewhere ? `Will move to ${elsewhere.item}` : isBanned ? "Will change" : "";
    const isFrozen = saved.draft.frozen_rounds.includes(round);
    element.classList.toggle("banned", Boolean(change) && !isFrozen);
    setText(element.querySelector(".edit p"), change && isFrozen ? "Already happened, so it stays" : change);
  }
}

export function offerEdits(report) {
  const follow = (people) => {
    places = [...people].flatMap((person) =>
      [...person.querySelectorAll(".place")].map((element) => ({
        element,
        who: person.dataset.agent,
        ...element.dataset,
      })),
    );
    places.filter(({ element }) => !element.querySelector(".edit")).forEach(addButtons);
    draw();
  };
  report.addEventListener("people-shown", ({ detail }) => follow(detail));
  follow(report.querySelectorAll(".person:not([hidden])"));
}

export const setUpPlacements = () => onChange(draw);
