// The state of the page. `saved` survives a reload of this tab, and `live` is asked for again.

import { settings } from "./dom.js";

const KEY = "rotasquare";

const blank = () => ({
  draft: structuredClone(settings.blank), // what the server reads and plans from
  fileNames: {},
  ruleForm: { rule: "pin" }, // a rule that is being written
  search: null, // {id, draft} while one runs
  plan: null, // {id, draft, assessment} of the last search that gave a schedule
  earlierPlans: [], // those before it, to go back to
  failure: null, // the outcome of a later search that gave none
});

export const saved = { ...blank(), ...restore() };

export const live = {
  outline: null, // what the server last made of the draft
  pending: false, // whether that is out of date
  draftError: null, // why the server could make nothing of it
  error: null, // of the last thing that the organiser asked for
  status: null, // of the running search
};

const views = [];
const draftWatchers = [];

export const onChange = (view) => views.push(view);
export const onDraftChange = (watcher) => draftWatchers.push(watcher);
export const hasBegun = () => Boolean(saved.draft.design || saved.draft.files.answers);
export const fingerprint = () => JSON.stringify(saved.draft);

/** Stores the state and redraws what depends on it. */
export function changed() {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(saved));
  } catch {
    // Storage that is full or forbidden costs only the memory across a reload.
  }
  views.forEach((view) => view());
}

export function editDraft(edit = () => {}) {
  edit(saved.draft);
  live.error = null;
  draftWatchers.forEach((watcher) => watcher());
  changed();
}

export function fail(error) {
  live.error = error.message;
  changed();
}

export function startAfresh(draft = {}, fileNames = {}) {
  Object.assign(saved, blank(), { fileNames: { ...fileNames } });
  Object.assign(live, { outline: null, draftError: null, status: null });
  editDraft((empty) => Object.assign(empty, structuredClone(draft)));
}

function restore() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}
