// The outcome of a search: the library's report in a frame, or the reason why there is no plan.

import * as api from "./api.js";
import { byId, el, fill, listItems, redraw, setText, show } from "./dom.js";
import { acceptDrops } from "./files.js";
import { offerEdits } from "./placements.js";
import { changed, fail, fingerprint, onChange, saved } from "./state.js";

export function revealResult() {
  byId("result").scrollIntoView();
  byId("result").querySelector("h2").focus({ preventScroll: true });
}

function drawFailure({ headline, assessment, explanation }) {
  const rules = explanation?.rules ?? [];
  setText(byId("no-plan-headline"), headline);
  show(byId("no-plan-message"), explanation?.message ?? assessment);
  fill(byId("no-plan-rules"), listItems(rules));
  byId("no-plan-rules").hidden = !rules.length;
  byId("no-plan-fix").hidden = !explanation?.fix;
  setText(byId("no-plan-fix").querySelector("p"), explanation?.fix ?? "");
}

/** The frame grows with the report, so that the page has one scroll bar. */
function adopt(frame) {
  const report = frame.contentDocument;
  if (!report?.body) return;
  report.head.append(el("link", { rel: "stylesheet", href: "/static/embedded.css" }));
  const fit = () =>
    (frame.style.height = `${Math.ceil(report.documentElement.getBoundingClientRect().height)}px`);
  new frame.contentWindow.ResizeObserver(fit).observe(report.documentElement);
  fit();
  acceptDrops(report);
  offerEdits(report);
}

/** A new frame each time, since changing the address of one would add a step to the browser's history. */
function drawPlan({ id }) {
  for (const link of document.querySelectorAll("[data-view]")) link.href = api.viewAddress(id, link.download);
  const frame = el("iframe", {
    id: "report",
    title: "Report",
    src: api.viewAddress(id, "report"),
    onload: () => adopt(frame),
  });
  frame.style.height = "100vh"; // until it has loaded, so that the page can scroll to it
  byId("report").replaceWith(frame);
}

function draw() {
  const { plan, failure, search, earlierPlans } = saved;
  byId("result").hidden = !plan && !failure;
  byId("no-plan").hidden = !failure;
  byId("show-last").hidden = !plan;
  byId("with-plan").hidden = !plan || Boolean(failure);
  byId("stale").hidden = plan?.draft === fingerprint();
  byId("go-back").hidden = !earlierPlans.length || Boolean(search);
  setText(byId("assessment"), search ? "A new search is running." : (plan?.assessment ?? ""));
  for (const link of document.querySelectorAll("[data-view]")) link.hidden = Boolean(search);
  for (const id of ["no-plan", "report"]) byId(id).classList.toggle("superseded", Boolean(search));
  if (failure) redraw(byId("no-plan"), failure, () => drawFailure(failure));
  if (plan) redraw(byId("with-plan"), plan.id, () => drawPlan(plan));
}

async function goBack() {
  const plan = saved.earlierPlans.pop();
  await api.status(plan.id); // which fails if the server has let it go
  saved.plan = plan;
  changed();
  revealResult();
}

export function setUpResult() {
  byId("show-last").addEventListener("click", () => {
    saved.failure = null;
    changed();
    revealResult();
  });
  byId("go-back").addEventListener("click", () => goBack().catch(fail));
  onChange(draw);
}
