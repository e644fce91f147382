// Takes files by drop or by chooser: the wishes, and the tables that can go with them.

import * as api from "./api.js";
import { announce, byId, el, fill, redraw, settings } from "./dom.js";
import { editDraft, fail, live, onChange, saved, startAfresh } from "./state.js";

const ATTACHMENTS = {
  items: ["Items table", "Seats and categories for each item"],
  people: ["Class list", "Adds those who never answered"],
  rules: ["Rules table", "Many rules at once"],
  schedule: ["Earlier schedule", "To change it as little as possible"],
};

let uploading = Promise.resolve();

/** Resolves once every file that was chosen is in the draft. */
export const uploadsDone = () => uploading;

const showsExample = () =>
  Object.values(settings.examples).some(({ draft }) => draft.files.answers === saved.draft.files.answers);

function take(role, file) {
  if (file) uploading = uploading.then(() => send(role, file)).catch(fail);
}

async function send(role, file) {
  if (file.size > settings.largestFile) throw new Error(`${file.name}: ${settings.tooLarge}`);
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(`${file.name} cannot be opened. Choose a file, not a folder.`);
    });
  const { id } = await api.upload(file);
  const focused = document.activeElement;
  if (role === "answers" && (saved.draft.design || showsExample())) startAfresh();
  editDraft((draft) => {
    if (role === "answers") {
      // Corrections belong to one file, and stay for a newer export of it.
      if (file.name !== saved.fileNames.answers)
        draft.corrections = structuredClone(settings.blank.corrections);
      live.outline = live.draftError = null;
    }
    draft.files[role] = id;
    saved.fileNames[role] = file.name;
  });
  announce(`Added ${file.name}.`);
  const isLost = !focused.isConnected || focused.closest("[hidden]");
  if (isLost) byId(role === "answers" ? "replace-answers" : `${role}-file`).focus();
}

function remove(role) {
  editDraft((draft) => {
    delete draft.files[role];
    delete saved.fileNames[role];
  });
  byId(`${role}-file`).focus();
}

const chosen =
  (role) =>
  ({ target }) => {
    take(role, target.files[0]);
    target.value = ""; // so that the same file can be chosen again once it is mended
  };

function attachment([role, [title, purpose]]) {
  const name = saved.fileNames[role];
  const input = el("input", { type: "file", id: `${role}-file`, class: "unseen", onchange: chosen(role) });
  const removal = {
    type: "button",
    class: "small",
    "aria-label": `Remove ${name}`,
    onclick: () => remove(role),
  };
  return el(
    "li",
    { "data-drop": role, class: name && "filled" },
    el("label", {}, el("strong", {}, title), el("span", { class: "hint" }, name ?? purpose), input),
    name && el("button", removal, "Remove"),
  );
}

/** A file dropped anywhere but on an attachment is the wishes. Left alone, the browser would leave the page. */
export function acceptDrops(target) {
  const withFiles = (handle) => (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    handle?.(event);
  };
  const dropped = ({ target, dataTransfer: { files } }) => {
    if (files.length > 1) fail(new Error("Drop one file at a time, starting with the wishes."));
    else take(target.closest?.("[data-drop]")?.dataset.drop ?? "answers", files[0]);
  };
  target.addEventListener("dragover", withFiles());
  target.addEventListener("dragleave", withFiles());
  target.addEventListener("drop", withFiles(dropped));
}

export function setUpFiles() {
  byId("answers-file").addEventListener("change", chosen("answers"));
  byId("replace-answers").addEventListener("click", () => byId("answers-file").click());
  acceptDrops(document);
  onChange(() =>
    redraw(byId("attachments"), saved.fileNames, (list) =>
      fill(list, saved.fileNames.answers ? Object.entries(ATTACHMENTS).map(attachment) : []),
    ),
  );
}
