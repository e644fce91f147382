// The rules in force, as rows of a rules table: those from files, less the dropped ones, and those added here.

import { editDraft, live, saved } from "./state.js";

const COLUMNS = ["rule", "who", "item", "round", "other", "min", "max"];

export const sameRule = (a, b) => COLUMNS.every((column) => (a[column] ?? "") === (b[column] ?? ""));

const givenRules = () => live.outline?.problem?.given_rules ?? [];

export function rulesInForce() {
  const dropped = new Set(saved.draft.dropped_rules);
  return [
    ...givenRules()
      .filter(({ key }) => !dropped.has(key))
      .map(({ row }) => row),
    ...saved.draft.rules,
  ];
}

export function addRule(row) {
  editDraft((draft) => {
    const given = givenRules().find((rule) => sameRule(rule.row, row));
    if (given) draft.dropped_rules = draft.dropped_rules.filter((key) => key !== given.key);
    else if (!draft.rules.some((other) => sameRule(other, row))) draft.rules.push(row);
  });
}

export function removeRule(row) {
  editDraft((draft) => {
    draft.rules = draft.rules.filter((other) => !sameRule(other, row));
    const given = givenRules().find((rule) => sameRule(rule.row, row));
    if (given && !draft.dropped_rules.includes(given.key)) draft.dropped_rules.push(given.key);
  });
}
