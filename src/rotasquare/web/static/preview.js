// Keeps `live.outline` in step with the draft, with one request at a time.

import * as api from "./api.js";
import { changed, fingerprint, hasBegun, live, onDraftChange, saved } from "./state.js";

const PAUSE = 200; // milliseconds of quiet before asking
let timer;
let asking = false;

async function refresh() {
  if (asking || !hasBegun()) return;
  asking = true;
  const asked = fingerprint();
  const news = await api.preview(saved.draft).then(
    (outline) => ({ outline, draftError: null }),
    (error) => ({ draftError: error.message }),
  );
  asking = false;
  if (asked !== fingerprint()) return refresh();
  Object.assign(live, news, { pending: false });
  changed();
}

export function setUpPreview() {
  onDraftChange(() => {
    live.pending = true;
    clearTimeout(timer);
    timer = setTimeout(refresh, live.outline ? PAUSE : 0);
  });
}
