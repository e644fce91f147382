// The list of rules, and the form that adds one from lists of the real names.

import * as api from "./api.js";
import { announce, byId, byName, el, fill, option, redraw, settings, show } from "./dom.js";
import { addRule, removeRule, sameRule } from "./rule-rows.js";
import { changed, live, onChange, saved } from "./state.js";

const capitalised = (kind) => kind[0].toUpperCase() + kind.slice(1);

function listEntry({ row, text, source, error, dropped }, at) {
  const onclick = () => {
    (dropped ? addRule : removeRule)(row);
    const buttons = byId("rule-list").querySelectorAll("button");
    (buttons[Math.min(at, buttons.length - 1)] ?? byId("rule-kind")).focus();
  };
  return el(
    "li",
    { class: dropped && "dropped" },
    el("b", { class: "chip" }, capitalised(row.rule)),
    el(
      "p",
      { id: `rule-${at}` },
      el("span", {}, text),
      source && el("small", {}, source),
      error && el("small", { class: "fault" }, error),
    ),
    el(
      "button",
      { type: "button", class: "small", "aria-describedby": `rule-${at}`, onclick },
      dropped ? "Restore" : "Remove",
    ),
  );
}

function drawList(problem) {
  const { rules, dropped_rules: dropped } = saved.draft;
  const entries = [
    ...problem.given_rules.map((rule) => ({ ...rule, dropped: dropped.includes(rule.key) })),
    ...problem.added_rules.filter(({ row }) => rules.some((other) => sameRule(row, other))),
  ];
  byId("rule-list").hidden = !entries.length;
  redraw(byId("rule-list"), entries, (list) => fill(list, entries.map(listEntry)));
}

function control({ choices, blank }, problem) {
  if (choices === "number") return el("input", { inputmode: "numeric", placeholder: blank });
  if (choices === "people")
    return el("input", { list: "people", placeholder: blank ?? "Type a name", autocomplete: "off" });
  const names = choices === "rounds" ? problem.rounds : [...problem.items].sort(byName);
  const select = el("select");
  fill(select, [option("", blank ?? "Choose…"), ...names.map((name) => option(name))]);
  if (choices === "items and categories" && problem.categories.length) {
    select.firstChild.after(
      el("optgroup", { label: "Categories" }, ...problem.categories.map((name) => option(name))),
    );
  }
  return select;
}

function formField(field, problem) {
  const id = `rule-${field.column}`;
  const input = Object.assign(control(field, problem), {
    id,
    name: field.column,
    required: field.blank === null,
  });
  input.value = saved.ruleForm[field.column] ?? "";
  if (input.selectedIndex === -1) input.selectedIndex = 0;
  return el("div", { class: "field" }, el("label", { for: id }, field.label), input);
}

function draw() {
  const problem = live.outline?.problem;
  byId("rules").hidden = !problem;
  if (!problem) return redraw(byId("rule-fields"), null, (box) => box.replaceChildren());
  drawList(problem);
  const kind = (byId("rule-kind").value = saved.ruleForm.rule);
  redraw(byId("rule-fields"), [kind, problem.items, problem.rounds, problem.categories], (box) =>
    fill(
      box,
      settings.ruleForms[kind].fields.map((field) => formField(field, problem)),
    ),
  );
}

function drawNames() {
  const { groups = [], agents = [] } = live.outline?.problem ?? {};
  redraw(byId("people"), [groups, agents], (list) =>
    fill(
      list,
      [...groups, ...[...agents].sort(byName)].map((name) => el("option", { value: name })),
    ),
  );
}

const typedRule = () => ({
  rule: byId("rule-kind").value,
  ...Object.fromEntries(new FormData(byId("rule-form"))),
});

/** The server judges the rule first, so that a mistake stays in the form to be mended. */
async function submit(event) {
  event.preventDefault();
  const row = typedRule();
  try {
    const { problem, error } = await api.preview({ ...saved.draft, rules: [row] });
    const fault = problem ? problem.added_rules[0].error : error;
    if (fault) throw new Error(fault);
    announce(`Added the rule: ${problem.added_rules[0].text}.`);
  } catch (error) {
    return show(byId("rule-error"), error.message);
  }
  if (sameRule(row, typedRule())) {
    for (const input of byId("rule-fields").querySelectorAll("input, select")) input.value = "";
    saved.ruleForm = { rule: row.rule };
  }
  addRule(row);
}

export function setUpRules() {
  byId("rule-form").addEventListener("submit", submit);
  byId("rule-form").addEventListener("input", ({ target }) => {
    const { rule, who } = typedRule();
    saved.ruleForm = target.id === "rule-kind" ? { rule, who } : typedRule();
    show(byId("rule-error"), null);
    changed();
  });
  onChange(draw);
  onChange(drawNames);
}
