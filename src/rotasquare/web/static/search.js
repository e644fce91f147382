// Starts a search, follows it, and stops it.

import * as api from "./api.js";
import { announce } from "./dom.js";
import { uploadsDone } from "./files.js";
import { revealResult } from "./result.js";
import { changed, fail, fingerprint, live, saved } from "./state.js";

const POLL = 150; // milliseconds
const RETRY = 2000;
const REMEMBERED = 5; // earlier plans

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** `previous` is what a replan starts from: a job's id, or "file". */
export async function startSearch(previous) {
  if (saved.search) return;
  const search = (saved.search = { id: null });
  Object.assign(live, { error: null, status: null });
  changed();
  try {
    await uploadsDone();
    Object.assign(search, { draft: fingerprint(), schedule: saved.draft.files.schedule });
    search.id = (await api.start(saved.draft, previous)).id;
  } catch (error) {
    return abandon(search, error);
  }
  if (search.stopping || saved.search !== search) api.stop(search.id).catch(fail);
  await follow(search);
}

export function stopSearch() {
  saved.search.stopping = true;
  if (saved.search.id) api.stop(saved.search.id).catch(fail);
  changed();
}

/** After a reload. */
export async function resumeSearch() {
  if (!saved.search?.id) saved.search = null;
  if (saved.search) follow(saved.search);
  const { plan } = saved;
  if (!plan) return;
  await api.status(plan.id).catch((error) => {
    if (error.status === 404 && saved.plan === plan) Object.assign(saved, { plan: null, earlierPlans: [] });
    fail(error);
  });
}

async function follow(search) {
  while (saved.search === search) {
    let status;
    try {
      status = await api.status(search.id);
    } catch (error) {
      if (error.status) return abandon(search, error);
      fail(error);
      await pause(RETRY);
      live.error = null;
      continue;
    }
    if (saved.search !== search) return;
    if (status.state === "failed") return abandon(search, new Error(status.error));
    if (status.state === "done") return finish(search, status);
    live.status = status;
    changed();
    await pause(POLL);
  }
}

function abandon(search, error) {
  if (saved.search !== search) return;
  saved.search = null;
  fail(error);
}

function finish({ id, draft, schedule }, { outcome, stopped }) {
  const assessment = `${stopped ? "Stopped early. " : ""}${outcome.assessment}`;
  if (outcome.has_plan) {
    if (saved.plan) saved.earlierPlans = [...saved.earlierPlans, saved.plan].slice(-REMEMBERED);
    saved.plan = { id, draft, schedule, assessment };
  }
  saved.failure = outcome.has_plan ? null : { ...outcome, assessment };
  saved.search = null;
  changed();
  announce(`${outcome.headline} ${assessment}`);
  revealResult();
}
