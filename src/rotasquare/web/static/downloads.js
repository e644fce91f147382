// Saves files. They are fetched here, and not by the browser, so that a failure gets its message.

import * as api from "./api.js";
import { byId, el } from "./dom.js";
import { fail, saved } from "./state.js";

function savesOnClick(control, name, fetchFile) {
  control.addEventListener("click", async (event) => {
    event.preventDefault();
    if (control.hasAttribute("aria-busy")) return;
    control.setAttribute("aria-busy", true);
    try {
      const href = URL.createObjectURL(await (await fetchFile()).blob());
      el("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      fail(error);
    }
    control.removeAttribute("aria-busy");
  });
}

export function setUpDownloads() {
  savesOnClick(byId("save-inputs"), "inputs.xlsx", () => api.inputs(saved.draft));
  for (const link of document.querySelectorAll("a[download]")) {
    savesOnClick(link, link.download, () => api.download(link.href));
  }
}
